// The header's links and buttons, and the keys that work on every page.
import { Channel } from "./channel.js";
import { byId, chooseFile, onAction } from "./dom.js";
import { openLink } from "./link.js";
import { openWork, saveWork } from "./saved-work.js";
import { app, onSettings, set, settings } from "./settings.js";
import { share } from "./share.js";
import { isDark } from "./theme.js";

/** For one-off errands, such as reading or writing a file. */
export const errands = new Channel("file");

/** What space, the arrows and Open do on this page. */
export const handlers = { play: null, step: null, openFile: openWork };

/** Whether the page is alone on a screen. A slide in a frame leaves the keys to the page around it. */
const isPresented = () => settings.projector || (settings.embed && window.top === window);

function pressed(event) {
  if (event.key === "Escape") document.querySelector(".menu").open = false;
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
  if (document.querySelector("dialog[open]")) return;
  const within = (selector) => event.target.closest?.(selector);
  if (event.key === "Escape" && !within("[role=dialog]")) set({ projector: false });
  // Presentation clickers send these two, wherever the focus is.
  const turn = isPresented() && { PageUp: -1, PageDown: 1 }[event.key];
  if (turn && handlers.step && !within("textarea, .dash-dropdown, [role=dialog], [role=slider]")) {
    event.preventDefault();
    return handlers.step(turn);
  }
  // Away from the projector these keys scroll, unless the play controls have the focus.
  if (!isPresented() && !within(".transport")) return;
  if (within("input:not([type=range]), textarea, .dash-dropdown, [role=dialog], [role=button]")) return;
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (by && !within("[role=slider], [type=range]")) handlers.step?.(by);
  else if (event.key === " " && !within("button:focus-visible, summary")) handlers.play?.();
  else return;
  event.preventDefault();
}

function releaseFocus() {
  const focused = document.activeElement;
  if (focused.matches("button:not(.dash-dropdown), [type=radio], [role=button]") && !focused.closest("dialog[open]"))
    focused.blur();
}

function clicked(event) {
  if (!event.target.closest(".menu")) document.querySelector(".menu").open = false;
  // After a click, space and the arrows should drive the figure rather than the control just used.
  if (isPresented() && event.detail > 0) setTimeout(releaseFocus);
  const preset = event.target.closest("a[data-preset]");
  if (!preset || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const link = new URL(preset.href);
  if (settings.theme !== "auto") link.searchParams.set("theme", settings.theme);
  if (settings.projector) link.searchParams.set("projector", 1);
  openLink(link);
}

export function startHeader() {
  document.querySelector(`a[data-page=${app.page}]`).setAttribute("aria-current", "page");
  onSettings(() => byId("projector").setAttribute("aria-pressed", settings.projector));
  onAction("projector", () => {
    set({ projector: !settings.projector });
    document.activeElement.blur();
  });
  onAction("theme", () => set({ theme: isDark() ? "light" : "dark" }));
  onAction("share", () => share(errands));
  onAction("close-share", () => byId("share").close());
  onAction("to-settings", () => document.querySelector(".controls").scrollIntoView());
  onAction("save-work", saveWork);
  onAction("open-work", () => chooseFile(handlers.openFile));
  document.addEventListener("keydown", pressed);
  document.addEventListener("click", clicked);
}
