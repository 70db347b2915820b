// What the parts of Share have in common.

const LOOPBACK = /^(localhost|.*\.localhost|127\.\d+\.\d+\.\d+|\[::1\]|0\.0\.0\.0)$/;

/** Whether this page's address works only on this computer. */
export const isLoopback = () => LOOPBACK.test(location.hostname);

/**
 * Copies what a field holds, and says whether it could.
 * @param {HTMLInputElement | HTMLTextAreaElement} field
 */
export async function copy(field) {
  field.select();
  // The clipboard API is missing on a plain http address, as in a classroom.
  const written = await navigator.clipboard?.writeText(field.value).then(
    () => true,
    () => false,
  );
  return written || document.execCommand("copy");
}
