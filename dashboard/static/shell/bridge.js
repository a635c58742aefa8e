// Tells Python who is logged in and which rig is shown, and when a page is out of date.

import { FeedElement } from "./element.js";
import { feed } from "./feed.js";
import { isLeaving, rerunBy } from "./navigation.js";
import { operator } from "./session.js";

/** @extends {FeedElement<{page: string}>} */
class Bridge extends FeedElement {
  #sent = "";
  /** @type {string | null} */
  #run = null;

  paint() {
    if (isLeaving(this.data.page)) return;
    if (feed.age("tick") > 1 || (feed.status?.online && !feed.state)) return;
    const experiment = feed.state?.experiment;
    if (experiment?.phase === "ended") this.#run = experiment.run;
    const revision = [feed.status?.instance, Boolean(feed.layout && "axes" in feed.layout), this.#run].join();
    const value = { token: operator()?.token ?? null, rig: feed.rig, revision };
    const text = JSON.stringify(value);
    if (text === this.#sent) return;
    this.#sent = text;
    rerunBy(() => this.sendValue(value));
  }
}

customElements.define("acvd-bridge", Bridge);
