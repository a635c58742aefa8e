// The base of the elements that views/elements.py puts in a page.

import { follow } from "./feed.js";

/** @import { Mounted } from "./mount.js" */

/** @template [Data=null] Python's values. */
export class FeedElement extends HTMLElement {
  /** @type {(() => void) | null} */
  #unfollow = null;

  /** @returns {Data} */
  get data() {
    return JSON.parse(this.dataset.json ?? "null");
  }

  /** Called once, when it first joins the page. */
  build() {}

  /** Called whenever what it shows may have changed. */
  paint() {}

  connectedCallback() {
    this.classList.add("acvd");
    if (!this.#unfollow) this.build();
    this.#unfollow = follow(() => this.paint());
  }

  disconnectedCallback() {
    this.#unfollow?.();
  }

  /**
   * Hand a value to Python, which reruns the page.
   * @param {unknown} value
   */
  sendValue(value) {
    /** @type {Mounted} */ (this).onvalue?.(value);
  }
}
