// The part of Share that puts the page on a slide: in a frame, or as one file.
import { button, byId, el } from "../core/dom.js";
import { download } from "../core/downloads.js";
import { currentLink } from "../core/link.js";
import { app, settings } from "../core/settings.js";
import { isShelved } from "../core/shelf.js";
import { copy, isLoopback } from "./copying.js";
import { oneFile } from "./one-file.js";
import { slideFigures } from "./slide.js";

const SETTING = "INFERABILITY_FRAME_ANCESTORS";

let chosen = settings.figures;
let making = new AbortController();

/** From the header itself, since a proxy may have set it. @param {HTMLElement} note */
async function sayWhoMayFrame(note) {
  const response = await fetch(app.root, { method: "HEAD" }).catch(() => null);
  const sources = response?.headers.get("Content-Security-Policy")?.match(/frame-ancestors ([^;,]*)/)?.[1];
  const others = sources?.split(" ").filter((source) => source && !source.startsWith("'"));
  if (!others || others.includes("*")) return;
  const lead = others.length
    ? `Only these sites may frame this server: ${others.join(", ")}. To allow another, its host adds that site's address to `
    : "This server does not let other sites frame it. To allow one, its host puts that site's address in ";
  note.replaceChildren(lead, el("code", {}, SETTING), ". The file below needs no such setting.");
  note.hidden = false;
}

/** @param {() => string} link */
function fileControls(link) {
  const [status, bar] = [el("p", { role: "status" }), el("progress", { "aria-label": "Recording" })];
  const cancel = button("Cancel", () => making.abort(), "chip");
  const make = async () => {
    if (bar.isConnected) return;
    making.abort();
    const { signal } = (making = new AbortController());
    bar.removeAttribute("value");
    status.replaceChildren("Recording the answers… ", bar, " ", cancel);
    try {
      const linkBack = !isLoopback() && !isShelved(settings.chain);
      const { html, whole } = await oneFile(link(), { linkBack, signal, progress: (n) => (bar.value = n) });
      const kind = settings.mode === "sweep" ? "-sweep" : "";
      download(`inferability-${app.page}${kind}.html`, html, "text/html");
      const part = whole ? "" : " There was room for clicks on states only near the present λ.";
      status.textContent = `Downloaded: ${(html.length / 1e6).toFixed(1)} MB.${part}`;
    } catch (error) {
      const reason = /** @type {Error} */ (error).message;
      status.textContent = signal.aborted ? "Cancelled." : `The file could not be made. ${reason}`;
    }
  };
  const about = "One HTML file of this view, which needs no server and no internet.";
  return [
    el("div", { class: "row" }, button("Download this page", make)),
    el("p", { class: "help" }, about),
    status,
  ];
}

export function slidePanel() {
  const { offered, kept } = slideFigures(chosen);
  const boxes = offered.map((id) => el("input", { type: "checkbox", value: id, checked: kept.includes(id) }));
  const code = el("textarea", { class: "wrapping", readonly: "", "aria-label": "Code for a frame" });
  const link = () => currentLink({ embed: true, figures: chosen, projector: false });
  const show = () => {
    const ticked = boxes.filter((box) => box.checked);
    // A slide needs a figure.
    boxes.forEach((box) => (box.disabled = box.checked && ticked.length === 1));
    chosen = ticked.map((box) => box.value).join("_");
    const size = { width: 800, height: 450, style: "border: 0; max-width: 100%" };
    code.value = el("iframe", { src: link(), title: document.title, ...size }).outerHTML;
  };
  show();
  const labels = boxes.map((box) =>
    el("label", { class: "row" }, box, byId(`${box.value}-title`).textContent),
  );
  const [status, framing] = [el("span", { role: "status" }), el("p", { class: "notice", hidden: "" })];
  const copyCode = async () => (status.textContent = (await copy(code)) ? "Copied." : "Copy the code above.");
  const inFrame = [
    code,
    el("div", { class: "row" }, button("Copy the frame's code", copyCode), status),
    framing,
  ];
  const body = el(
    "div",
    { class: "stack" },
    el("fieldset", { class: "stack", "aria-label": "Figures on the slide", onchange: show }, labels),
    !isShelved(settings.chain) && inFrame,
    fileControls(link),
  );
  return el("details", { ontoggle: () => sayWhoMayFrame(framing) }, el("summary", {}, "On a slide"), body);
}
