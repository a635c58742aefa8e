// Who is logged in. Every tab of this browser shares the token.

import { address } from "./dom.js";
import { feed } from "./feed.js";
import { toast } from "./toasts.js";

/** @import { Outcome } from "./frames.js" */

/**
 * @typedef {{token: string, name: string, message?: undefined}} Login
 * @typedef {{token?: undefined, name?: undefined, message: string}} Refusal
 * @typedef {{"acvd/command": Outcome, "acvd/login": Login | Refusal, "acvd/logout": unknown}} Answers
 */

const KEY = "acvd.login";

/**
 * @template {keyof Answers} Path
 * @param {Path} path
 * @param {object} body
 * @returns {Promise<Answers[Path]>}
 */
export async function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(address(path), { method: "POST", headers, body: JSON.stringify(body) });
  return response.json();
}

/**
 * Null for a viewer.
 * @returns {Login | null}
 */
export function operator() {
  try {
    return JSON.parse(localStorage.getItem(KEY) ?? "null");
  } catch {
    return null;
  }
}

/**
 * Returns the reason for a refusal, if there was one.
 * @param {{name: string, secret: string} | {key: string}} credentials
 */
export async function logIn(credentials) {
  try {
    const { token, name, message } = await post("acvd/login", { ...credentials, rig: feed.rig ?? "" });
    if (token) localStorage.setItem(KEY, JSON.stringify({ token, name }));
    return message;
  } catch {
    return "The dashboard's server cannot be reached.";
  }
}

export function logOut() {
  post("acvd/logout", { token: operator()?.token }).catch(() => {});
  localStorage.removeItem(KEY);
}

/** An operator must not find out that the login has ended by pressing Stop. */
async function confirmLogin() {
  const token = operator()?.token;
  if (!token) return;
  const answer = await post("acvd/login", { token }).catch(() => null);
  if (answer?.message && token === operator()?.token) {
    localStorage.removeItem(KEY);
    toast("login", answer.message, "bad");
  }
}

export async function resume() {
  const key = new URLSearchParams(location.hash.slice(1)).get("login");
  if (!key) return confirmLogin();
  history.replaceState(history.state, "", location.pathname + location.search);
  const refusal = await logIn({ key });
  if (refusal) toast("login", refusal, "bad");
}

addEventListener("hashchange", resume);
setInterval(confirmLogin, 5000);
