// What memory adds: a path that the visitor clicks together, its forecast, and the histories that matter.
import { stateFinder } from "../../chain/state-finder.js";
import { button, byId, el, fill, fillTable, strong } from "../../core/dom.js";
import { count } from "../../core/format.js";
import { set } from "../../core/settings.js";
import { look, translucent } from "../../core/theme.js";
import { asText, axis, chart, scaled } from "../../figures/chart.js";
import { shortNames } from "../../figures/names.js";
import { rate, short } from "./words.js";

const LONGEST_PATH = 50;
const LETTERS = 22;

/** @type {number[]} */
let path = [];

/** @type {(states: number[]) => void} */
const walk = (states) => set({ path: states.slice(0, LONGEST_PATH).join("-") });

export function startPath() {
  const finder = stateFinder({
    label: "Add a state to the path",
    placeholder: "Any state",
    onChoose: (state) => {
      finder.show(null);
      if (state !== null) walk([...path, state]);
    },
  });
  fill("path-finder", finder.element);
}

/** @param {Answers.ForecastAnswer} found */
function showPath(found) {
  path = found.path.map(({ state }) => state);
  const hadFocus = document.activeElement?.closest("#path, #path-onward");
  const steps = found.path.map(({ name }, k) => {
    if (path.length === 1) return short(name);
    const remove = () => walk(path.filter((_, place) => place !== k));
    return [
      k > 0 && "→",
      button(`${short(name)} ×`, remove, "chip primary", { "aria-label": `Remove ${name}` }),
    ];
  });
  fill("path", strong("So far:"), steps);
  const onward = found.onward.map(({ state, name }) =>
    button(`+ ${short(name)}`, () => walk([...path, state]), "chip", { "aria-label": `Add ${name}` }),
  );
  fill("path-onward", onward);
  if (hadFocus) onward[0]?.focus();
}

/** @param {Answers.ForecastAnswer} found */
function showHistories({ histories, path }) {
  const here = short(path[path.length - 1].name);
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
  fill("histories-note", !rows.length && `No observed history clearly changes what follows ${here}.`);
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
