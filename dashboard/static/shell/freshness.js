// Whether the page can be believed. The browser judges this, so it holds if the server dies.

import { feed, now } from "./feed.js";

const LIMIT = 1; // s
const GRACE = 3; // s for a new page to catch up. It does not claim to be live meanwhile
let graceUntil = now() + GRACE;

/**
 * Null while all is fresh; otherwise a headline and its cause.
 * @returns {{headline: string, cause: string, early?: boolean} | null}
 */
export function staleness() {
  const age = Math.max(feed.age("samples"), feed.age("state"));
  const ended = feed.status?.online === false;
  if (age <= LIMIT && !ended) {
    graceUntil = 0;
    return null;
  }
  if (now() < graceUntil) return { headline: "Connecting", cause: "", early: true };
  const span = age < 120 ? `${Math.floor(age)} s` : `${Math.floor(age / 60)} min`;
  return { headline: age > LIMIT && age < Infinity ? `NO LIVE DATA for ${span}` : "NO LIVE DATA", cause: cause(ended) };
}

/** Whether the supervisor's state is current: it can be while a failed device gives no samples. */
export const stateIsFresh = () => Boolean(feed.state && feed.status?.online) && feed.age("state") <= LIMIT;

/** @param {boolean} ended */
function cause(ended) {
  if (feed.age("tick") > 0.9) return "the dashboard's server is not answering";
  if (feed.problem) return ended ? `the service has stopped; ${feed.problem}` : feed.problem;
  if (!feed.status) return "no service has been heard: start one with “acvd serve”";
  if (ended) return "the service has stopped";
  if (!feed.state || !stateIsFresh()) return "the service is silent, or its messages are arriving late";
  const failed = Object.values(feed.state.axes).find((axis) => axis.state === "fail-safe");
  return `the rig is giving no samples${failed ? `: ${failed.cause}` : ""}`;
}
