// Making and updating SVG elements.
import { look } from "../core/theme.js";

export function assign(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
  return element;
}

export const svgElement = (tag, attributes = {}) =>
  assign(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);

/** Keeps text legible where it crosses a link. */
export const halo = (width) => ({
  stroke: look.surface,
  "stroke-width": width,
  "paint-order": "stroke",
  "stroke-linejoin": "round",
});

/** Lines of text, centred on `y`. */
export function textBlock(lines, attributes) {
  const text = svgElement("text", attributes);
  lines.forEach((line, k) => {
    const dy = k ? 1.15 : 0.35 - (1.15 * (lines.length - 1)) / 2;
    text.appendChild(svgElement("tspan", { x: attributes.x, dy: `${dy}em` })).textContent = line;
  });
  return text;
}
