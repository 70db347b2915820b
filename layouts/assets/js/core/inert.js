// Builds the plain markup that layouts/inert.py keeps out of Dash's tree.
import { el } from "./dom.js";

const built = (node) => (Array.isArray(node) ? el(node[0], node[1], node[2].map(built)) : node);

export function buildInertMarkup() {
  for (const holder of document.querySelectorAll("[data-markup]:empty")) {
    holder.append(...JSON.parse(holder.dataset.markup).map(built));
  }
}
