// Replies, under the bar. A newer one with the same key takes an older one's place.

import { h } from "./dom.js";

const SECONDS = { good: 2, wait: 120, bad: 12, alarm: null }; // and time to read it. An alarm stays until it is closed
const MARKS = { good: "✓", wait: "…", bad: "✕", alarm: "!" };
/** @type {Map<string, Element>} */
const open = new Map();

export const toasts = h("div.toasts", { "aria-live": "assertive" });

/**
 * @param {string} key
 * @param {string} text
 * @param {keyof typeof MARKS} tone
 */
export function toast(key, text, tone) {
  const close = h("button.plain", { "aria-label": "Close", onclick: () => element.remove() }, "×");
  const element = h(`div.toast.${tone}`, {}, h("b", {}, MARKS[tone]), h("span", {}, text), close);
  open.get(key)?.remove();
  open.set(key, element);
  toasts.prepend(element);
  if (SECONDS[tone]) setTimeout(() => element.remove(), 1000 * SECONDS[tone] + 50 * text.length);
}
