// The open cases. Their ids, and any search for one, stay out of the settings and so out of links and storage.
import { stateFinder } from "../../chain/state-finder.js";
import { keptOnServer } from "../../core/attachments.js";
import { button, byId, chooseFile, el, fill, say } from "../../core/dom.js";
import { offerTable } from "../../core/downloads.js";
import { findingLine, findingLines } from "../../core/findings.js";
import { errands, handlers } from "../../core/header.js";
import { notify } from "../../core/messages.js";
import { pagedTable } from "../../core/paged-table.js";
import { onSettings, redraw, set, settings } from "../../core/settings.js";
import { originOf } from "../../core/shelf.js";
import { look } from "../../core/theme.js";
import { axis, chart, goalLine, line, scaled, thinLine } from "../../figures/chart.js";
import { setEmpty, setWaiting, update } from "../../figures/figure.js";
import { askForTheRest, caseQuestion, cases, chosenCase } from "./questions.js";
import { chanceBar, numbers } from "./table.js";
import { rate, short } from "./words.js";

const FRESH_VIEW = { sort: "", descending: false, search: "", page: 1 };

/** @type {import("../../core/shelf.js").Origin | undefined} */
let origin;
/** Why the file that was named could not be used, and the one that was last chosen. */
let [fault, chosenFile] = ["", /** @type {File | null} */ (null)];

/** @param {Record<string, unknown>} changes */
function change(changes) {
  caseQuestion.more = { ...FRESH_VIEW, ...caseQuestion.more, ...changes };
  askForTheRest();
  redraw();
}

/** @type {(handle: string | undefined, name?: string) => void} */
function useFile(handle, name = origin?.file ?? "") {
  fault = "";
  change({ file: handle ? { ...origin?.options, name, content: handle } : null });
}

async function findTheFile() {
  const { chain } = settings;
  [caseQuestion.more, chosenFile, chosenCase.id] = [null, null, ""];
  const found = chain ? await originOf(chain) : undefined;
  if (chain !== settings.chain) return;
  origin = found;
  useFile(origin?.upload);
}

function askForTheFile() {
  const open = (/** @type {File} */ file) =>
    keptOnServer(file).then(
      (handle) => {
        chosenFile = file;
        useFile(handle, file.name.slice(-255));
      },
      () => notify("The file could not be sent. Please try again."),
    );
  const text = `${fault} Ids and times are not stored with a chain, so the cases are only numbered.`;
  return findingLine(text.trim(), [
    button(`Open ${origin?.file || "the file"} again`, () => chooseFile(open), "chip"),
    fault && chosenFile
      ? [" ", button("Import it instead", () => handlers.openFile(chosenFile), "chip")]
      : null,
  ]);
}

/** @type {(time: number) => string} */
const amount = (time) => time.toLocaleString("en", { maximumSignificantDigits: time < 10 ? 2 : 3 });

/** @type {(found: Answers.CasesAnswer, k: number) => HTMLElement} */
function caseRow({ texts, numbers: figures, paths, arrived }, k) {
  const [id, path, next, remark] = [texts.id[k] ?? "", paths[k].join("-"), texts.next[k], texts.remark[k]];
  const choose = () => {
    Object.assign(chosenCase, { id, path });
    set({ path });
    redraw();
    requestAnimationFrame(() => byId("remembered").scrollIntoView({ block: "nearest" }));
  };
  const state = texts.state[k] ?? "";
  const current = id === chosenId();
  const [left, low, high] = ["", "_low", "_high"].map((end) => figures[`time_left${end}`]?.[k]);
  const range = () => `${amount(low)} ${Number.isFinite(high) ? `to ${amount(high)}` : "or more"}`;
  /** @type {(value: number | undefined, shown: () => unknown) => unknown} */
  const cell = (value, shown) => value !== undefined && el("td", {}, Number.isNaN(value) ? "–" : shown());
  return el(
    "tr",
    { class: current && "current", onclick: choose },
    el("th", { scope: "row" }, button(id, null, "plain", { "aria-pressed": String(current) })),
    cell(figures.chance?.[k], () => (arrived[k] ? "Already" : chanceBar(figures.chance[k]))),
    cell(left, () => [amount(left), el("span", { class: "interval" }, ` (${range()})`)]),
    el(
      "td",
      { class: "text", title: state },
      short(state, 18),
      remark && el("div", { class: "help" }, remark),
    ),
    el(
      "td",
      { class: "text", title: next },
      next === null ? "–" : `${short(next, 16)} (${rate(figures.next_chance[k], 0)})`,
    ),
    cell(figures.cases?.[k], () => amount(figures.cases[k])),
  );
}

/** The case whose path the path builder shows, if it is one. */
export const chosenId = () => (settings.path === chosenCase.path ? chosenCase.id : "");

