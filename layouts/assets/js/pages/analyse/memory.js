// What memory adds: a path that the visitor clicks together, its forecast, and the histories that matter.
import { stateFinder } from "../../chain/state-finder.js";
import { button, byId, el, fill, fillTable, strong } from "../../core/dom.js";
import { findingLines } from "../../core/findings.js";
import { count } from "../../core/format.js";
import { set, settings } from "../../core/settings.js";
import { look, translucent } from "../../core/theme.js";
import { asText, axis, chart, scaled } from "../../figures/chart.js";
import { shortNames } from "../../figures/names.js";
import { chosenId } from "./cases.js";
import { rate, short } from "./words.js";

const LONGEST_PATH = 200;
const LETTERS = 22;
// An empty setting stands for the commonest start.
const NO_STEPS = "-";

/** The path as it was last asked for, which may be ahead of the answer. @type {{state: number}[]} */
let path = [];

/** @type {(steps: readonly {state: number}[]) => string} */
const written = (steps) => steps.map(({ state }) => state).join("-") || NO_STEPS;

/** @param {(steps: {state: number}[]) => {state: number}[]} change */
function walk(change) {
  if (settings.path && settings.path !== written(path))
    path = settings.path
      .split("-")
      .flatMap((/** @type {string} */ state) => (state ? { state: Number(state) } : []));
  path = change(path).slice(0, LONGEST_PATH);
  set({ path: written(path) });
}

/** @type {(state: number) => void} */
const add = (state) => walk((steps) => [...steps, { state }]);

export function startPath() {
  const finder = stateFinder({
    label: "Add a state to the path",
    placeholder: "Any state",
    onChoose: (state) => {
      finder.show(null);
      if (state !== null) add(state);
    },
  });
  fill("path-finder", finder.element);
}

/** @param {Answers.ForecastAnswer} found */
function showPath(found) {
  path = [...found.path];
  const hadFocus = document.activeElement?.closest("#path, #path-onward");
  const steps = found.path.map((step, k) => {
    const remove = () => walk((all) => all.filter((other) => other !== step));
    return [
      k > 0 && "→",
      button(`${short(step.name)} ×`, remove, "chip primary", { "aria-label": `Remove ${step.name}` }),
    ];
  });
  fill(
    "path",
    strong(chosenId() ? `${chosenId().replace(/^\d+$/, "Case $&")}:` : "So far:"),
    steps.length ? steps : "nothing yet",
  );
  const onward = found.onward.map(({ state, name }) =>
    button(`+ ${short(name)}`, () => add(state), "chip", { "aria-label": `Add ${name}` }),
  );
  fill("path-onward", onward);
  fill("path-remarks", findingLines(found.findings));
  if (hadFocus) (onward[0] ?? [...byId("path").querySelectorAll("button")].pop())?.focus();
}

/** @param {Answers.ForecastAnswer} found */
function showHistories({ histories, path }) {
  const here = path.length ? short(path[path.length - 1].name) : "a state";
  const rows = histories.map(({ names, from_start: fromStart, favours, chance, usual, observations }) => [
    `${fromStart ? "Start:" : "…"} ${names.map((name) => short(name)).join(" → ")}`,
    el("td", { class: "text" }, short(favours)),
    strong(rate(chance, 0), "prediction"),
    rate(usual, 0),
    Math.round(observations).toLocaleString("en"),
  ]);
  fill("histories-title", `What is remembered at ${here}`);
  const headings = [
    "After",
    el("th", { scope: "col", class: "text" }, "Next"),
    "Chance",
    "Usually",
    "Observed",
  ];
  fillTable("histories", "Histories that change what comes next", headings, rows);
  byId("histories").hidden = !rows.length;
  fill(
    "histories-note",
    !rows.length && path.length > 0 && `No observed history clearly changes what follows ${here}.`,
  );
}

/** @param {Answers.ForecastAnswer} found */
export function showMemory(found) {
  showPath(found);
  showHistories(found);
}

/** @param {Answers.ForecastAnswer} found */
export function drawForecast(found) {
  const { t, names, with_path: withPath, without } = found;
  chart("forecast", [found], () => {
    /** @type {(name: string, chances: Float64Array, color: string) => object} */
    const bars = (name, chances, color) => ({
      ...{ type: "bar", orientation: "h", name, x: scaled(chances, 100), marker: { color } },
      hovertemplate: "%{x:.1f}%",
    });
    const ticks = { tickvals: [...names.keys()], ticktext: shortNames(names, LETTERS).map(asText) };
    return {
      title: `This case, ${count(t, "step")} on`,
      conditions: found.path.map(({ name }) => short(name)).join(" → "),
      data: [
        bars("Knowing the path", withPath, look.prediction),
        bars("Only the last state", without, translucent(look.muted, 0.35)),
      ],
      layout: {
        xaxis: axis("Chance (%)"),
        yaxis: axis("End state", { ...ticks, autorange: "reversed", showgrid: false, zeroline: false }),
        hovermode: "y unified",
      },
      summary: `Likeliest: ${short(names[0])}, ${rate(withPath[0], 1)}. The last state alone gives it ${rate(without[0], 1)}.`,
      table: () => ({ state: names, with_path: withPath, last_state_only: without }),
    };
  });
}
