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
  if (!data) return;
  startSettings(data);
  startTheme();
  const [page] = await Promise.all([
    import(`./pages/${data.page}/page.js`),
    until(() => document.querySelector("#page h1")),
  ]);
  buildInertMarkup();
  document.title = `${document.querySelector("#page h1").textContent} · Inferability Lab`;
  data.notices.forEach(notify);
  startControls();
  startLink();
  startHeader();
  startFormulas();
  startPrinting();
  await page.start();
}
