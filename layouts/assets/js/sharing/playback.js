// In a file, recorded answers stand in for the server, and this module for Dash.
import { channelChanged } from "../core/channel.js";
import { settings } from "../core/settings.js";

const NOT_RECORDED = "This file has room for clicks on states only near the λ that it opens on.";

/**
 * A question's name in a recording.
 * @type {(task: string, question: Record<string, any>) => string}
 */
export function recordedAs(task, question) {
  const { lam } = question;
  const asked = Object.entries({ ...question, lam: lam?.toFixed?.(4) });
  return JSON.stringify([task, asked.filter(([, value]) => value != null).sort()]);
}

/** Moves λ to the stop that its slider shows, and says whether that was a move. */
function wentToAStop() {
  const { lam } = settings;
  document.querySelector("#lam-track input")?.dispatchEvent(new Event("input"));
  return settings.lam !== lam;
}

/** @param {Record<string, string>} answers */
export function playBack(answers) {
  /** @type {(request: any) => any} */
  const replyTo = (request) => {
    const payload = answers[recordedAs(request.task, request.question)];
    if (payload) return { state: "done", payload };
    if ("lam" in request.question && wentToAStop()) return { state: "cancelled" };
    return { state: "refused", message: NOT_RECORDED };
  };
  /** @type {(id: unknown, props: {data?: any}) => void} */
  const setProps = (id, { data }) => {
    const channel = String(id).match(/^(.*)-request$/)?.[1];
    if (channel) queueMicrotask(() => channelChanged(channel, { ...replyTo(data), serial: data.serial }));
  };
  window.dash_clientside = { set_props: setProps };
}
