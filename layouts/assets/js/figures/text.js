// Measuring text before it is drawn.
import { look } from "../core/theme.js";

const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(1, 1).getContext("2d"));

/**
 * @param {string} text
 * @param {number} size in pixels
 * @param {number} weight
 */
export function textWidth(text, size, weight = 400) {
  pen.font = `${weight} ${size}px ${look.font}`;
  return pen.measureText(text).width;
}
