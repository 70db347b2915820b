// The folded parts of Share, which take the page elsewhere. They load when it is first opened.
import { settings } from "../core/settings.js";
import { slidePanel } from "./slide-panel.js";

export const elsewhere = () => ["embed" in settings && slidePanel()];
