// The network at the current λ, and the networks at the ends of both walks.
import { GOALS, count, entropy, fixed, percent, unit } from "../../core/format.js";
import { set, settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { changedLinks, describeChange } from "../../figures/changes.js";
import { setWaiting } from "../../figures/figure.js";
import { linkNote, linksOf, strongest, withValues } from "../../figures/links.js";
import { network } from "../../figures/network.js";
import { drawSuccess } from "./curves.js";

function plainLinks(frame, start, n) {
  const drawn = strongest(linksOf(frame, start, n), settings.threshold);
  return { links: withValues(drawn.links, n), note: linkNote(drawn, settings.threshold) };
}

function shadesFor(maps, fromServer, n) {
  const { focus, shade } = settings;
  if (focus === null || focus >= n) return null;
  return (
    fromServer?.[shade] ??
    (maps?.[shade].block === 1 ? maps[shade].values.subarray(focus * n, (focus + 1) * n) : null)
  );
}

function shadeNote(shades, labels, t) {
  const [name, top] = [labels[settings.focus], shades.indexOf(Math.max(...shades))];
  if (!(shades[top] > 0)) return `${name} is never reached in ${count(t, "step")}.`;
  const likeliest = `${labels[top]} (${percent(shades[top])})`;
  return settings.shade === "forward"
    ? `From ${name}, the likeliest state ${count(t, "step")} on is ${likeliest}.`
    : `Seen at ${name}, the likeliest start is ${likeliest}.`;
}

export function drawNetwork(walk, frame, maps, shadesFromServer) {
  const { view, threshold, focus, shade } = settings;
  network("network", [frame, maps, view, threshold, focus, shade], () => {
    const { labels, n } = walk.chain;
    const start = walk.frames[walk.zero];
    const { links, note } =
      view === "changes" ? changedLinks(frame, start, n, threshold) : plainLinks(frame, start, n);
    const shades = shadesFor(maps, shadesFromServer, n);
    const meaning = shade === "forward" ? "chance of ending here" : "chance of having started here";
    return {
      labels,
      links,
      shades,
      shadeColour: shade === "forward" ? look.prediction : look.retrodiction,
      rings: new Map(focus === null ? [] : [[focus, look.ink]]),
      pressed: (k) => k === focus,
      describeNode: (k) =>
        `${labels[k]}\n${shades?.[k] >= 0 ? `${percent(shades[k])} ${meaning}` : `prior ${percent(walk.chain.prior[k])}`}`,
      describeLink: describeChange(labels),
      onNode: (k) => set({ focus: k === settings.focus ? null : k }),
      summary: shades ? `${note} ${shadeNote(shades, labels, walk.t)}` : note,
      hint: !shades && "Click a state to see where it goes, or where it came from.",
    };
  });
}

export function drawEnds(walks) {
  for (const goal of GOALS) {
    const walk = walks[goal];
    ["lowest", "initial", "highest", "walk"].forEach((part) => setWaiting(`${goal}-${part}`, !walk));
    if (!walk) continue;
    drawSuccess(`${goal}-walk`, walk);
    const { stops, frames, zero, chain } = walk;
    for (const [end, k] of Object.entries({ lowest: 0, initial: zero, highest: frames.length - 1 })) {
      network(`${goal}-${end}`, [walk, settings.threshold, unit()], () => {
        const { links, note } = plainLinks(frames[k], frames[zero], chain.n);
        return {
          labels: chain.labels,
          links: links.map((link) => ({ ...link, colour: look[goal] })),
          describeLink: describeChange(chain.labels),
          summary: `λ = ${fixed(stops.lam[k], 2)}: entropy ${entropy(stops[`${goal}_entropy`][k])}, right ${percent(stops[`${goal}_success`][k])}. ${note}`,
        };
      });
    }
  }
}
