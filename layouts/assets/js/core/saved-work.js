// A page's whole state as one JSON file. Opening it goes through a link, so the server checks it alike.
import { adoptMaterial, materialToSave } from "../classroom/material.js";
import { download } from "./downloads.js";
import { linkTo, linkedSettings, openLink } from "./link.js";
import { notify } from "./messages.js";
import { app } from "./settings.js";
import { isShelved, shelve, unshelve, withMemory } from "./shelf.js";

const FORMAT = "inferability-work";
const VERSION = 4;

export async function saveWork({ name = `inferability-${app.page}.json` } = {}) {
  const values = linkedSettings();
  const packed = values.chain && (await unshelve(values.chain));
  if (values.chain) Object.assign(values, { chain: packed ? withMemory(packed) : "", substates: "" });
  const work = { format: FORMAT, version: VERSION, page: app.page, settings: values };
  if (app.page === "learn") work.class = materialToSave();
  download(name, `${JSON.stringify(work, null, 2)}\n`, "application/json");
}

export const isSavedWork = async (file) => (await file.slice(0, 200).text()).includes(`"${FORMAT}"`);

export async function openWork(file) {
  const work =
    file.size > 2 * app.limits.fileBytes
      ? null
      : await file
          .text()
          .then(JSON.parse)
          .catch(() => null);
  const refuse = (reason) => notify(`“${file.name}” was not opened. ${reason}`);
  if (work?.format !== FORMAT) return refuse("It is not work saved by Inferability Lab, or it is damaged.");
  if (work.version > VERSION)
    return refuse(`It has format version ${work.version}, which needs a newer Inferability Lab.`);
  if (
    ![1, 2, 3, VERSION].includes(work.version) ||
    !Object.hasOwn(app.paths, work.page) ||
    !(work.settings instanceof Object)
  ) {
    return refuse("Its version, page or settings are missing.");
  }
  const values = { ...work.settings };
  if (typeof values.chain === "string") {
    const { chain, lasting } = await shelve(values.chain, file.name);
    if (!lasting && isShelved(chain))
      return refuse("Its chain is large, and this browser does not let the page store it.");
    values.chain = chain;
  }
  const fault = "class" in work && adoptMaterial(work.class);
  if (fault) return refuse(fault);
  // A setting that older work lacks takes the default of its own time.
  openLink(linkTo(work.page, values, work.version));
}
