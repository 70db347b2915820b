// The networks before and after a plan. They count states by position; locks count them by number.
import { settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { changedLinks, describeChange } from "../../figures/changes.js";
import { linkNote, linksOf, strongest, withValues } from "../../figures/links.js";
import { network } from "../../figures/network.js";
import { editedLinks } from "./edits.js";
import { isLocked, locksOf, toggleLock } from "./locks.js";

/**
 * @typedef {Answers.PlanAnswer} Plan
 * @typedef {import("../../figures/links.js").Link} Link
 */

/**
 * What both networks share: their states, and locking by a click.
 * @param {Plan} plan
 */
function lockable(plan) {
  const { states } = plan;
  const { index, labels } = states;
  const locks = locksOf(plan);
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
    describeNode: (/** @type {number} */ k) =>
      `${labels[k]}\nClick to ${pressed(k) ? "unlock" : "lock"} every step out of it`,
    describeLink: (/** @type {Link} */ link) =>
      `${describeChange(labels)(link)}\nClick to ${held(link) ? "unlock" : "lock"}`,
    onNode: (/** @type {number} */ k) => toggleLock(plan, index[k]),
    onLink: (/** @type {Link} */ { from, to }) => toggleLock(plan, index[from], index[to]),
  };
  /** @type {(links: Link[]) => {links: Link[], note: string}} */
  const marked = (links) => ({
    links: links.map((link) => (held(link) ? { ...link, colour: look.ink, opacity: 0.85 } : link)),
    note: links.some(held) || scene.shades.includes(1) ? " Locked links and states are filled in." : "",
  });
  return { scene, marked };
}

/** @param {Plan} plan */
export function drawNetworks(plan) {
  const { before, after } = plan.frames;
  const { threshold } = settings;
  const shown = plan.states.labels.length;
  const inputs = [plan, threshold, settings.locks, settings.lock_absorbing];
  network("after", inputs, () => {
    const { scene, marked } = lockable(plan);
    const changed = changedLinks(after, before, shown, Math.min(threshold, plan.outcome.largest_change / 2));
    const { links, note } = marked(changed.links);
    return { ...scene, links, summary: changed.note + note };
  });
  network("before", inputs, () => {
    const { scene, marked } = lockable(plan);
    const drawn = strongest(linksOf(before, before, shown), threshold);
    const anyLocked = Boolean(marked(drawn.links).note);
    const { links, note } = marked(
      anyLocked ? drawn.links.map((/** @type {Link} */ link) => ({ ...link, opacity: 0.28 })) : drawn.links,
    );
    return { ...scene, links: withValues(links, shown), summary: linkNote(drawn, threshold) + note };
  });
}
