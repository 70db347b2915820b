// Notices at the top of the page, and one line of status for each channel at the bottom.
import { button, byId, el } from "./dom.js";

export function notify(text) {
  const notice = el(
    "div",
    { class: "notice" },
    el("span", {}, text),
    button("Dismiss", () => notice.remove(), "chip"),
  );
  byId("notices").append(notice);
}

const toasts = new Map();

export function hideToast(name) {
  toasts.get(name)?.remove();
  toasts.delete(name);
}

/** `actions` maps a button's label to what it does. A toast with the same words is updated in place. */
export function showToast(name, text, actions, progress) {
  if (toasts.get(name)?.firstChild.textContent !== text) {
    hideToast(name);
    const bar = progress !== undefined && el("progress", { max: 1, "aria-label": text });
    const buttons = Object.entries(actions).map(([label, act]) => button(label, act));
    const toast = el(
      "div",
      { class: "card toast", role: bar ? "status" : "alert" },
      el("span", {}, text),
      bar,
      buttons,
    );
    toasts.set(name, byId("toasts").appendChild(toast));
  }
  if (progress > 0) toasts.get(name).querySelector("progress").value = progress;
}
