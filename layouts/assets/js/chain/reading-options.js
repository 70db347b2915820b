// The reader's options besides the columns' roles. Each is shown only where it can apply.
import { el } from "../core/dom.js";
import { parseNumber } from "../core/format.js";
import { columnName } from "./roles.js";

/**
 * @typedef {Record<string, any>} Options As `read_chain` takes them; one that is left out is detected.
 *
 * @typedef {object} Situation
 * @property {Answers.FilePreview | null} preview
 * @property {import("./roles.js").Roles | null} roles
 * @property {string | null} kind What the file was read as, or null if it was not read.
 * @property {Answers.NewRates | null} rates What it was read as, if that was rates.
 * @property {Answers.Offers | null} offers The latest that a reading made.
 * @property {boolean | readonly string[] | null} exact What a fit took its times to be.
 * @property {readonly string[]} states
 * @property {boolean} pasted
 *
 * @typedef {object} Field
 * @property {string} label
 * @property {(situation: Situation) => unknown} applies
 * @property {(situation: Situation) => string[][]} [choices] Values and their names, for a menu.
 * @property {(text: string) => unknown} [parse] NaN marks the text as wrong.
 * @property {(situation: Situation) => unknown} [detected] What holds while the option is left out.
 * @property {string} [unset] The menu's name for leaving it out, where nothing is detected.
 */

// A date in figures whose order is not plain from a leading four-digit year.
const DATE = /(^|\s)\d\d?[-/. ]\d\d?[-/. ]\d\d/;
const KINDS = {
  probabilities: "Probabilities",
  percentages: "Percentages",
  counts: "Counts or weights",
  rates: "Rates",
  edges: "Edges (links)",
  sequences: "Sequences",
};
const PAUSES = {
  "5min": "Over 5 minutes",
  "30min": "Over 30 minutes",
  "2h": "Over 2 hours",
  "1day": "Over a day",
  "7days": "Over a week",
  "30days": "Over 30 days",
  "366days": "Over a year",
};
const ENCODINGS = {
  "utf-8": "UTF-8",
  "utf-16": "UTF-16",
  cp1252: "Western European",
  mac_roman: "Western (old Mac)",
  cp850: "Western (DOS)",
  cp1250: "Central European",
  cp1257: "Baltic",
  cp1251: "Cyrillic",
  "koi8-r": "Cyrillic (KOI8)",
  cp1253: "Greek",
  cp1254: "Turkish",
  cp1255: "Hebrew",
  cp1256: "Arabic",
  cp874: "Thai",
  cp1258: "Vietnamese",
  gb18030: "Chinese, simplified",
  big5: "Chinese, traditional",
  cp932: "Japanese (Shift JIS)",
  euc_jp: "Japanese (EUC)",
  cp949: "Korean",
};

/** @type {(names: Record<string, string>) => () => string[][]} */
const among = (names) => () => Object.entries(names);
/** @param {Situation} situation */
const maybeMatrix = ({ roles, kind }) => !roles && kind !== "edges" && kind !== "sequences";
/** @type {(value: number, fits: boolean) => number} */
const checked = (value, fits) => (fits ? value : NaN);

