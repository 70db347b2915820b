// The network of what a plan changes. It counts states by position; locks count them by number.
import { perTime } from "../../chain/time.js";
import { settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { changedLinks, describeChange } from "../../figures/changes.js";
import { inUnits } from "../../figures/links.js";
import { network } from "../../figures/network.js";
import { editedLinks } from "./edits.js";
import { click, clickInWords, isLocked, isPricing, isSearch, locksOf, prices } from "./marks.js";
import { shownStep } from "./schedule.js";

/**
 * @typedef {Answers.PlanAnswer} Plan
 * @typedef {import("../../figures/links.js").Link} Link
 */

/**
 * The states, and locking or pricing by a click.
 * @param {Plan} plan
 */
function lockable(plan) {
  const { states } = plan;
  const { index, labels } = states;
  const [locks, priced] = [locksOf(plan), prices()];
  /** @type {(...ends: number[]) => string} */
  const offer = (...ends) => {
    if (!isSearch()) return "";
    const numbers = ends.map((k) => index[k]);
    const price = priced.get(numbers.join("-")) ?? priced.get(`${numbers[0]}`);
    return `${price ? `\nPrice: ${price}` : ""}\nClick to ${clickInWords(plan, ...numbers)}`;
  };
  /** @type {(k: number) => boolean} */
  const pressed = (k) => locks.has(`${index[k]}`);
  /** @type {(link: Link) => boolean} */
  const held = ({ from, to }) => isLocked(locks, index[from], index[to]);
  const scene = {
    states,
    named: editedLinks(plan, states).flat(),
    shades: labels.map((_, k) => Number(pressed(k))),
    shadeColour: look.ink,
    pressed,
    rings: new Map(labels.flatMap((_, k) => (priced.has(`${index[k]}`) ? [[k, look.accent]] : []))),
    describeNode: (/** @type {number} */ k) => `${labels[k]}, every step out of it${offer(k)}`,
    describeLink: (/** @type {Link} */ link) => describeChange(labels)(link) + offer(link.from, link.to),
    title: isSearch() ? "Changes: click to lock" : "Changes",
    ...(isSearch() && {
      onNode: (/** @type {number} */ k) => click(plan, index[k]),
      onLink: (/** @type {Link} */ { from, to }) => click(plan, index[from], index[to]),
    }),
  };
  /** @type {(link: Link) => boolean} */
  const hasPrice = ({ from, to }) => priced.has(`${index[from]}-${index[to]}`);
  /** @type {(link: Link) => Link} */
  const styled = (link) => {
    if (held(link)) return { ...link, colour: look.ink, opacity: 0.85 };
    // A link that was raised or lowered keeps that colour.
    return hasPrice(link) && !link.colour ? { ...link, colour: look.accent, opacity: 0.6 } : link;
  };
  /** @type {(links: Link[]) => {links: Link[], note: string}} */
  const marked = (links) => ({
    links: links.map(styled),
    note:
      (links.some(held) || scene.shades.includes(1) ? " Locked links and states are filled in." : "") +
      (links.some((link) => hasPrice(link) && !link.colour) || scene.rings.size
        ? " Priced states have a ring, and unchanged priced links are darker."
        : ""),
  });
  return { scene, marked };
}

/** @param {Plan} plan */
export function drawNetwork(plan) {
  const step = shownStep(plan);
  const [before, after] = [plan.frames.before, plan.frames.after[step - 1]].map((frame) =>
    inUnits(frame, perTime(plan.chain)),
  );
  const { threshold } = settings;
  const shown = plan.states.labels.length;
  const marks = [settings.locks, settings.lock_absorbing, settings.prices, isPricing(), settings.price];
  network("after", [plan, threshold, step, isSearch(), ...marks], () => {
    const { scene, marked } = lockable(plan);
    const changed = changedLinks(
      after,
      before,
      shown,
      plan.chain.continuous ? 0 : Math.min(threshold, plan.outcome.largest_change / 2),
    );
    const { links, note } = marked(changed.links);
    const steps = plan.frames.after.length;
    return {
      ...scene,
      links,
      summary: (steps > 1 ? `Step ${step} of ${steps}. ` : "") + changed.note + note,
    };
  });
}
