// The Learn page shows one of its parts. Each but the exercises asks its own question.
import { ownClass } from "../../classroom/memory.js";
import { Channel } from "../../core/channel.js";
import { byId, onAction, tabMemory } from "../../core/dom.js";
import { handlers } from "../../core/header.js";
import { onRedraw, onSettings, question, settings } from "../../core/settings.js";
import * as game from "./game.js";
import * as landscape from "./landscape.js";
import * as lesson from "./lesson.js";

const PARTS = { lesson, game, landscape };

const main = new Channel("main");
const results = {};

function show() {
  const { part } = settings;
  for (const holder of document.querySelectorAll("[data-part]"))
    holder.toggleAttribute("data-open", holder.dataset.part === part);
  Object.assign(handlers, PARTS[part]?.keys ?? { play: null, step: null });
  if (!PARTS[part]) return main.rest();
  main.want(part, question(part), "Working it out", { use: (result) => (results[part] = result) });
}

/** A presentation clicker also turns the lesson with the projector off, while the page is at its top. */
function turnPage(event) {
  const by = { PageUp: -1, PageDown: 1 }[event.key];
  if (!by || event.defaultPrevented || event.ctrlKey || scrollY > 0 || settings.part === "landscape") return;
  if (!handlers.step || event.target.closest("dialog, [role=slider]")) return;
  event.preventDefault();
  handlers.step(by);
}

function offerClass() {
  const lead = () => import("../../classroom/teacher/page.js").then((teacher) => teacher.lead());
  onAction("start-class", lead);
  if (!ownClass()) return;
  byId("start-class").textContent = "Rejoin class";
  if (tabMemory.read("leading")) lead();
}

export function start() {
  offerClass();
  addEventListener("keydown", turnPage);
  // Only the browser knows the address that the server is reached by.
  for (const exercise of document.querySelectorAll(".exercises article"))
    exercise.querySelector(".address").textContent = exercise.querySelector("a").href;
  Object.values(PARTS).forEach((part) => part.start());
  onSettings(show);
  onRedraw(() => results[settings.part] && PARTS[settings.part].draw(results[settings.part]));
}
