// Chains too large for a link, and all sequences, live in this browser. The link names the shelved copy,
// or holds the chain without its sequences, from which the copy's name follows.
import { app } from "./settings.js";

const inMemory = new Map();

export const randomName = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) => byte.toString(16).padStart(2, "0")).join(
    "",
  );

export const isShelved = (chain) => Boolean(chain?.startsWith(app.shelvedPrefix));

function inDatabase(mode, act) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("inferability", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("chains");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("chains", mode);
      const request = act(transaction.objectStore("chains"));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}

// The same chain gets the same name, so opening a file twice stores it once.
function nameOf(packed) {
  let [first, second] = [2166136261, 5381];
  for (let k = 0; k < packed.length; k++) {
    first = Math.imul(first ^ packed.charCodeAt(k), 16777619);
    second = Math.imul(second, 33) ^ packed.charCodeAt(k);
  }
  return (
    app.shelvedPrefix + [packed.length, first >>> 0, second >>> 0].map((part) => part.toString(36)).join("-")
  );
}

/** What a link may hold of a packed chain. Its sequences, if any, follow a second full stop. */
const withoutSequences = (packed) => packed.split(".", 2).join(".");

/**
 * The `chain` setting for a packed chain, and whether all of it will outlive a reload. `completes` is
 * whether this page has been using the same setting without the sequences.
 */
export async function shelve(packed) {
  const linked = withoutSequences(packed);
  const fits = linked.length <= app.limits.inlineChain;
  if (fits && linked === packed) return { chain: packed, lasting: true, completes: false };
  const name = nameOf(fits ? linked : packed);
  const completes = fits && inMemory.get(name) === linked;
  inMemory.set(name, packed);
  const lasting = await inDatabase("readwrite", (chains) => chains.put(packed, name)).then(
    () => true,
    () => false,
  );
  return { chain: fits ? linked : name, lasting, completes };
}

/**
 * The packed chain behind a `chain` setting, with its sequences if this browser holds them.
 * Undefined for a chain that is neither in the setting nor in this browser.
 */
export async function unshelve(chain) {
  const name = isShelved(chain) ? chain : nameOf(chain);
  if (inMemory.has(name)) return inMemory.get(name);
  const stored = await inDatabase("readonly", (chains) => chains.get(name)).catch(() => undefined);
  if (isShelved(chain)) return stored;
  if (!inMemory.has(name)) inMemory.set(name, stored ?? chain);
  return inMemory.get(name);
}
