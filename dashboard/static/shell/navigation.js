// Streamlit sends each rerun with the page that it is showing. One that we cause while another page
// is on its way would take the user back, so reruns and changes of page take turns.

import { now } from "./feed.js";

const TIMEOUT = 10; // s for a page that may never come here, as when it opens in a new tab
/** @type {{page: string, until: number} | null} */
let going = null;
let rerunning = false;

/** @param {{pathname: string}} address */
function leaveFor({ pathname }) {
  going = { page: pathname.slice(1), until: now() + TIMEOUT };
}

/** @param {MouseEvent} event */
function onClick(event) {
  const link = event.target instanceof Element ? event.target.closest("a[href]") : null;
  if (!(link instanceof HTMLAnchorElement) || link.origin !== location.origin || !/^\/\w*$/.test(link.pathname)) return;
  if (!rerunning) return leaveFor(link);
  event.preventDefault();
  event.stopPropagation();
  setTimeout(() => link.click());
}

addEventListener("click", onClick, true);
addEventListener("popstate", () => leaveFor(location));

/**
 * Whether the user has asked for a page other than the one that Python last drew.
 * @param {string} drawn
 */
export function isLeaving(drawn) {
  if (going && (going.page === drawn || going.until < now())) going = null;
  return going !== null;
}

/**
 * Streamlit sends the rerun that `cause` asks for from a timer, and ours comes after that one.
 * @param {() => void} cause
 */
export function rerunBy(cause) {
  rerunning = true;
  cause();
  setTimeout(() => (rerunning = false));
}
