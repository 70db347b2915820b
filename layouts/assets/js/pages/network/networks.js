// The network at the current λ, and the networks at the ends of both walks.
import { perTime, timeInWords } from "../../chain/time.js";
import { byId } from "../../core/dom.js";
import { GOALS, entropy, fixed, percent, unit } from "../../core/format.js";
import { set, settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { changedLinks, describeChange } from "../../figures/changes.js";
import { setEmpty, setWaiting } from "../../figures/figure.js";
import { inUnits, linkNote, linksOf, strongest, withValues } from "../../figures/links.js";
import { network } from "../../figures/network.js";
import { positionOf } from "../../figures/states.js";
import { drawSuccess } from "./curves.js";
import { conditions } from "./headline.js";

/**
 * @typedef {import("./questions.js").View} View
 * @typedef {import("../../figures/links.js").Frame} Frame
 */

/** @type {(frame: Frame, walk: Answers.WalkAnswer) => Frame} */
const inWalksUnit = (frame, walk) => inUnits(frame, perTime(walk.chain), walk.rate_unit);

/** @type {(frame: Frame, start: Frame, states: Answers.ShownStates) => {links: import("../../figures/links.js").Link[], note: string}} */
function plainLinks(frame, start, { labels, kind }) {
  const drawn = labels.length;
  const links = linksOf(frame, start, drawn);
  // No threshold would bring a link back. Steps always lead somewhere, so only rates can all be 0.
  if (!links.length)
    return {
      links,
      note:
        kind === "all" ? "Every rate is 0, so nothing moves." : "No link joins the states that are drawn.",
    };
  const strong = strongest(links, settings.threshold);
  return { links: withValues(strong.links, drawn), note: linkNote(strong, settings.threshold) };
}

/**
 * The best guess from the state at position `chosen`. It may be a state that is not drawn.
 * @type {(view: View, chosen: number, shades: Float32Array) => string}
 */
function shadeNote({ walk, states: { labels }, likeliest }, chosen, shades) {
  const top = shades.indexOf(Math.max(...shades));
  /** @type {Answers.Guess | null} */
  const best = likeliest
    ? likeliest[settings.shade][chosen]
    : top >= 0 && { label: labels[top], chance: shades[top], drawn: true };
  const [name, steps] = [labels[chosen], timeInWords(walk.chain, walk.t)];
  if (!best) return `${name} is never reached in ${steps}.`;
  const guess = `${best.label} (${percent(best.chance)}${best.drawn ? "" : ", not drawn"})`;
  return settings.shade === "forward"
    ? `From ${name}, the likeliest state ${steps} on is ${guess}.`
    : `Seen at ${name}, the likeliest start is ${guess}.`;
}

/** @param {View} view */
export function drawNetwork(view) {
  const { walk, states, maps } = view;
  const { view: showing, threshold, focus, shade, projector } = settings;
  setEmpty("network", view.awaitsStates && view.mapsOffer);
  setWaiting("network", view.awaitsStates);
  if (view.awaitsStates) return;
  // The maps matter only to a chosen state's shading.
  network("network", [view.frame, focus !== null && maps, showing, threshold, shade, projector], () => {
    const { labels, prior, index } = states;
    const [frame, start, drawn] = [inWalksUnit(view.frame, walk), walk.frames[walk.zero], labels.length];
    const { links, note } =
      showing === "changes" ? changedLinks(frame, start, drawn, threshold) : plainLinks(frame, start, states);
    const chosen = focus === null ? -1 : positionOf(states, focus);
    /** @type {Float32Array | null} */
    const shades =
      maps && chosen >= 0 ? maps[shade].values.subarray(chosen * drawn, (chosen + 1) * drawn) : null;
    const meaning = shade === "forward" ? "chance of ending here" : "chance of having started here";
    // The projector hides the switch between these.
    const where = { forward: "where it goes", backward: "where it came from" };
    return {
      states,
      links,
      shades,
      shadeColour: shade === "forward" ? look.prediction : look.retrodiction,
      rings: new Map(chosen < 0 ? [] : [[chosen, look.ink]]),
      pressed: (/** @type {number} */ k) => k === chosen,
      describeNode: (/** @type {number} */ k) =>
        `${labels[k]}\n${shades && shades[k] >= 0 ? `${percent(shades[k])} ${meaning}` : `prior ${percent(prior[k])}`}`,
      describeLink: describeChange(labels),
      onNode: (/** @type {number} */ k) => set({ focus: index[k] === settings.focus ? null : index[k] }),
      summary: shades ? `${note} ${shadeNote(view, chosen, shades)}` : note,
      hint:
        !shades && `Click a state to see ${projector ? where[shade] : Object.values(where).join(", or ")}.`,
    };
  });
}

/** @type {(walk: Answers.WalkAnswer, id: string, stop: number) => void} */
function drawStop(walk, id, stop) {
  const { goal, stops, frames, zero, states } = walk;
  network(id, [walk, settings.threshold, unit()], () => {
    const { links, note } = plainLinks(inWalksUnit(frames[stop], walk), frames[zero], states);
    const reach = walk.ends || id.endsWith("initial") ? "λ" : "So far, λ";
    return {
      states,
      links: links.map((link) => ({ ...link, colour: look[goal] })),
      describeLink: describeChange(states.labels),
      summary: `${reach} = ${fixed(stops.lam[stop], 2)}: entropy ${entropy(stops[`${goal}_entropy`][stop])}, right ${percent(stops[`${goal}_success`][stop])}. ${note}`,
      conditions: conditions(walk, stops.lam[stop]),
    };
  });
}

/** @param {View} view */
export function drawEnds({ walk: { states }, walks, otherGoalOffer }) {
  byId("figure-2")?.toggleAttribute("data-crowded", states.kind !== "all");
  for (const goal of GOALS) {
    /** @type {Answers.WalkAnswer | undefined} */
    const walk = walks[goal];
    for (const part of ["lowest", "initial", "highest", "walk"]) {
      setEmpty(`${goal}-${part}`, walk ? null : otherGoalOffer);
      setWaiting(`${goal}-${part}`, !walk && !otherGoalOffer);
    }
    if (!walk) continue;
    drawSuccess(`${goal}-walk`, walk);
    const stops = { lowest: 0, initial: walk.zero, highest: walk.frames.length - 1 };
    for (const [end, stop] of Object.entries(stops)) drawStop(walk, `${goal}-${end}`, stop);
  }
}
