// Files and large chains go to the server once, and questions then name them by a handle.
import { tabMemory } from "./dom.js";
import { app } from "./settings.js";
import { unshelve, withMemory } from "./shelf.js";

export class Refusal extends Error {}

const fileHandles = new WeakMap();
const chainHandles = new Map();
const chainUploads = new Map();

async function upload(body) {
  const response = await fetch(`${app.root}uploads`, {
    method: "POST",
    headers: { "Content-Type": "application/octet-stream" },
    body,
  });
  if (response.status === 413) {
    const { message } = await response.json().catch(() => ({}));
    throw new Refusal(message ?? "The server, or a proxy in front of it, refuses a file this large.");
  }
  if (!response.ok) throw new Error(`upload answered ${response.status}`);
  return (await response.json()).handle;
}

async function fileReference(file, afresh) {
  if (file.size <= app.limits.inlineFile) {
    return btoa(
      Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(""),
    );
  }
  return keptOnServer(file, afresh);
}

/** The handle under which the server keeps a file for some hours. */
export async function keptOnServer(file, afresh = true) {
  if (afresh || !fileHandles.has(file)) fileHandles.set(file, await upload(file));
  return fileHandles.get(file);
}

async function uploadChain(chain) {
  const held = await unshelve(chain);
  if (!held) throw new Refusal("This browser no longer holds the chain. Open its file again.");
  const packed = held === chain ? withMemory(held) : held;
  if (packed.length <= app.limits.inlineChain) return packed;
  const handle = await upload(packed);
  chainHandles.set(chain, handle);
  tabMemory.write(chain, handle);
  return handle;
}

function chainReference(chain, afresh) {
  const handle = afresh ? null : (chainHandles.get(chain) ?? tabMemory.read(chain));
  if (handle) return handle;
  // Channels that ask together share one upload.
  if (!chainUploads.has(chain))
    chainUploads.set(
      chain,
      uploadChain(chain).finally(() => chainUploads.delete(chain)),
    );
  return chainUploads.get(chain);
}

/** A question as it is sent. `afresh` uploads again, for a server that has lost its copy. */
export async function sendable(question, afresh) {
  const sent = { ...question };
  if (question.content instanceof Blob) sent.content = await fileReference(question.content, afresh);
  if (question.chain) sent.chain = await chainReference(question.chain, afresh);
  return sent;
}
