// The page's settings, which are all of its state, and the redraw that follows any change.
import { isReporting } from "./dom.js";

/** What the server said about this page: its schema, tasks and limits. */
export const app = {};
export const settings = {};

const listeners = [];
const painters = [];
let frame = 0;
// Firefox gives an unseen frame one animation frame a second, which is too late for a report.
const soon = isReporting ? setTimeout : requestAnimationFrame;

export function startSettings(data) {
  Object.assign(app, data, { root: document.documentElement.dataset.root });
  Object.assign(settings, data.settings);
}

export function set(changes) {
  const changed = Object.keys(changes).filter((name) => settings[name] !== changes[name]);
  // A downloaded page has answers for only a few of its settings.
  if (app.recorded && !changed.every((name) => app.recorded.adjustable.includes(name))) return;
  if (!changed.length) return;
  Object.assign(settings, changes);
  listeners.forEach((listener) => listener(changed));
  redraw();
}

/** Calls `listener` now, with no names, and after each change with the names that changed. */
export function onSettings(listener) {
  listeners.push(listener);
  listener([]);
}

export function onRedraw(painter) {
  painters.push(painter);
  redraw();
}

export function redraw() {
  frame ||= soon(() => {
    frame = 0;
    painters.forEach((painter) => painter());
  });
}

/** Whether a setting has any effect, given the others. */
export const matters = (name) =>
  Object.entries(app.schema[name]?.when ?? {}).every(([other, values]) => values.includes(settings[other]));

/** The settings that a task depends on. */
export function question(task, changes = {}) {
  const names = app.tasks[task].filter((name) => name in settings && matters(name));
  return { ...Object.fromEntries(names.map((name) => [name, settings[name]])), ...changes };
}

export const newSeed = () => set({ seed: Math.floor(Math.random() * 10_000) });