/** @type {(frame: import("./table.js").Frame, found: Answers.CasesAnswer) => void} */
function showCases(frame, found) {
  const { summary, record, paging, texts, numbers: figures, time_unit: unit } = found;
  const ranked = figures.chance && !paging.sort && paging.page === 1 && paging.matching === paging.total;
  const likely = found.arrived.filter((there, k) => !there && figures.chance?.[k] > 0).length;
  const leads = ranked && likely === texts.id.length && paging.pages > 1;
  const lead = leads ? summary.replace(/\.$/, `; these ${likely} are the likeliest.`) : summary;
  const choose = !figures.chance && paging.total > 0 ? "Choose an outcome to rank them by. " : "";
  say("cases-lead", lead, choose + record);
  const others = found.findings.filter(({ code }) => code !== "no ids" || caseQuestion.more?.file);
  const lacksFile = settings.source === "own" && !caseQuestion.more?.file && paging.total > 0;
  fill("cases-verdict", lacksFile && askForTheFile(), findingLines(others));
  const since = found.from_log_end ? "the end of the log" : "the case's last row";
  const about = `From ${since}: the median, and the range in which 80% end`;
  const columns = [
    { key: "id", heading: "Case", text: true },
    figures.chance && {
      key: "chance",
      heading: "Chance",
      about: `Of getting to ${found.outcome.join(" or ")}`,
    },
    figures.time_left && {
      key: "time_left",
      heading: `${unit ? `${unit[0].toUpperCase()}${unit.slice(1)}s` : "Time"} left (80% range)`,
      about,
    },
    { key: "state", heading: "Now in", text: true },
    { key: "next", heading: "Next", text: true },
    figures.cases && { key: "cases", heading: "Cases", about: "How many cases the row stands for" },
  ].filter(Boolean);
  const rows = texts.id.map((_, k) => caseRow(found, k));
  frame.show(paging, columns, rows, "No case is open.");
  byId("outcome-finder")
    .querySelector("input")
    ?.setAttribute(
      "placeholder",
      found.outcome.length ? `Outcome: ${found.outcome.join(", ")}` : "Choose an outcome",
    );
}

/** @param {number[][]} bins */
function drawCalibration(bins) {
  const [said, happened, shares] = bins;
  chart("calibration", [bins], () => {
    const size = shares.map((share) => (5 + 22 * Math.sqrt(share)) * look.scale);
    const marks = { mode: "markers", marker: { color: look.prediction, size } };
    const hovertemplate = "Said %{x:.0f}%, and %{y:.0f}% did<extra></extra>";
    const k = shares.indexOf(Math.max(...shares));
    return {
      data: [
        line("", [0, 100], [0, 100], thinLine(look.muted), { hoverinfo: "skip" }),
        line("", scaled(said, 100), scaled(happened, 100), goalLine("prediction"), {
          ...marks,
          hovertemplate,
        }),
      ],
      layout: {
        xaxis: axis("Forecast (%)", { range: [-5, 105] }),
        yaxis: axis("Got there (%)", { range: [-5, 105] }),
        showlegend: false,
        hovermode: "closest",
      },
      conditions: "held-out cases",
      summary: `On the line, a forecast is right. Larger dots hold more: in the largest it said ${rate(said[k], 0)}, and ${rate(happened[k], 0)} got there.`,
      table: () => ({ forecast: said, happened, share: shares }),
    };
  });
}

/** @param {import("./table.js").Frame} frame */
export function drawCases(frame) {
  if (cases.refusal && caseQuestion.more?.file) {
    fault = cases.refusal;
    return change({ file: null });
  }
  const found = cases.result;
  if (found) update("cases", [found, chosenId(), fault], () => showCases(frame, found));
  if (cases.refusal) fill("cases-verdict", findingLine(cases.refusal));
  if (found?.bins) drawCalibration(found.bins);
  setWaiting("calibration", cases.foreign || !cases.current);
  const stopped = !cases.current && cases.offer;
  const why = found?.outcome.length ? "Too few cases have ended to tell." : "Choose an outcome to see it.";
  const empty = found && !found.bins && { text: why };
  setEmpty(
    "calibration",
    stopped ? { text: "Not worked out yet.", label: "Work it out", onclick: stopped } : empty,
  );
}

const allRows = () =>
  cases.result &&
  new Promise((resolve) => {
    const use = (/** @type {Answers.CasesAnswer} */ { texts: { remark, ...texts }, ...all }) => {
      const named = (/** @type {string} */ key) =>
        key.replace("time", all.time_unit ? `${all.time_unit}s` : "time");
      const figures = Object.entries(all.numbers).map(([key, values]) => [named(key), numbers(values)]);
      resolve({ ...texts, ...Object.fromEntries(figures), remark });
    };
    errands.want("cases", { ...cases.answered, all_rows: true }, "Listing every case", { use, afresh: true });
  });

export function startCases() {
  const finder = stateFinder({
    label: "Outcome",
    placeholder: "Outcome",
    onChoose: (state) => {
      finder.show(null);
      if (state === null) return;
      set({ targets: String(state) });
      change({ sort: "", page: 1 });
    },
  });
  fill("outcome-finder", finder.element);
  offerTable("cases", allRows);
  onSettings((changed) => (!changed.length || changed.includes("chain")) && findTheFile());
  addEventListener("chain-imported", findTheFile);
  const view = { get: () => caseQuestion.more ?? FRESH_VIEW, set: change };
  return pagedTable("cases", { name: "The forecast for each case", searchFor: "Find a case" }, view);
}
