// What a browser keeps of a class, so that a reload or a sleep changes nothing. If it refuses, the page goes on.

/** @typedef {{code: string, key: string, expires: number}} Ticket */

/** What the browser would not store. @type {Map<string, string>} */
const unstored = new Map();

/** @param {string} name */
export function recall(name) {
  try {
    return JSON.parse(unstored.get(name) ?? localStorage.getItem(`inferability:class:${name}`) ?? "null");
  } catch {
    return null;
  }
}

/**
 * Whether it will outlast this page.
 * @type {(name: string, value: unknown) => boolean}
 */
export function keep(name, value) {
  try {
    localStorage.setItem(`inferability:class:${name}`, JSON.stringify(value));
    unstored.delete(name);
  } catch {
    unstored.set(name, JSON.stringify(value));
  }
  return !unstored.has(name);
}

/** @param {Ticket | null} ticket */
const lasts = (ticket) => ticket && 1000 * ticket.expires > Date.now();

/**
 * The class that this browser leads, while it lasts.
 * @returns {Ticket | null}
 */
export const ownClass = () => (lasts(recall("teacher")) ? recall("teacher") : null);

/** @returns {Ticket[]} */
export const ownClasses = () => [recall("teacher"), ...(recall("earlier") ?? [])].filter(lasts);

/**
 * Makes this the class to lead. The others' keys are kept: nothing else gives their answers.
 * @param {Ticket | null} ticket
 */
export function keepClass(ticket) {
  keep(
    "earlier",
    ownClasses().filter(({ code }) => code !== ticket?.code),
  );
  keep("teacher", ticket);
}
