// Chains too large for a link live in this browser. The link then names the shelved copy.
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

/** The `chain` setting for a packed chain, and whether it will outlive a reload. */
export async function shelve(packed) {
  if (packed.length <= app.limits.inlineChain) return { chain: packed, lasting: true };
  const chain = nameOf(packed);
  inMemory.set(chain, packed);
  const lasting = await inDatabase("readwrite", (chains) => chains.put(packed, chain)).then(
    () => true,
    () => false,
  );
  return { chain, lasting };
}

/** The packed chain behind a `chain` setting; undefined if this browser does not hold it. */
export async function unshelve(chain) {
  if (!isShelved(chain)) return chain;
  return inMemory.get(chain) ?? inDatabase("readonly", (chains) => chains.get(chain)).catch(() => undefined);
}
