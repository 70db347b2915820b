// The part of Share that gives the page as a Python script.
import { button, el } from "../core/dom.js";
import { errands } from "../core/header.js";
import { saveWork } from "../core/saved-work.js";
import { app, question, settings } from "../core/settings.js";
import { shownSweep } from "../explore/sweep.js";
import { copy } from "./copying.js";

export function pythonPanel() {
  const task = `${app.page}${settings.mode === "sweep" ? "_sweep" : ""}_script`;
  const [status, result] = [el("span", { role: "status" }), el("div", { class: "stack", hidden: "" })];
  const use = async (/** @type {Answers.ScriptAnswer} */ { script, reads }) => {
    const field = el("textarea", { class: "script", readonly: "", "aria-label": "Python script" }, script);
    const save = button("Download that file", () => saveWork({ name: reads }), "chip");
    const needed = el("p", { class: "notice" }, "The script reads your chain from a file beside it. ", save);
    result.replaceChildren(...(reads ? [needed] : []), field);
    result.hidden = false;
    status.textContent = (await copy(field)) ? "The script is copied." : "Copy the script below.";
    Object.assign(field, { scrollTop: 0, scrollLeft: 0 });
  };
  const refuse = (/** @type {string} */ message) => (status.textContent = message);
  const write = () => {
    const asked = settings.mode === "sweep" ? shownSweep() : question(task);
    if (!asked) return refuse("There is no sweep yet.");
    errands.want(task, asked, "Writing the script", { afresh: true, use, refuse });
  };
  return task in app.tasks && [el("div", { class: "row" }, button("Copy as Python", write), status), result];
}
