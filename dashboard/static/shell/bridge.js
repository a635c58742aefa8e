// Tells Python who is logged in and which rig is shown, and when a page is out of date.

import { FeedElement } from "./element.js";
import { feed } from "./feed.js";
import { isLeaving, rerunBy } from "./navigation.js";
import { operator } from "./session.js";

customElements.define(
  "acvd-bridge",
  class extends FeedElement {
    #sent = null;
    #run = null;

    paint() {
      if (isLeaving(this.data.page)) return;
      if (feed.age("tick") > 1 || (feed.status?.online && !feed.state)) return;
      const { experiment } = feed.state ?? {};
      if (experiment?.phase === "ended") this.#run = experiment.run;
      const revision = [feed.status?.instance, Boolean(feed.layout?.axes), this.#run].join();
      const value = { token: operator()?.token ?? null, rig: feed.rig, revision };
      if (this.#sent !== (this.#sent = JSON.stringify(value))) rerunBy(() => this.sendValue(value));
    }
  },
);