/** @type {Record<string, Field>} */
const FIELDS = {
  sheet: {
    label: "Sheet",
    applies: ({ preview }) => (preview?.sheets.length ?? 0) > 1,
    choices: ({ preview }) => preview?.sheets.map((title) => [title, title]) ?? [],
    detected: ({ preview }) => preview?.sheet,
  },
  kind: { label: "Kind", applies: () => true, choices: among(KINDS), detected: ({ kind }) => kind },
  orientation: {
    label: "Orientation",
    applies: (situation) => maybeMatrix(situation) || situation.roles?.states,
    choices: among({ rows: "Rows", columns: "Columns" }),
  },
  continuous: {
    label: "Time",
    applies: ({ kind, roles }) => kind === "rates" || roles?.time || roles?.states,
    choices: among({ false: "Steps", true: "Continuous (rates)" }),
    parse: (text) => text === "true",
    detected: ({ kind, rates }) => kind && String(Boolean(rates)),
  },
  time_unit: {
    label: "Rates per",
    applies: ({ rates }) => rates?.time_unit,
    choices: () => ["second", "minute", "hour", "day", "week", "month", "year"].map((unit) => [unit, unit]),
    detected: ({ rates }) => rates?.time_unit,
  },
  filter: {
    label: "Filter rows",
    applies: ({ offers }) => Object.keys(offers?.filters ?? {}).length,
    choices: ({ offers, preview }) =>
      Object.keys(offers?.filters ?? {}).map((column) => [column, `By ${columnName(preview, +column)}`]),
    unset: "Choose a column",
  },
  repeats: {
    label: "Repeated states",
    applies: ({ offers }) => offers?.repeats,
    choices: among({ merge: "Are one visit" }),
    unset: "Are steps",
  },
  session_gap: {
    label: "Split at pauses",
    applies: ({ offers }) => offers?.session_gap,
    choices: among(PAUSES),
    unset: "Never",
  },
  bins: {
    label: "Bins, or cuts",
    applies: ({ kind, states }) => kind === "sequences" && !states.map(parseNumber).some(Number.isNaN),
    parse: (text) => (/^\d+$/.test(text) ? Number(text) : text.split(/,?\s+|;\s*/).map(parseNumber)),
    detected: () => "such as 5, or -1 0 2.5",
  },
  lag: {
    label: "Lag",
    applies: ({ kind, rates }) => kind === "sequences" && !rates,
    parse: (text) => checked(Number(text), /^[1-9]\d{0,8}$/.test(text)),
    detected: () => 1,
  },
  time_step: {
    label: "Time step",
    applies: ({ kind, rates }) => kind === "rates" && !rates,
    parse: (text) => checked(parseNumber(text), parseNumber(text) > 0),
    detected: () => 1,
  },
  date_order: {
    label: "Dates",
    applies: ({ roles, preview }) =>
      roles?.time?.some((column) => preview?.rows.some((row) => DATE.test(row[column]))),
    choices: among({ dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" }),
  },
  decimal: {
    label: "Decimal mark",
    applies: (situation) => maybeMatrix(situation) || situation.roles?.weight,
    choices: among({ ".": "Point", ",": "Comma" }),
  },
  missing: {
    label: "Missing values",
    applies: ({ roles, kind }) => (roles && !roles.from) || kind === "sequences",
    parse: (text) => text.split(/[,;]/).map((mark) => mark.trim()),
    detected: () => "such as -1, ?",
  },
  letter_case: {
    label: "Letter case",
    applies: () => false, // until a question has set it
    choices: among({ keep: "a and A differ", ignore: "a and A are one" }),
  },
  header_rows: {
    label: "Heading rows",
    applies: ({ preview }) => preview?.headings.length,
    parse: (text) => checked(Number(text), /^\d{1,4}$/.test(text)),
    detected: ({ preview }) => preview?.header_rows,
  },
  encoding: {
    label: "Encoding",
    applies: ({ preview, kind, pasted }) => !pasted && (preview ? preview.encoding : !kind),
    choices: among(ENCODINGS),
    detected: ({ preview }) => preview?.encoding,
  },
};

/**
 * @param {Field} field
 * @param {Situation} situation
 * @param {string} value
 */
function menuOptions(field, situation, value) {
  const names = new Map(/** @type {[string, string][]} */ (field.choices?.(situation)));
  if (value && !names.has(value)) names.set(value, value);
  const detected = String(field.detected?.(situation) ?? "");
  const automatic = detected && !value ? `Detected: ${names.get(detected) ?? detected}` : "Detect";
  return [["", field.unset ?? automatic], ...names].map(([each, name]) => new Option(name, each));
}

/**
 * @param {(name: string, value: unknown) => void} onChange Gets undefined for an option to be detected.
 * @returns {{element: HTMLElement, show: (options: Options, situation: Situation) => void}}
 */
export function readingOptions(onChange) {
  const controls = Object.entries(FIELDS).map(([name, field]) => {
    const onchange = () => {
      const text = field.parse ? input.value.trim() : input.value;
      const value = text ? (field.parse?.(text) ?? text) : undefined;
      input.ariaInvalid = String([value].flat().some(Number.isNaN));
      if (input.ariaInvalid === "false") onChange(name, value);
    };
    const input = el(field.choices ? "select" : "input", {
      class: "field",
      "aria-label": field.label,
      onchange,
    });
    return { name, field, input, holder: el("label", { hidden: "" }, field.label, input) };
  });
  /** @type {(options: Options, situation: Situation) => void} */
  const show = (options, situation) => {
    for (const { name, field, input, holder } of controls) {
      const value = [options[name] ?? []].flat().join(", ");
      holder.hidden = !(field.applies(situation) || value);
      if (field.choices) input.replaceChildren(...menuOptions(field, situation, value));
      else input.placeholder = field.detected?.(situation) ?? "";
      if (field.choices || input !== document.activeElement)
        Object.assign(input, { value, ariaInvalid: null });
    }
  };
  const holders = controls.map(({ holder }) => holder);
  return { element: el("div", { class: "reading-options" }, holders), show };
}
