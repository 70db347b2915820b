// The classes that this browser can lead. Starting another discards none of their keys.
import { button, el, strong } from "../../core/dom.js";
import { download } from "../../core/downloads.js";
import { notify } from "../../core/messages.js";
import { call, messageOf, spaced } from "../line.js";

/** @typedef {import("../memory.js").Ticket} Ticket */

const LIFETIME_SECONDS = 24 * 3600;

/** @param {Ticket} ticket */
export const downloadAnswers = ({ code, key }) =>
  call(`/${code}/answers.csv`, key).then(
    async (response) => download(`class-${code}-answers.csv`, await response.blob(), "text/csv"),
    (error) => notify(messageOf(error)),
  );

/** @type {(tickets: Ticket[], lead: (ticket: Ticket) => void) => HTMLElement[]} */
export const classList = (tickets, lead) =>
  tickets.map((ticket) => {
    const begun = new Date(1000 * (ticket.expires - LIFETIME_SECONDS));
    return el(
      "div",
      { class: "row earlier-class" },
      el(
        "span",
        {},
        strong(spaced(ticket.code)),
        `, begun at ${begun.toLocaleTimeString([], { timeStyle: "short" })}`,
      ),
      button("Its answers", () => downloadAnswers(ticket), "chip"),
      button("Rejoin it", () => lead(ticket), "chip"),
    );
  });
