// The Learn page while it leads a class. The server says where the class is, and the page shows that.
import { tabMemory } from "../../core/dom.js";
import { hideToast, notify, showToast } from "../../core/messages.js";
import { onRedraw, question, redraw, set, settings } from "../../core/settings.js";
import { Line, call, messageOf } from "../line.js";
import { material } from "../material.js";
import { keepClass, ownClass } from "../memory.js";
import { dialog, drawBar } from "./bar.js";
import { drawChallenge } from "./challenge.js";
import { downloadAnswers } from "./class-list.js";
import { isDoublePress, isSecondClick, meaningOf } from "./clicker.js";
import { drawEnd, drawGame } from "./game.js";
import { drawLobby } from "./lobby.js";
import { drawPoll } from "./poll.js";
import { element } from "./refill.js";

/**
 * @typedef {import("../memory.js").Ticket} Ticket
 * @typedef {object} Lectern
 * @property {string} code
 * @property {Answers.TeacherView} view
 * @property {Answers.Invitation[]} invitations
 * @property {(wish: object) => void} steer
 * @property {() => void} download
 * @property {() => void} leave the class goes on
 * @property {(ticket: Ticket | null) => void} lead another class, or a new one
 * @property {(frame: Window) => void} listen for the clicker there too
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
    const ticket = own ?? (await (await call("", "", { ...question("game"), material: material() })).json());
    keepClass(ticket);
    set({ part: "lesson", ...(!tabMemory.read("leading") && { projector: true }) });
    follow(ticket);
  } catch (error) {
    notify(`The class cannot start. ${messageOf(error)}`);
  }
  isStarting = false;
}

/** Takes up the class again, unless this tab is showing it. */
export function resume() {
  if (!line) lead();
}

/** @param {Record<string, any>} wish */
function steer(wish) {
  // Presses made while the server is away, or slow, would otherwise all land when it is back.
  if (!line || line.trouble) return;
  if (wish.way && (line.outbox.some(({ way }) => way === wish.way) || isDoublePress(wish.way))) return;
  if (wish.way) dialog.close();
  line.send(wish);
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

/** @param {Ticket} ticket */
function follow(ticket) {
  const { code, key } = ticket;
  leave();
  tabMemory.write("leading", true);
  const opened = (line = new Line());
  /** @type {Answers.Invitation[] | null} */
  let invitations = null;
  const actions = { steer, download: () => downloadAnswers(ticket), leave, lead, listen };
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
      keepClass(null);
      leave();
      notify(reason);
    },
  );
}

/** @param {KeyboardEvent} event */
function pressed(event) {
  const meaning = lectern && meaningOf(event);
  if (!meaning) return;
  event.preventDefault();
  event.stopPropagation();
  if (!event.repeat) steer(meaning === "pause" ? { paused: !lectern?.view.paused } : { way: meaning });
}

/** @param {MouseEvent} event */
function clicked(event) {
  // Share's own QR code would take the phones to the lesson, which gives its answers.
  const shares = event.target instanceof Element && event.target.closest("[data-action=share]");
  if (!lectern || !(shares || isSecondClick(event))) return;
  event.stopPropagation();
  if (shares) dialog.showModal();
}

/** @param {Window} frame */
function listen(frame) {
  frame.addEventListener("keydown", pressed, { capture: true });
}

listen(window);
addEventListener("click", clicked, { capture: true });
onRedraw(() => {
  if (!lectern) return;
  if (settings.part !== "lesson") set({ part: "lesson" });
  const kind = (page.dataset.class = lectern.view.beside === undefined ? lectern.view.kind : "own");
  page.toggleAttribute("data-gameless", !lectern.view.stages.game);
  for (const part of page.querySelectorAll("[data-kinds]"))
    part.toggleAttribute("hidden", !part.matches(`[data-kinds~=${kind}]`));
  drawBar(lectern);
  STAGES[lectern.view.kind](lectern);
});
