// The parts of Share that take the page elsewhere. They load when it is first opened.
import { settings } from "../core/settings.js";
import { paperPanel } from "./paper-panel.js";
import { pythonPanel } from "./python-panel.js";
import { slidePanel } from "./slide-panel.js";

export const elsewhere = () => ["embed" in settings && slidePanel(), paperPanel(), pythonPanel()];
