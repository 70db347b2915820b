// Chains too large for a link, and all sequences, live in this browser. The link names the shelved copy,
// or holds the chain without its sequences, from which the copy's name follows.
import { tabMemory } from "./dom.js";
import { app, settings } from "./settings.js";

const inMemory = new Map();

export const randomName = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) => byte.toString(16).padStart(2, "0")).join(
    "",
  );

// Starts the name of a chain that inferability.show() has given to the server.
const SHOWN_PREFIX = "server:";
// Beside each chain, under this and its name, is where it came from and when.
const ABOUT_PREFIX = "about:";

/**
 * @typedef {object} Origin How an imported chain came to be. It never enters a link.
 * @property {string} file "" for a paste.
 * @property {string[]} read How it was read, in sentences.
 * @property {Record<string, unknown>} options What the visitor chose, as `read_chain` takes it.
 * @property {string} [upload] The file's handle, by which its ids and dates are read while the server has it.
 */

const isShown = (chain) => Boolean(chain?.startsWith(SHOWN_PREFIX));

/** Whether a `chain` setting only names its chain. */
export const isShelved = (chain) => isShown(chain) || Boolean(chain?.startsWith(app.shelvedPrefix));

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

async function fetchShown(chain) {
  const response = await fetch(`${app.root}shown/${encodeURIComponent(chain.slice(SHOWN_PREFIX.length))}`);
  if (response.ok) inMemory.set(chain, await response.text());
  return inMemory.get(chain);
}

/** What a link may hold of a packed chain. Its sequences follow a second full stop, and its memory a tilde. */
const withoutSequences = (packed) => packed.split(/[.~]/, 2).join(".");

/** A packed chain with the memory that the settings hold for it. */
export const withMemory = (packed) =>
  settings.substates && !packed.includes("~") ? `${packed}~${settings.substates}` : packed;

/**
 * The `chain` setting for a packed chain, and whether all of it will outlive a reload. `completes` is
 * whether this page has been using the same setting without the sequences.
 */
export async function shelve(packed, label = "", /** @type {Origin} */ origin = undefined) {
  const linked = withoutSequences(packed);
  const fits = linked.length <= app.limits.inlineChain;
  const name = nameOf(fits ? linked : packed);
  if (origin) tabMemory.write(ABOUT_PREFIX + name, origin);
  if (fits && linked === packed) return { chain: packed, lasting: true, completes: false };
  const completes = fits && inMemory.get(name) === linked;
  inMemory.set(name, packed);
  const store = (chains) => {
    chains.put({ name, label, origin, date: Date.now() }, ABOUT_PREFIX + name);
    return chains.put(packed, name);
  };
  const lasting = await inDatabase("readwrite", store).then(
    () => true,
    () => false,
  );
  return { chain: fits ? linked : name, lasting, completes };
}

/** The name under which the chain of a `chain` setting is stored, if it is. */
export const shelfName = (chain) => (isShelved(chain) ? chain : nameOf(chain));

/**
 * That of a chain which is all in its link is known only to the tab that imported it.
 * @param {string} chain
 * @returns {Promise<Origin | undefined>}
 */
export async function originOf(chain) {
  const key = ABOUT_PREFIX + shelfName(chain);
  const about = await inDatabase("readonly", (chains) => chains.get(key)).catch(() => undefined);
  return about?.origin ?? tabMemory.read(key) ?? undefined;
}

/** Every stored chain's `name`, and its `label` and `date` where they are known. The newest is first. */
export async function listShelf() {
  const starting = (prefix) => IDBKeyRange.bound(prefix, `${prefix}\uffff`);
  const [names, known] = await Promise.all([
    inDatabase("readonly", (chains) => chains.getAllKeys(starting(app.shelvedPrefix))),
    inDatabase("readonly", (chains) => chains.getAll(starting(ABOUT_PREFIX))),
  ]).catch(() => [[], []]);
  const described = names.map((name) => known.find((about) => about.name === name) ?? { name });
  return described.sort((a, b) => (b.date ?? 0) - (a.date ?? 0));
}

/** The only way in which a chain leaves: the page never makes room by itself. */
export function removeFromShelf(name) {
  tabMemory.write(ABOUT_PREFIX + name, null);
  return inDatabase("readwrite", (chains) => {
    chains.delete(ABOUT_PREFIX + name);
    return chains.delete(name);
  });
}

/**
 * The packed chain behind a `chain` setting, with its sequences if this browser holds them.
 * Undefined for a chain that is neither in the setting nor in this browser.
 */
export async function unshelve(chain) {
  const name = shelfName(chain);
  if (inMemory.has(name)) return inMemory.get(name);
  const finding = isShown(chain) ? fetchShown(chain) : inDatabase("readonly", (chains) => chains.get(name));
  const stored = await finding.catch(() => undefined);
  if (isShelved(chain)) return stored;
  if (!inMemory.has(name)) inMemory.set(name, stored ?? chain);
  return inMemory.get(name);
}
