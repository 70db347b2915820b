// The teacher's controls: a bar that says what the clicker does next, and a dialog for the rest.
import { button, el, strong } from "../../core/dom.js";
import { spaced } from "../line.js";
import { ownClasses } from "../memory.js";
import { classList } from "./class-list.js";
import { invitation } from "./lobby.js";
import { element, refill } from "./refill.js";

/** @typedef {import("./page.js").Lectern} Lectern */

export const dialog = el(
  "dialog",
  { id: "class-players", class: "card", "aria-label": "Manage the class" },
  ["class-tools", "class-invitation", "class-names", "class-list"].map((id) => el("div", { id })),
);

/** @param {Lectern} lectern */
export function drawBar(lectern) {
  const { code, view, steer } = lectern;
  if (!dialog.isConnected) document.body.append(dialog);
  refill("class-bar", [code, view.turn], () => {
    const stages = Object.entries(view.stages).map(([value, title]) =>
      el("option", { value, selected: value === view.stage }, title),
    );
    const { back, forward } = view.moves;
    const go = ({ target }) => steer({ stage: target.value });
    const pause = { id: "class-pause", "aria-pressed": String(view.paused), title: "Or press B" };
    return [
      el("span", { class: "class-code" }, strong(spaced(code)), " · ", el("span", { id: "class-joined" })),
      button("Manage", () => dialog.showModal(), "", { id: "class-manage" }),
      button(view.paused ? "Resume" : "Pause", () => steer({ paused: !view.paused }), "", pause),
      el("select", { id: "class-stage", class: "field", "aria-label": "Go to", onchange: go }, stages),
      back && button(`‹ ${back}`, () => steer({ way: "back" }), "", { id: "class-back", title: "Page Up" }),
      forward &&
        button(`${forward} ›`, () => steer({ way: "forward" }), "primary", {
          id: "class-forward",
          title: "Page Down",
        }),
    ];
  });
  element("class-joined").textContent = view.paused
    ? "Paused"
    : `${view.players.length.toLocaleString("en")} joined`;
  drawDialog(lectern);
}

/** @param {Lectern} lectern */
function drawDialog(lectern) {
  const { view, steer, download, leave, lead } = lectern;
  const end = () => {
    dialog.close();
    steer({ stage: "end" });
  };
  refill("class-tools", [lectern.code, view.joining], () => [
    button(view.joining ? "Close joining" : "Open joining", () => steer({ joining: !view.joining }), "", {
      id: "class-joining",
    }),
    button("Download answers", download),
    button("End the class", end),
    button("Back to Learn", leave, "", { title: "The class goes on." }),
    button("Done", () => dialog.close(), "primary", { autofocus: "" }),
  ]);
  invitation("class-invitation", lectern);
  // A removed player's name stays in its place, so that no other moves under the pointer.
  refill("class-names", [lectern.code, view.players, view.removed], () =>
    [...view.players, ...view.removed].sort().map((name) => {
      const isRemoved = view.removed.includes(name);
      const [act, sign, label] = isRemoved ? ["restore", "↩", "Bring back"] : ["remove", "✕", "Remove"];
      const named = {
        id: `player-${name.replaceAll(" ", "-")}`,
        "aria-label": `${label} ${name}`,
        title: label,
      };
      return button(`${name} ${sign}`, () => steer({ [act]: name }), `chip ${act}`, named);
    }),
  );
  const others = ownClasses().filter(({ code }) => code !== lectern.code);
  refill(
    "class-list",
    others,
    () => others.length > 0 && [el("h3", {}, "Other classes"), classList(others, lead)],
  );
}
