// What a file cannot tell and its owner can: how its cases end, what its weights and times mean, which rows count.
import { el } from "../core/dom.js";
import { columnName } from "./roles.js";

/**
 * @typedef {import("./reading-options.js").Options} Options
 * @typedef {import("./reading-options.js").Situation} Situation
 * @typedef {(name: string, value: unknown) => void} OnChange
 * @typedef {[words: string, checked: boolean, choose: () => void]} Answer
 */

const OTHER_END = "(other end)";

/** @type {(type: "radio" | "checkbox", question: string, answers: Answer[]) => HTMLElement} */
function ask(type, question, answers) {
  const items = answers.map(([words, checked, onchange]) => {
    const input = el("input", { type, name: question, value: words, checked: checked && "", onchange });
    return el("label", {}, input, words);
  });
  return el("fieldset", { class: "choices" }, el("legend", {}, question), el("div", {}, items));
}

/** @type {(question: string, all: readonly string[], some: readonly string[], use: (some: string[]) => void) => HTMLElement} */
function ticks(question, all, some, use) {
  const toggled = (/** @type {string} */ one) => all.filter((each) => some.includes(each) !== (each === one));
  /** @type {Answer[]} */
  const answers = all.map((one) => [one || "(empty)", some.includes(one), () => use(toggled(one))]);
  return ask("checkbox", question, answers);
}

/** @type {(options: Options, situation: Situation, change: OnChange) => (HTMLElement | false)[]} */
function ending({ end }, { offers, states }, change) {
  const [counted, telling] = [Object.keys(offers?.ends ?? {}), Object.entries(offers?.end_columns ?? {})];
  if (!offers?.open_ended && !counted.length && !telling.length && !end) return [];
  const columns = end instanceof Object ? Object.values(end).filter((column) => column !== null) : [];
  // It must not join a state that the file has already.
  const added = end instanceof Object ? Object.keys(end) : [end];
  const isFree = (/** @type {string} */ state) => added.includes(state) || !states.includes(state);
  const name = ["(end)", "(end of case)"].find(isFree) ?? "(end)";
  /** @type {Answer[]} */
  const answers = [
    ["They were only no longer watched", !end, () => change("end", undefined)],
    ["They ended: add that as a state", typeof end === "string", () => change("end", name)],
  ];
  if (counted.length)
    answers.push([
      `They ended in ${counted.join(" or ")}`,
      columns.length > 1,
      () => change("end", offers?.ends),
    ]);
  for (const [heading, column] of telling) {
    const namesNoOutcome = /date|time|day|_at$|_on$|^column \d/i.test(heading) || !isFree(heading);
    const choose = () => change("end", { [namesNoOutcome ? name : heading]: column });
    answers.push([`“${heading}” says which have ended`, String(columns) === String(column), choose]);
  }
  const { [OTHER_END]: rest, ...told } = columns.length === 1 ? end : {};
  return [
    ask("radio", "What became of cases after their last state?", answers),
    columns.length === 1 &&
      ask("radio", "And those for which it is empty, 0 or no?", [
        ["They are still open", rest === undefined, () => change("end", told)],
        ["They ended in another way", rest === null, () => change("end", { ...told, [OTHER_END]: null })],
      ]),
  ];
}

/** @type {(options: Options, situation: Situation, change: OnChange) => HTMLElement | false} */
function weighting({ weights }, { offers }, change) {
  const taken = weights ?? offers?.weights;
  return (
    Boolean(taken) &&
    ask("radio", "What does a weight mean?", [
      ["So many identical cases", taken === "copies", () => change("weights", "copies")],
      ["One case, weighted as in a survey", taken === "survey", () => change("weights", "survey")],
    ])
  );
}

/** @type {(options: Options, situation: Situation, change: OnChange) => (HTMLElement | false)[]} */
function timing(options, { exact: proposed, states, roles }, change) {
  const exact = options.exact ?? proposed;
  if (exact === null || !roles?.time) return [];
  const some = Array.isArray(exact);
  return [
    ask("radio", "What are the times?", [
      ["Visits: changes came in between", exact === false, () => change("exact", false)],
      ["Visits, but exact for some states", some, () => change("exact", [])],
      ["The moments of change", exact === true, () => change("exact", true)],
    ]),
    some &&
      ticks("Entered at exactly the time given, as death is", states, exact, (names) =>
        change("exact", names),
      ),
  ];
}

/** @type {(options: Options, situation: Situation, change: OnChange) => HTMLElement[]} */
function filtering(options, { offers, preview }, change) {
  /** @type {[number | string, string[]][]} */
  const where = options.where ?? [];
  return where.map(([named, kept], k) => {
    const column = typeof named === "number" ? named : (preview?.headings.indexOf(named) ?? -1);
    const all = offers?.filters[column] ?? kept;
    const use = (/** @type {string[]} */ values) => change("where", where.with(k, [named, values]));
    return ticks(`Keep the rows whose ${columnName(preview, column)} is`, all, kept, use);
  });
}

/**
 * @param {OnChange} onChange
 * @returns {{element: HTMLElement, show: (options: Options, situation: Situation) => void}}
 */
export function readingQuestions(onChange) {
  const element = el("div", { class: "reading-questions" });
  /** @type {(options: Options, situation: Situation) => void} */
  const show = (options, situation) => {
    const focused = element.querySelector("input:focus");
    const asked = [timing, ending, weighting, filtering].flatMap((each) =>
      each(options, situation, onChange),
    );
    element.replaceChildren(...asked.filter(Boolean));
    const inputs = [...element.querySelectorAll("input")];
    inputs.find(({ name, value }) => name === focused?.name && value === focused.value)?.focus();
  };
  return { element, show };
}
