// Starts a page once Dash has put its components in place.
import { startControls } from "./core/controls.js";
import { startFormulas } from "./core/formulas.js";
import { startHeader } from "./core/header.js";
import { buildInertMarkup } from "./core/inert.js";
import { startLink } from "./core/link.js";
import { notify } from "./core/messages.js";
import { startSettings } from "./core/settings.js";
import { startTheme } from "./core/theme.js";
import { until } from "./core/dom.js";
import { startPrinting } from "./figures/printing.js";

export { controlsChanged } from "./core/controls.js";
export { channelChanged } from "./core/channel.js";

export async function boot(data) {
  document.documentElement.toggleAttribute("data-embed", Boolean(data?.settings.embed));
  if (!data) return;
  startSettings(data);
  startTheme();
  const [page] = await Promise.all([
    import(`./pages/${data.page}/page.js`),
    until(() => document.querySelector("#page h1")),
  ]);
  const recordingJob = window.frameElement?.recordingJob;
  if (recordingJob) (await import("./sharing/recording.js")).startRecording(recordingJob, data, page.details);
  buildInertMarkup();
  document.title = `${document.querySelector("#page h1").textContent} · Inferability Lab`;
  data.notices.forEach(notify);
  startControls();
  // A slide leaves alone the history of the page that frames it, and how this tab's other pages open.
  if (!data.settings.embed) startLink();
  startHeader();
  startFormulas();
  startPrinting();
  const slide = data.settings.embed && (await import("./sharing/slide.js"));
  await page.start();
  if (slide) slide.startSlide(data.recorded?.wholePage);
}
