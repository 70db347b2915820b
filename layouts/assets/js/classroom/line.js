// Talking to a class: one request at a time, sent again until the server has answered it.

const PATIENCE_MS = 10_000;
const UNREACHABLE = "The server cannot be reached.";

/** The server's last word. Any other error is worth another try. */
export class Refusal extends Error {
  status = 400;
}

/**
 * @param {string} path
 * @param {string} key
 * @param {object} [body] makes it a POST
 */
export async function call(path, key, body) {
  const response = await fetch(`${document.documentElement.dataset.root}_class${path}`, {
    method: body ? "POST" : "GET",
    headers: { "X-Class-Key": key, "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout?.(PATIENCE_MS),
  }).catch(() => null);
  if (response?.ok) return response;
  if (response?.status === 413) throw new Refusal("That is too much text to send. Shorten it.");
  // A proxy's own error page has no message.
  const { message } = (await response?.json().catch(() => null)) ?? {};
  throw response && message && response.status < 500
    ? Object.assign(new Refusal(message), { status: response.status })
    : new Error(message ?? UNREACHABLE);
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : UNREACHABLE);

/** @param {string} code */
export const spaced = (code) => `${code.slice(0, 4)} ${code.slice(4)}`;

/** @template View */
export class Line {
  /** What is still to be sent, oldest first. @type {any[]} */
  outbox = [];
  /** Why the last request failed, while it is being tried again. */
  trouble = "";
  #open = true;
  #wake = () => {};

  /**
   * @param {(sending: any) => Promise<Response>} ask with nothing to send, it asks what is new
   * @param {(view: View | null, refusal?: string) => void} heard after every request
   * @param {(reason: string) => void} shut when the server lets this page in no more
   */
  async run(ask, heard, shut) {
    const wake = () => this.#wake();
    document.addEventListener("visibilitychange", wake);
    while (this.#open) {
      const [sending] = this.outbox;
      let [view, wait, refusal] = [null, 1, ""];
      try {
        ({ view, wait } = await (await ask(sending)).json());
        this.trouble = "";
      } catch (error) {
        if (error instanceof Refusal) [refusal, wait, this.trouble] = [error.message, 0, ""];
        else this.trouble = `${messageOf(error)} This page keeps trying.`;
      }
      if (!this.#open) break;
      if (refusal && !sending) {
        shut(refusal);
        break;
      }
      if (sending && !this.trouble) this.outbox.shift();
      heard(view, refusal);
      // Uneven pauses keep a room's phones from asking all at once.
      if (this.trouble || !this.outbox.length) await this.#pause(1000 * wait * (0.8 + 0.4 * Math.random()));
    }
    document.removeEventListener("visibilitychange", wake);
  }

  /** @param {object} message */
  send(message) {
    this.outbox.push(message);
    this.#wake();
  }

  close() {
    this.#open = false;
  }

  /** @param {number} milliseconds */
  #pause(milliseconds) {
    return new Promise((resolve) => {
      this.#wake = () => resolve(null);
      setTimeout(resolve, milliseconds);
    });
  }
}
