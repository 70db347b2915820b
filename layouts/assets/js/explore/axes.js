// Which settings a sweep varies, and over what values.
import { setOptions } from "../core/controls.js";
import { app, matters, settings } from "../core/settings.js";

/** @typedef {[name: string, values: number[]]} Axis */

const TEMPERATURES = [0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10];
const USUAL = {
  t: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
  duration: [0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10],
  beta: [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1],
  rewiring: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1],
  neighbours: [2, 4, 6, 8, 10, 12],
  links: [1, 2, 3, 4, 5, 6],
  n: [10, 15, 20, 25, 30, 35, 40, 45, 50],
  initial: TEMPERATURES,
  final: TEMPERATURES,
  levels: [5, 10, 15, 20, 25, 30, 35, 40],
};
const MOST_ADDED = 3;

/**
 * A sweep holds λ at a value of its own, since a case opens at 0, where nothing is gained.
 * @param {string} name
 */
export const settingOf = (name) => (name === "lam" ? "sweep_lam" : name);

/**
 * The usual values, and a few more if that is what it takes to reach the present one.
 * @type {(name: string, usual?: number[]) => number[]}
 */
export function valuesOf(name, usual = USUAL[name]) {
  const [present, { stops }] = [settings[settingOf(name)], app.schema[settingOf(name)]];
  const [low, high] = [Math.min(...usual), Math.max(...usual)];
  // The unit of rates is the user's, so no length of time is usual.
  if (name === "duration" && (present < low || present > high)) {
    const power = 10 ** Math.floor(Math.log10(present));
    return usual.map((value) => Number((value * power).toPrecision(2)));
  }
  if (present >= low && present <= high) return usual;
  const between = stops.filter((stop) => (stop > high && stop < present) || (stop < low && stop > present));
  const stride = Math.ceil((between.length + 1) / MOST_ADDED);
  const added = between.filter((_, k) => (k + 1) % stride === 0);
  return [...usual, ...added, present].sort((a, b) => a - b);
}

let offered = "";

/** Offers the settings that matter now. Returns the choices to make in place of any that no longer do. */
export function offerAxes() {
  const { options } = app.schema.against;
  const names = Object.keys(app.schema.across.options).filter(matters);
  if (offered !== names.join()) {
    const listed = (values) => values.map((value) => ({ value, label: options[value] }));
    setOptions("across", listed(names));
    setOptions("against", listed(["none", ...names]));
  }
  offered = names.join();
  const across = names.includes(settings.across) ? settings.across : names[0];
  const others = names.filter((name) => name !== across);
  return { across, against: ["none", ...others].includes(settings.against) ? settings.against : others[0] };
}

/**
 * Where `value` lies among `values`, as a position that may be between two of them.
 * @type {(values: number[], value: number) => number}
 */
export function positionOf(values, value) {
  const after = values.findIndex((each) => each >= value);
  if (after <= 0) return after === 0 ? 0 : values.length - 1;
  return after - (values[after] - value) / (values[after] - values[after - 1]);
}
