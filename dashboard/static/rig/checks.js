// The Rig page's button that has the service check the rig again.

import { obstacle, send } from "../shell/commands.js";
import { h, setText } from "../shell/dom.js";
import { FeedElement } from "../shell/element.js";

class CheckButton extends FeedElement {
  #button = h("button", { onclick: () => this.#check() }, "Check again");
  #reason = h("span.quiet");

  build() {
    this.append(h("div.row", {}, this.#button, this.#reason));
  }

  paint() {
    this.#button.disabled = Boolean(obstacle());
    setText(this.#reason, obstacle() ?? "");
  }

  async #check() {
    await send("check");
    setTimeout(() => this.sendValue(Date.now()), 500); // the findings may follow the reply
  }
}

customElements.define("acvd-check", CheckButton);
