// The part of Share that gives a figure in its plain form, for a paper.
import { button, byId, el } from "../core/dom.js";
import { downloadPlain, drawnFigures } from "../figures/figure.js";

const [NARROWEST_MM, WIDEST_MM] = [70, 300];
const ABOUT =
  "With no title, caption or cursor, and with text of about 8 points. " +
  "A column is often 86 mm wide, and a page 178 mm. The PNG has 600 dots to the inch.";

/** It keeps its value from one opening of Share to the next. */
const width = el("input", { class: "field", type: "number", required: "", step: "any", value: 86 });
Object.assign(width, { min: NARROWEST_MM, max: WIDEST_MM });

export function paperPanel() {
  const options = drawnFigures().map((id) => new Option(byId(`${id}-title`)?.textContent ?? id, id));
  const menu = el("select", { class: "field" }, options);
  const buttons = ["svg", "png"].map((format) => {
    const save = () => width.reportValidity() && downloadPlain(menu.value, format, width.valueAsNumber);
    return button(`Download ${format.toUpperCase()}`, save);
  });
  const body = el(
    "div",
    { class: "stack" },
    el("label", {}, "Figure", menu),
    el("label", {}, "Width (mm)", width),
    el("div", { class: "row" }, buttons),
    el("p", { class: "help" }, ABOUT),
  );
  return options.length > 0 && el("details", {}, el("summary", {}, "A figure for a paper"), body);
}
