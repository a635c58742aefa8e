// The base of the elements that views/elements.py puts in a page.

import { follow } from "./feed.js";

/** Subclasses have `paint()`, and may have `build()`. Python's values are in `data`. */
export class FeedElement extends HTMLElement {
  #stop = null;

  get data() {
    return JSON.parse(this.dataset.json ?? "null");
  }

  connectedCallback() {
    this.classList.add("acvd");
    if (!this.#stop) this.build?.();
    this.#stop = follow(() => this.paint());
  }

  disconnectedCallback() {
    this.#stop();
  }

  /** Hand a value to Python, which reruns the page. */
  sendValue(value) {
    this.dispatchEvent(new CustomEvent("acvd-value", { detail: value }));
  }
}
