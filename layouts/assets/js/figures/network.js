// A chain as a circular network, drawn by Plotly. States are counted by their position among those shown.
import { byId, prefersStillness, sleep } from "../core/dom.js";
import { settings } from "../core/settings.js";
import { paint } from "./figure.js";
import { View, standalone } from "./network/view.js";
import { leftOutNote, orderOf, positionOf, slotsOf } from "./states.js";

/**
 * @typedef {object} Link
 * @property {number} from
 * @property {number} to
 * @property {number} weight
 * @property {number} [size] sets the width, in place of the weight
 * @property {string} [colour]
 * @property {number} [opacity]
 * @property {boolean} [hollow]
 * @property {string | false} [value] is written on the link
 *
 * @typedef {object} Scene
 * @property {Answers.ShownStates} [states] with these the figure follows the order and the chosen state
 * @property {string[]} [labels] stand in for `states`
 * @property {Link[]} links
 * @property {string} summary
 * @property {string} [title] replaces the card's
 * @property {string | false} [hint] follows the summary on the screen only
 * @property {string} [conditions] replace the page's in a download
 * @property {number[]} [named] states to name before any other; the ends of links with a value are, anyway
 * @property {ArrayLike<number> | null} [shades] fill the states with `shadeColour`
 * @property {string} [shadeColour]
 * @property {Map<number, string>} [rings] the colour of a state's outline
 * @property {(k: number) => boolean} [pressed]
 * @property {(k: number) => string} [describeNode]
 * @property {(link: any) => string} [describeLink]
 * @property {(k: number) => void} [onNode]
 * @property {(link: any) => void} [onLink]
 *
 * @typedef {Scene & {labels: string[], slots: number[], chosen: number, named: number[]}} FullScene
 */

const DOWNLOAD_SIZE = { width: 760, height: 760 };

/** @type {WeakMap<HTMLElement, View>} */
const views = new WeakMap();

/** @type {(scene: Scene) => FullScene} */
function completed(scene) {
  const { states, links, named = [] } = scene;
  const labels = states?.labels ?? scene.labels ?? [];
  const slots = states ? slotsOf(orderOf(states)) : [...labels.keys()];
  const chosen = states ? positionOf(states, settings.focus) : -1;
  const centre = states ? positionOf(states, states.centre) : -1;
  const valued = links.flatMap(({ from, to, value }) => (value ? [from, to] : [])).sort((a, b) => a - b);
  const first = [...new Set([chosen, centre, ...named, ...valued])].filter((k) => k >= 0);
  return { ...scene, labels, slots, chosen, named: first };
}

/**
 * Draws the scene that `build` gives in the figure `id`, whenever one of `inputs` has changed.
 * @param {string} id
 * @param {unknown[]} inputs
 * @param {() => Scene} build
 */
export function network(id, inputs, build) {
  /** @param {import("./figure.js").Canvas} canvas */
  const draw = ({ holder, width, height, original }) => {
    const scene = completed(build());
    const size = { width, height };
    const summary = [scene.states && leftOutNote(scene.states), scene.summary].filter(Boolean).join(" ");
    const words = { summary, title: scene.title, hint: scene.hint, conditions: scene.conditions };
    if (original) return { ...words, ...standalone(scene, size, views.get(original.holder)?.viewport) };
    if (!views.has(holder)) views.set(holder, new View(holder, scene, size));
    views.get(holder)?.show(scene, size);
    return words;
  };
  paint(id, [...inputs, settings.order, settings.focus, settings.projector], draw, DOWNLOAD_SIZE);
}

/**
 * Moves a token along `path`, a list of states. It stops early once `wanted()` is false.
 * @param {string} id
 * @param {number[]} path
 * @param {string} colour
 * @param {() => boolean} wanted
 */
export async function travel(id, path, colour, wanted = () => true, millisecondsPerStep = 520) {
  const view = views.get(/** @type {HTMLElement} */ (byId(id)));
  if (!view) return;
  for (let k = 1; k < path.length && wanted(); k++) {
    if (prefersStillness()) {
      view.showToken(view.arrangement.ring.place(path[k]), colour);
      await sleep(millisecondsPerStep / 2);
      continue;
    }
    const start = performance.now();
    let share = 0;
    while (share < 1 && wanted()) {
      await new Promise(requestAnimationFrame);
      share = Math.min(1, (performance.now() - start) / millisecondsPerStep);
      view.showToken(
        view.arrangement.ring.along(path[k - 1], path[k], share * share * (3 - 2 * share)),
        colour,
      );
    }
  }
  view.showToken(null, colour);
}
