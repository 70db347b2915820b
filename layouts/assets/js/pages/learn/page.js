// The Learn page shows one of three parts, and each asks its own question.
import { Channel } from "../../core/channel.js";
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
  Object.assign(handlers, PARTS[part].keys);
  main.want(part, question(part), "Working it out", { use: (result) => (results[part] = result) });
}

export function start() {
  Object.values(PARTS).forEach((part) => part.start());
  onSettings(show);
  onRedraw(() => results[settings.part] && PARTS[settings.part].draw(results[settings.part]));
}
