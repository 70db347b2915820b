// What a browser keeps of a class, so that a reload or a sleep changes nothing. If it refuses, the page goes on.

/** @param {string} name */
export function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(`inferability:class:${name}`) ?? "null");
  } catch {
    return null;
  }
}

/** @type {(name: string, value: unknown) => void} */
export function keep(name, value) {
  try {
    localStorage.setItem(`inferability:class:${name}`, JSON.stringify(value));
  } catch {
    // The open page still holds it.
  }
}

/**
 * The class that this browser started, while it lasts.
 * @returns {{code: string, key: string, expires: number} | null}
 */
export function ownClass() {
  const kept = recall("teacher");
  return kept && 1000 * kept.expires > Date.now() ? kept : null;
}
