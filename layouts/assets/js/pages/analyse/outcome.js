// "Ever reaches": the states to reach, the lead, the table by state, and the states on the way.
import { stateFinder } from "../../chain/state-finder.js";
import { timeInWords } from "../../chain/time.js";
import { shownSettings } from "../../core/channel.js";
import { button, el, fill, say, strong } from "../../core/dom.js";
import { findingLines } from "../../core/findings.js";
import { count } from "../../core/format.js";
import { set, settings } from "../../core/settings.js";
import { look, translucent } from "../../core/theme.js";
import { asText, axis, chart } from "../../figures/chart.js";
import { shortNames } from "../../figures/names.js";
import { chanceBar, numbers, showRows, stateRow } from "./table.js";
import { bracket, rate, short } from "./words.js";

const MOST_TARGETS = 50;

/** @type {(states: Iterable<number>) => void} */
const aimAt = (states) => set({ targets: [...new Set(states)].slice(-MOST_TARGETS).join("-"), state: null });

/** @type {(value: number) => number} */
const rounded = (value) => Number(value.toPrecision(value < 10 ? 2 : 3));

export function startTargets() {
  const finder = stateFinder({
    label: "State to reach",
    placeholder: "Choose a state",
    onChoose: (state) => {
      finder.show(null);
      // The first choice takes the place of the state that was proposed.
      if (state !== null)
        aimAt([...(settings.targets ? settings.targets.split("-").map(Number) : []), state]);
    },
  });
  fill("target-finder", finder.element);
}

/** @param {Answers.OutcomeAnswer} found */
function showTargets({ targets }) {
  const chips = targets.map(({ state, name }) => {
    const remove = () => aimAt(targets.map((each) => each.state).filter((other) => other !== state));
    return button(`${short(name)} ×`, remove, "chip primary", {
      "aria-label": `Remove ${name}`,
      title: name,
    });
  });
  fill("targets", settings.targets ? chips : []);
  const box = document.querySelector("#target-finder input");
  box?.setAttribute(
    "placeholder",
    settings.targets ? "Add another state" : `${targets[0].name}, or choose another`,
  );
}

/**
 * @param {Answers.OutcomeAnswer} found
 * @param {{name: string, chance: number} | null} from The state that the lead's second half speaks of.
 */
export function showOutcome(found, from) {
  const { chain, targets, overall, interval, time, observed, start } = found;
  /** @type {(span: number | null) => string} */
  const within = (span) => (span === null ? "" : ` within ${timeInWords(chain, span)}`);
  const named = targets.map(({ name }) => `“${short(name)}”`);
  const where = named.length > 3 ? `one of ${count(named.length, "state")}` : named.join(" or ");
  const [when, group] = [within(found.observed_within), chain.groups[shownSettings().group]];
  const who = `${group ? `“${short(group)}” ` : ""}${chain.real_starts ? "cases" : "runs"}`;
  const sentence = [
    interval && observed === null && "By the model, ",
    strong(rate(overall, 1), "prediction"),
    interval && bracket(interval, 1),
    ` of ${who} reach ${where}${within(found.within)}`,
    from && [`; from “${short(from.name)}”, `, strong(rate(from.chance, 1))],
    ".",
  ];
  say("headline", sentence, [
    time !== null && `Those that do take ${timeInWords(chain, rounded(time))} on average. `,
    observed !== null &&
      (found.cut_short
        ? `The observed cases point to ${rate(observed, 1)}${when}, allowing for those not seen to the end. `
        : `Of the observed cases, ${rate(observed, 1)} did${when}. `),
    observed === null &&
      (start.chance > 0.5
        ? `${rate(start.chance, 0)} start at “${short(start.name)}”. `
        : `Runs start ${chain.real_starts ? "where the cases did" : "as the prior says"}. `),
    chain.memory.in_use && "The model remembers the path.",
  ]);
  fill("verdict", findingLines(found.findings));
  showTargets(found);
}

/**
 * @param {import("./table.js").Frame} frame
 * @param {Answers.OutcomeTableAnswer} table
 * @param {Answers.OutcomeAnswer} found
 */
export function showOutcomeTable(frame, { rows, paging }, { chain, targets }) {
  const { low, high } = rows;
  const time = chain.continuous ? `Time${chain.time_unit && ` (${chain.time_unit})`}` : "Steps";
  const columns = [
    { key: "state", heading: "From", text: true },
    { key: "chance", heading: "Chance", about: "Of getting there from this state" },
    ...(low ? [{ heading: "95% interval" }] : []),
    { key: "steps", heading: time, about: "On average, for the runs that do get there", ascending: true },
    { key: "origins", heading: "Began here", about: "The share of the runs that get there" },
    { key: "through", heading: "Passed through", about: "The share of them that is lost without this state" },
  ];
  /** @type {(value: number, words: (value: number) => string) => HTMLElement} */
  const cell = (value, words) => el("td", {}, Number.isNaN(value) ? "–" : words(value));
  const body = rows.name.map((name, k) => {
    const onTheWay = [
      el("td", {}, chanceBar(rows.chance[k])),
      low && high && el("td", {}, bracket([low[k], high[k]], 1)),
      cell(rows.steps[k], (steps) => rounded(steps).toLocaleString("en", { maximumSignificantDigits: 3 })),
    ];
    const isTarget = targets.some(({ state }) => state === rows.state[k]);
    return stateRow(rows.state[k], name, settings.state, [
      isTarget ? el("td", { colspan: low ? 3 : 2, class: "muted" }, "Already there") : onTheWay,
      [rows.origins, rows.through].map((shares) => cell(shares[k], (share) => rate(share, 1))),
    ]);
  });
  showRows(frame, paging, columns, body, "prediction");
}

/** @param {Answers.OutcomeTableAnswer} table */
export const outcomeColumns = ({ rows: { name, chance, low, high, steps, origins, through } }) => ({
  ...{ state: name, chance, ...(low && { low, high }) },
  ...{ steps: numbers(steps), origins, through: numbers(through) },
});

/** @param {Answers.OutcomeAnswer} found */
export function drawRoutes({ passed: ways }) {
  chart("routes", [ways], (/** @type {{width: number}} */ { width }) => {
    const [names, shares] = [ways.map(({ name }) => name), ways.map(({ chance }) => chance)];
    const ticktext = shortNames(names, Math.floor(width / (18 * look.scale))).map(asText);
    const bars = {
      ...{ type: "bar", orientation: "h", x: shares.map((share) => 100 * share), y: [...names.keys()] },
      ...{ text: shares.map((share) => rate(share, 1)), textposition: "auto", textangle: 0 },
      ...{ marker: { color: translucent(look.prediction, 0.6) }, textfont: { color: look.ink } },
      ...{ customdata: names.map(asText), hovertemplate: "%{customdata}<extra></extra>" },
    };
    const rows = { tickvals: bars.y, ticktext, range: [Math.max(3, ways.length) - 0.5, -0.5] };
    return {
      data: [bars],
      layout: {
        xaxis: axis("Of those who get there (%)", { range: [0, 100] }),
        yaxis: axis("", { ...rows, automargin: true, showgrid: false, zeroline: false }),
        hovermode: "y",
      },
      summary: `${rate(shares[0], 1)} of those who get there pass through ${short(names[0])}.`,
      table: () => ({ state: names, share: shares }),
    };
  });
}
