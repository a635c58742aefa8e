// Who is logged in. Every tab of this browser shares the token.

import { address } from "./dom.js";
import { feed } from "./feed.js";
import { toast } from "./toasts.js";

const KEY = "acvd.login";

export async function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(address(path), { method: "POST", headers, body: JSON.stringify(body) });
  return response.json();
}

/** {token, name}, or null for a viewer. */
export function operator() {
  try {
    return JSON.parse(localStorage.getItem(KEY));
  } catch {
    return null;
  }
}

/** Returns the reason for a refusal, if there was one. */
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
  if (answer && !answer.token && token === operator()?.token) {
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
