// Takes the chosen chain to the Learn page's game.
import { button, byId, el } from "../core/dom.js";
import { errands } from "../core/header.js";
import { linkAcross, openLink } from "../core/link.js";
import { onSettings, question } from "../core/settings.js";

export function startTeach() {
  const fault = el("p", { id: "teach-error", class: "control-error", role: "alert" });
  const teach = () =>
    errands.want("teach", question("teach"), "Taking the chain to Learn", {
      afresh: true,
      use: (game) => openLink(linkAcross("learn", { ...game, part: "game", network: "before" })),
      refuse: (message) => fault.replaceChildren(message),
    });
  onSettings(() => fault.replaceChildren());
  // With the prior, among the settings that fold away.
  byId("start-near").after(el("div", { class: "control" }, button("Teach with this chain", teach), fault));
}
