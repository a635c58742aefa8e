// One click, one command, with an id of its own. Streamlit's reruns play no part.

import { capital, h } from "./dom.js";
import { feed } from "./feed.js";
import { operator, post } from "./session.js";
import { toast } from "./toasts.js";

/** @import { Outcome } from "./frames.js" */
/** @import { CommandName } from "./messages.js" */

/** @typedef {Record<string, unknown>} Arguments */

/** @type {Partial<Record<CommandName, number>>} */
const TIMEOUTS = { start: 95, check: 35 }; // s; a little over the gateway's
const DEFAULT_TIMEOUT = 10;
const HARDWARE = "Use the hardware emergency stop.";
/** @type {Map<Outcome["id"], {resolve: (outcome: Outcome) => void, request: () => void}>} */
const waiting = new Map();

feed.onOutcome = (outcome) => waiting.get(outcome.id)?.resolve(outcome);
// A reply that was due on a connection that broke is asked for again; the command runs once.
feed.addEventListener("connected", () => {
  for (const { request } of waiting.values()) request();
});

/**
 * @param {CommandName} command
 * @param {Arguments} args
 */
function deliver(command, args) {
  // crypto.randomUUID is missing on plain HTTP from another PC.
  const id = [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(36)).join("-");
  const instance = feed.status?.instance;
  const uptime = feed.status && Number.isFinite(feed.age("status")) ? feed.status.uptime + feed.age("status") : 0;
  const rig = feed.rig ?? feed.wanted ?? "";
  const body = { id, token: operator()?.token, rig, instance, uptime, command, arguments: args };
  /** @type {Promise<Outcome>} */
  const answered = new Promise((resolve) => {
    const unanswered = { id, ok: false, message: "no answer from the dashboard's server", warnings: [] };
    setTimeout(() => resolve(unanswered), 1000 * (TIMEOUTS[command] ?? DEFAULT_TIMEOUT));
    const request = () => {
      if (waiting.has(id)) post("acvd/command", body).then(resolve, retry);
    };
    const retry = () => (command === "stop" ? setTimeout(request, 300) : resolve(unanswered));
    waiting.set(id, { resolve, request });
    // A stop goes both ways. The gateway knows it again by its id.
    if (!feed.send(JSON.stringify(body)) || command === "stop") request();
  });
  return answered.finally(() => waiting.delete(id));
}

/**
 * Send a command and show its reply.
 * @param {CommandName} command
 * @param {Arguments} args
 */
export async function send(command, args = {}, label = capital(command)) {
  const slow = setTimeout(() => toast("command", `${label}: waiting for the service`, "wait"), 400);
  const outcome = await deliver(command, args);
  clearTimeout(slow);
  const text = [outcome.message, ...(outcome.ok ? [] : outcome.warnings)].join("; ");
  toast("command", `${label}: ${text}`, outcome.ok ? "good" : "bad");
  return outcome;
}

/** Only the service's signed reply counts as a stop. */
export async function stop() {
  toast("stop", "Stopping", "wait");
  const slow = setTimeout(() => toast("stop", `STOP NOT CONFIRMED yet. ${HARDWARE}`, "alarm"), 1500);
  const { ok, message } = await deliver("stop", {});
  clearTimeout(slow);
  if (ok) toast("stop", `Stop confirmed: ${message}`, "good");
  else toast("stop", `STOP NOT CONFIRMED: ${message}. ${HARDWARE}`, "alarm");
}

/**
 * @param {string} label
 * @param {CommandName} command
 * @param {Arguments} args
 * @param {string | null} title
 */
export function commandButton(label, command, args = {}, title = null) {
  return h("button", { title, onclick: () => send(command, args, label) }, label);
}

/** Why this browser cannot give commands other than stop, abort and note; null if it can. */
export function obstacle() {
  const [me, holder] = [operator(), feed.state?.operator];
  if (!me) return "Log in to operate the rig";
  return holder && holder !== me.name ? `${holder} has control` : null;
}
