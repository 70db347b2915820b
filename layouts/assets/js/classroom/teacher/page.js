// The Learn page while it leads a class. The server says where the class is, and the page shows that.
import { tabMemory } from "../../core/dom.js";
import { download } from "../../core/downloads.js";
import { hideToast, notify, showToast } from "../../core/messages.js";
import { onRedraw, question, redraw, set, settings } from "../../core/settings.js";
import { Line, call, messageOf } from "../line.js";
import { keep, ownClass } from "../memory.js";
import { dialog, drawBar } from "./bar.js";
import { drawChallenge } from "./challenge.js";
import { drawEnd, drawGame } from "./game.js";
import { drawLobby } from "./lobby.js";
import { drawPoll } from "./poll.js";
import { element } from "./refill.js";

/**
 * @typedef {object} Lectern
 * @property {string} code
 * @property {Answers.TeacherView} view
 * @property {Answers.Invitation[]} invitations
 * @property {(wish: object) => void} steer
 * @property {() => void} download
 * @property {() => void} leave the class goes on
 * @property {() => void} startAnother
 */

/** @type {Record<string, (lectern: Lectern) => void>} */
const STAGES = {
  lobby: drawLobby,
  question: drawPoll,
  game: drawGame,
  edits: drawChallenge,
  potential: drawChallenge,
  end: drawEnd,
};
/** @type {Record<string, string>} */
const WAYS = {
  PageDown: "forward",
  ArrowRight: "forward",
  " ": "forward",
  PageUp: "back",
  ArrowLeft: "back",
};
// What a clicker's third button sends, to blank a slide.
const PAUSE_KEYS = ["b", "B", "."];

const page = /** @type {HTMLElement} */ (document.querySelector(".learn"));
/** @type {Line<Answers.TeacherView> | null} */
let line = null;
/** @type {Lectern | null} */
let lectern = null;
let isStarting = false;

/** Leads this browser's class, or a new one. */
export async function lead(own = ownClass()) {
  if (isStarting) return;
  isStarting = true;
  try {
    const ticket = own ?? (await (await call("", "", question("game"))).json());
    keep("teacher", ticket);
    if (!tabMemory.read("leading")) set({ projector: true });
    follow(ticket.code, ticket.key);
  } catch (error) {
    notify(`The class cannot start. ${messageOf(error)}`);
  }
  isStarting = false;
}

/** @param {object} wish */
function steer(wish) {
  // Presses made while the server is away would otherwise all land when it is back.
  if (!line?.trouble) line?.send(wish);
}

function leave() {
  line?.close();
  line = lectern = null;
  tabMemory.write("leading", false);
  hideToast("class");
  delete page.dataset.class;
  dialog.close();
  element("start-class").textContent = ownClass() ? "Rejoin class" : "Start a class";
}

/** @type {(code: string, key: string) => void} */
function follow(code, key) {
  leave();
  tabMemory.write("leading", true);
  const opened = (line = new Line());
  /** @type {Answers.Invitation[] | null} */
  let invitations = null;
  const actions = {
    steer,
    download: () =>
      call(`/${code}/answers.csv`, key).then(
        async (response) => download("class-answers.csv", await response.blob(), "text/csv"),
        (error) => notify(messageOf(error)),
      ),
    leave,
    startAnother: () => lead(null),
  };
  opened.run(
    async (wish) => {
      invitations ??= await (await call(`/${code}/invitations`, key, { origin: location.origin })).json();
      if (wish) wish.turn ??= lectern?.view.turn;
      return call(`/${code}/teacher`, key, wish);
    },
    (view, refusal) => {
      if (refusal) notify(refusal);
      if (opened.trouble) {
        // It may come back listening on the network.
        invitations = null;
        return showToast("class", opened.trouble, { "Back to Learn": leave });
      }
      hideToast("class");
      if (!view || !invitations) return;
      if (invitations === lectern?.invitations && JSON.stringify(view) === JSON.stringify(lectern.view))
        return;
      lectern = { code, view, invitations, ...actions };
      redraw();
    },
    (reason) => {
      keep("teacher", null);
      leave();
      notify(reason);
    },
  );
}

/** @param {KeyboardEvent} event */
function pressed(event) {
  const { key, target } = event;
  if (!lectern || event.ctrlKey || event.metaKey || event.altKey || !(target instanceof Element)) return;
  if (document.querySelector("dialog[open]")) return;
  // A clicker's two buttons work wherever the focus is.
  const others =
    "input, select, [role=slider], [role=button]" +
    (key === " " ? ", :is(button, summary):focus-visible" : "");
  if (!(key in WAYS || PAUSE_KEYS.includes(key)) || (!key.startsWith("Page") && target.closest(others)))
    return;
  event.preventDefault();
  event.stopPropagation();
  if (!event.repeat) steer(key in WAYS ? { way: WAYS[key] } : { paused: !lectern.view.paused });
}

addEventListener("keydown", pressed, { capture: true });
onRedraw(() => {
  if (!lectern) return;
  if (settings.part !== "lesson") set({ part: "lesson" });
  page.dataset.class = lectern.view.kind;
  for (const part of page.querySelectorAll("[data-kinds]"))
    part.toggleAttribute("hidden", !part.matches(`[data-kinds~=${lectern.view.kind}]`));
  drawBar(lectern);
  STAGES[lectern.view.kind](lectern);
});
