// The Rig page's button that has the service check the rig again.

import { obstacle, send } from "../shell/commands.js";
import { h, setText } from "../shell/dom.js";
import { FeedElement } from "../shell/element.js";

customElements.define(
  "acvd-check",
  class extends FeedElement {
    build() {
      const onclick = async () => {
        await send("check");
        setTimeout(() => this.sendValue(Date.now()), 500); // the findings may follow the reply
      };
      this.button = h("button", { onclick }, "Check again");
      this.reason = h("span.quiet");
      this.append(h("div.row", {}, this.button, this.reason));
    }

    paint() {
      this.button.disabled = Boolean(obstacle());
      setText(this.reason, obstacle() ?? "");
    }
  },
);
