// How to join: the QR code, the link and the code, and who has come.
import { button, el, strong } from "../../core/dom.js";
import { redraw } from "../../core/settings.js";
import { spaced } from "../line.js";
import { refill } from "./refill.js";

/** @typedef {import("./page.js").Lectern} Lectern */

const NAMES_SHOWN = 24;
// A computer on several networks has an address on each.
let chosen = 0;

const onlyHere = () =>
  el(
    "p",
    { class: "notice" },
    strong("Phones cannot join yet: this address works only on this computer. "),
    "Stop the server and start it with ",
    el("code", {}, "inferability --host 0.0.0.0"),
    " or ",
    el("code", {}, 'make run ARGS="--host 0.0.0.0"'),
    ", or open this page by the server's network address.",
  );

/** @type {(id: string, lectern: Lectern) => void} */
export function invitation(id, { code, view, invitations }) {
  const { link, image, local } = invitations[chosen % invitations.length];
  const tryAnother = () => {
    chosen++;
    redraw();
  };
  refill(id, [link, view.joining], () =>
    el(
      "div",
      { class: "invitation" },
      el("img", { src: image, alt: "QR code of the link to join" }),
      el(
        "div",
        { class: "stack" },
        el("p", { class: "muted" }, view.joining ? "Scan the square, or open" : strong("Joining is closed.")),
        el("a", { href: link, target: "_blank" }, link.slice(0, -code.length), el("wbr"), strong(code)),
        el("p", { class: "code" }, spaced(code)),
        local && onlyHere(),
        invitations.length > 1 && button("Phones cannot reach it? Try another address", tryAnother),
      ),
    ),
  );
}

/** @param {Lectern} lectern */
export function drawLobby(lectern) {
  const { players } = lectern.view;
  invitation("class-welcome", lectern);
  refill("class-arrivals", [players], () => [
    el("h2", {}, `${players.length.toLocaleString("en")} joined`),
    players.length === 0 &&
      el("p", { class: "muted" }, "No account is needed: each student gets a made-up name."),
    players
      .slice(-NAMES_SHOWN)
      .reverse()
      .map((name) => el("span", { class: "player" }, name)),
  ]);
}
