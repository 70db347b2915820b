// The choices that a chain's sequences allow: which group of cases, and whether the model has memory.
import { Channel } from "../core/channel.js";
import { el, fill } from "../core/dom.js";
import { matters, onSettings, question, set, settings } from "../core/settings.js";

/** @type {Channel<Answers.MemoryAnswer>} */
const fitting = new Channel("memory");

const menu = el("select", { class: "field", id: "group-menu" });
menu.addEventListener("change", () => set({ group: menu.value === "" ? null : Number(menu.value) }));
const groupControl = [el("label", { class: "control-label", for: "group-menu" }, "Cases"), menu];

const box = el("input", { type: "checkbox", onchange: () => set({ memory: box.checked }) });
const memoryWords = el("p", { class: "help", role: "status" });
const memoryControl = [el("label", { class: "check" }, box, "Remember the path so far"), memoryWords];

export function startModel() {
  onSettings((/** @type {string[]} */ changed) => {
    if (changed.includes("memory") && !changed.includes("seek_memory")) set({ seek_memory: false });
    if (!settings.seek_memory || changed.includes("chain")) fitting.rest();
    if (changed.includes("chain") && !changed.includes("substates")) set({ substates: "" });
    menu.value = settings.group ?? "";
    box.checked = settings.memory;
  });
}

/** Puts `parts` in a slot, unless they are there: moving them would take away the focus. */
const offer = (
  /** @type {string} */ slot,
  /** @type {HTMLElement[]} */ parts,
  /** @type {unknown} */ shown,
) => parts[0].isConnected === Boolean(shown) || fill(slot, shown ? parts : []);

/** @param {Answers.ChainDescription} chain */
export function offerModels({ groups, memory }) {
  const names = ["All cases", ...groups];
  if (JSON.stringify([...menu.options].map((option) => option.textContent)) !== JSON.stringify(names))
    menu.replaceChildren(...names.map((name, k) => el("option", { value: k ? k - 1 : "" }, name)));
  menu.value = settings.group ?? "";
  offer("group-choice", groupControl, groups.length);
  offer("memory-choice", memoryControl, memory.possible);
  memoryWords.textContent = memory.words;

  if (!settings.seek_memory) return;
  if (!memory.possible || !matters("memory")) return set({ seek_memory: false });
  fitting.want("memory", question("memory", { memory: true }), "Trying a model with memory", {
    use: ({ helps }) => set({ memory: helps, seek_memory: false }),
  });
}
