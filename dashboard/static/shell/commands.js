// One click, one command, with an id of its own. Streamlit's reruns play no part.

import { capital, h } from "./dom.js";
import { feed } from "./feed.js";
import { operator, post } from "./session.js";
import { toast } from "./toasts.js";

/** @import { Outcome } from "./frames.js" */
/** @import { CommandName } from "./messages.js" */

/** @typedef {Record<string, unknown>} Arguments */
/** @typedef {Outcome & {repeating?: boolean}} StopOutcome `repeating`: it has no answer yet. */

/** @type {Partial<Record<CommandName, number>>} */
const TIMEOUTS = { start: 95, check: 35 }; // s; a little over the gateway's
const DEFAULT_TIMEOUT = 10;
const HARDWARE = "Use the hardware emergency stop.";
/** @type {Map<Outcome["id"], {resolve: (outcome: Outcome) => void, request: () => void}>} */
const waiting = new Map();
/** @type {Map<string, string>} By rig, the id of this page's latest stop, until it is answered. */
const stopping = new Map();
/** @type {Map<string, StopOutcome>} By rig, what is being shown of a stop that has no answer. */
const unanswered = new Map();

const shownRig = () => feed.rig ?? feed.wanted ?? "";

feed.onOutcome = (outcome) => {
  if (outcome.id !== "stop") waiting.get(outcome.id)?.resolve(outcome);
  else if (!stopping.has(shownRig())) showStop(shownRig(), outcome); // given on another page
};
// A reply that was due on a connection that broke is asked for again; the command runs once.
feed.addEventListener("connected", () => {
  for (const { request } of waiting.values()) request();
  // If the server is still repeating another page's stop, it will say so again.
  for (const [rig, last] of unanswered) {
    if (!stopping.has(rig)) showStop(rig, { ...last, message: "no answer was seen", repeating: false });
  }
});

/**
 * @param {CommandName} command
 * @param {Arguments} args
 */
function click(command, args) {
  // crypto.randomUUID is missing on plain HTTP from another PC.
  const id = [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(36)).join("-");
  const instance = feed.status?.instance;
  const uptime = feed.status && Number.isFinite(feed.age("status")) ? feed.status.uptime + feed.age("status") : 0;
  return { id, token: operator()?.token, rig: shownRig(), instance, uptime, command, arguments: args };
}

/** @param {ReturnType<typeof click>} body */
function deliver(body) {
  const { id, command } = body;
  /** @type {Promise<StopOutcome>} */
  const answered = new Promise((resolve) => {
    const message = "no answer from the dashboard's server";
    const giveUp = () => resolve({ id, ok: false, message, warnings: [], repeating: command === "stop" });
    setTimeout(giveUp, 1000 * (TIMEOUTS[command] ?? DEFAULT_TIMEOUT));
    const request = () => void post("acvd/command", body).then(resolve, giveUp);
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
  const outcome = await deliver(click(command, args));
  clearTimeout(slow);
  const text = [outcome.message, ...(outcome.ok ? [] : outcome.warnings)].join("; ");
  toast("command", `${label}: ${text}`, outcome.ok ? "good" : "bad");
  return outcome;
}

/** Only the service's signed reply counts as a stop. Until then the page and the gateway both repeat it. */
export async function stop() {
  const body = click("stop", {});
  const { id, rig } = body;
  stopping.set(rig, id);
  unanswered.delete(rig);
  toast(`stop ${rig}`, "Stopping", "wait");
  /** @type {StopOutcome} */
  let outcome = { id, ok: false, message: "no answer yet", warnings: [], repeating: true };
  const show = () => stopping.get(rig) === id && showStop(rig, outcome);
  const slow = setTimeout(show, 1500);
  while (stopping.get(rig) === id) {
    outcome = await deliver(body);
    clearTimeout(slow);
    show();
    if (outcome.repeating) await new Promise((resolve) => setTimeout(resolve, 300));
    else if (stopping.get(rig) === id) stopping.delete(rig);
  }
}

/**
 * @param {string} rig
 * @param {StopOutcome} outcome
 */
function showStop(rig, outcome) {
  const { ok, message, repeating } = outcome;
  if (repeating && unanswered.get(rig)?.message === message) return;
  if (repeating) unanswered.set(rig, outcome);
  else unanswered.delete(rig);
  const more = repeating ? ` The stop of ${rig} is being repeated until it is answered.` : "";
  if (ok) toast(`stop ${rig}`, `Stop confirmed: ${message}`, "good");
  else toast(`stop ${rig}`, `STOP NOT CONFIRMED: ${message}. ${HARDWARE}${more}`, "alarm");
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
