// The choice of chain, as the Network, Analyse and Improve pages share it.
import { el, fill, onAction, tabMemory } from "../core/dom.js";
import { download } from "../core/downloads.js";
import { count } from "../core/format.js";
import { errands } from "../core/header.js";
import { isRestoring } from "../core/link.js";
import { notify } from "../core/messages.js";
import { app, matters, onSettings, question, set, settings } from "../core/settings.js";
import { unshelve } from "../core/shelf.js";
import { evidenceInWords } from "./estimate.js";
import { showInGrid } from "./grid.js";
import { openImporter, startImporter } from "./importer.js";
import { offerModels, startModel } from "./model.js";
import { offerPriors, priorInWords, startPrior, usesPrior } from "./prior.js";
import { rememberNames } from "./state-finder.js";
import { startTeach } from "./teach.js";
import { showTravel } from "./travel.js";

/** @typedef {Record<string, unknown>} Settings */

const OF_ONE_CHAIN = [
  "chain",
  "substates",
  "prior",
  "duration",
  "time_unit",
  "group",
  "memory",
  "seek_memory",
];

/** @param {string} source */
const isOwn = (source) => app.schema.chain.when.source.includes(source);

/** The settings that suit a chain that comes with the dashboard. Only an estimate has observed starts. */
const forExample = () => ({
  chain: "",
  group: null,
  memory: false,
  seek_memory: false,
  prior: settings.prior === "observed" ? "uniform" : settings.prior,
  duration: app.schema.duration.default,
  ...(matters("memory") && !isOwn(settings.source) && { memory: true, prior: "observed", t: 1 }),
});

/**
 * Keeps the settings that depend on the chain in step with the choice of it.
 * @param {Settings} forgotten
 */
function followSource(forgotten) {
  let source = settings.source;
  onSettings((/** @type {string[]} */ changed) => {
    // The importer knows whether its chain has the same states, and the history's settings fit already.
    const fitted = changed.includes("chain") || isRestoring();
    const [previous, otherStates] = [source, { node: 0, ...forgotten }];
    source = settings.source;
    if (source !== previous && !fitted) {
      const choice = isOwn(source) ? tabMemory.read(`choice:${source}`) : forExample();
      if (choice) return set({ ...choice, ...otherStates });
      source = previous;
      set({ source });
      return openImporter();
    }
    // A chain that is not in use stays out of the link, and waits in this tab to be chosen again.
    const kept = Object.fromEntries(OF_ONE_CHAIN.map((name) => [name, settings[name]]));
    if (isOwn(source)) tabMemory.write(`choice:${source}`, kept);
    else set({ chain: "", ...(changed.includes("n") && !fitted && otherStates) });
  });
}

/**
 * @param {string | null} exportTask The task that writes this page's chain as a file.
 * @param {Settings} forgotten The settings that name states, and what they become when the states are others.
 * @param {() => Settings | null} [shownQuestion] The question that the result on screen answers.
 */
export async function startPicker(exportTask, forgotten, shownQuestion = () => question(exportTask)) {
  if (isOwn(settings.source) && !(await unshelve(settings.chain))) {
    const reason = settings.chain.startsWith(app.shelvedPrefix)
      ? "was too large to travel in it, and stays in the sender's browser. Ask for the saved file."
      : "is no longer on the server. Call inferability.show again.";
    notify(`This link's chain ${reason} The ring network is shown instead.`);
    set({ source: "ring", ...forExample(), ...forgotten });
  }
  tabMemory.write(`state-settings:${app.page}`, Object.keys(forgotten));
  startImporter(forgotten);
  followSource(forgotten);
  startPrior();
  startModel();
  startTeach();
  onAction("download-chain", (/** @type {{format: string}} */ { format }) => {
    const shown = shownQuestion();
    if (!shown || !exportTask) return;
    const asked = Object.entries({ ...shown, format }).filter(([name]) =>
      app.tasks[exportTask].includes(name),
    );
    const step = shown.schedule_step ? `-step-${shown.schedule_step}` : "";
    errands.want(exportTask, Object.fromEntries(asked), "Writing the file", {
      use: (/** @type {Answers.ChainFile} */ { file }) =>
        download(`inferability-chain${step}.${format}`, file),
      afresh: true,
    });
  });
}

let described = "";

/**
 * Says what the chain is, once the server has described it.
 * @param {Answers.ChainDescription} chain
 */
export function describeChain(chain) {
  const likePapers =
    settings.source === "ring" &&
    ["n", "beta", "seed"].every((name) => settings[name] === app.schema[name].default);
  const sentences = [
    `${count(chain.n, "state")}, ${count(chain.links, chain.continuous ? "rate" : "link")}${likePapers ? ", like the paper's" : ""}.`,
    chain.notice,
    chain.evidence && evidenceInWords(chain.evidence),
    settings.chain.startsWith(app.shelvedPrefix) &&
      "Too large for a link, so kept in this browser: Save passes it on.",
  ];
  const words = sentences.filter(Boolean).join(" ");
  const notes = chain.notes.map((note) => el("p", {}, note));
  // Drawn again only when it changes, so that open notes stay open.
  const key = JSON.stringify([words, chain.notes, settings.prior, usesPrior(chain)]);
  if (key !== described)
    fill(
      "chain-about",
      `${words} `,
      chain.evidence && usesPrior(chain) && priorInWords(),
      notes.length > 0 && el("details", {}, el("summary", {}, "Notes"), notes),
    );
  described = key;
  rememberNames(chain.labels);
  offerPriors(chain);
  showInGrid(chain);
  offerModels(chain);
  showTravel(chain);
}
