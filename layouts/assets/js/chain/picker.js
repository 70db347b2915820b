// The choice of chain, as the Network and Improve pages share it.
import { setOptions } from "../core/controls.js";
import { el, fill, onAction, tabMemory } from "../core/dom.js";
import { download } from "../core/downloads.js";
import { count } from "../core/format.js";
import { errands } from "../core/header.js";
import { isRestoring } from "../core/link.js";
import { notify } from "../core/messages.js";
import { app, onSettings, question, set, settings } from "../core/settings.js";
import { unshelve } from "../core/shelf.js";
import { showInGrid } from "./grid.js";
import { openImporter, startImporter } from "./importer.js";

/** `forgotten` are the settings that name states, and what they become when the states are others. */
export async function startPicker(exportTask, forgotten) {
  if (settings.source === "own" && !(await unshelve(settings.chain))) {
    notify(
      "This link's chain was too large to travel in it, and stays in the sender's browser. Ask for the saved file. The ring network is shown instead.",
    );
    set({ source: "ring", chain: "", ...forgotten });
  }
  startImporter(forgotten);
  let source = settings.source;
  onSettings((changed) => {
    // A chain that is not in use stays out of the link, and waits in this tab to be chosen again.
    if (settings.chain) tabMemory.write("own-chain", settings.chain);
    const chain = settings.source === "own" ? settings.chain || tabMemory.read("own-chain") : "";
    if (chain === null) {
      set({ source });
      return openImporter();
    }
    // The importer knows whether its chain has the same states, and the history's settings fit already.
    const others =
      (settings.source !== source || changed.includes("n")) && !changed.includes("chain") && !isRestoring();
    source = settings.source;
    set({ chain, ...(others && { node: 0, ...forgotten }) });
  });
  onAction("download-chain", ({ format }) => {
    const use = ({ file }) => download(`inferability-chain.${format}`, file);
    errands.want(exportTask, question(exportTask, { format }), "Writing the file", { use, afresh: true });
  });
}

let shownLabels = "";

/** Says what the chain is, once the server has described it. */
export function describeChain(chain) {
  const notes =
    chain.notes.length > 0 &&
    el(
      "details",
      {},
      el("summary", {}, "Notes"),
      chain.notes.map((note) => el("p", {}, note)),
    );
  const drawn =
    settings.source === "ring" &&
    ["n", "beta", "seed"].every((name) => settings[name] === app.schema[name].default);
  fill(
    "chain-about",
    `${count(chain.n, "state")}, ${count(chain.links, "link")}${drawn ? ", like the paper's" : ""}. ${chain.notice}`,
    notes,
  );
  if (JSON.stringify(chain.labels) !== shownLabels)
    setOptions(
      "node",
      chain.labels.map((label, value) => ({ label, value })),
    );
  shownLabels = JSON.stringify(chain.labels);
  if (settings.node >= chain.n) set({ node: chain.n - 1 });
  showInGrid(chain);
}
