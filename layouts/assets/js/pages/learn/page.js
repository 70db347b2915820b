// The Learn page shows one of its parts. Each but the exercises asks its own question.
import { ownClass } from "../../classroom/memory.js";
import { Channel } from "../../core/channel.js";
import { byId, onAction, tabMemory } from "../../core/dom.js";
import { handlers } from "../../core/header.js";
import { hideToast, showToast } from "../../core/messages.js";
import { onRedraw, onSettings, question, settings } from "../../core/settings.js";
import * as game from "./game.js";
import * as landscape from "./landscape.js";
import * as lesson from "./lesson.js";
import * as edits from "./own-edits.js";

const PARTS = { lesson, game, edits, landscape };

const main = new Channel("main");
const results = {};

const teacher = () => import("../../classroom/teacher/page.js");
const isLeading = () => Boolean(tabMemory.read("leading") && ownClass());

/** The lesson's keys give its answers, so they rest for as long as this tab leads a class. */
const unlessLed = (act) => act && ((by) => (settings.part === "lesson" && isLeading()) || act(by));

function show() {
  const { part } = settings;
  const page = document.querySelector(".learn");
  page.toggleAttribute("data-own-chain", Boolean(settings.chain));
  // A class waits while another part, such as the paper's Figure 1, is on show.
  page.toggleAttribute("data-aside", isLeading() && part !== "lesson");
  if (isLeading() && part === "lesson") teacher().then(({ resume }) => isLeading() && resume());
  for (const holder of document.querySelectorAll("[data-part]"))
    holder.toggleAttribute("data-open", holder.dataset.part === part);
  const { play, step } = PARTS[part]?.keys ?? {};
  Object.assign(handlers, { play: unlessLed(play), step: unlessLed(step) });
  if (!PARTS[part]) return main.rest();
  const task = PARTS[part].task ?? part;
  main.want(task, question(task), "Working it out", { use: (result) => (results[part] = result) });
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
  onAction("start-class", () => teacher().then(({ resume }) => resume()));
  onAction("prepare-class", () =>
    import("../../classroom/teacher/prepare.js").then(({ prepare }) => prepare()),
  );
  if (ownClass()) byId("start-class").textContent = "Rejoin class";
  const opened = "A new class will have the file's stages and questions.";
  if (tabMemory.read("class-opened")) showToast("class", opened, { OK: () => hideToast("class") });
  tabMemory.write("class-opened", false);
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
