// The Experiment page's start button and progress. `data` is the request that was previewed.

import { commandButton, obstacle, send } from "../shell/commands.js";
import { address, h, rebuild, setText } from "../shell/dom.js";
import { FeedElement } from "../shell/element.js";
import { feed } from "../shell/feed.js";
import { staleness } from "../shell/freshness.js";
import { describe, fraction, isRunning } from "../shell/progress.js";
import { operator } from "../shell/session.js";

/** To another page without a reload, which would empty the form. */
function link(path, text) {
  const onclick = (event) => {
    event.preventDefault();
    history.pushState({}, "", address(path));
    dispatchEvent(new PopStateEvent("popstate"));
  };
  return h("a", { href: address(path), onclick }, text);
}

customElements.define(
  "acvd-launcher",
  class extends FeedElement {
    #confirming = null; // the data that the operator is being asked about
    #sending = false;

    build() {
      [this.actions, this.phase, this.link] = [h("div.actions"), h("span"), h("span")];
      this.meter = h("progress", { "aria-label": "Progress" });
      this.progress = h("div.following", {}, h("div.row", {}, this.phase, this.link), this.meter);
      this.append(this.actions, this.progress);
    }

    paint() {
      const experiment = feed.state?.experiment;
      const reason = this.#reason();
      const running = isRunning(experiment);
      const overtaken = running || obstacle() || feed.state?.needs_reset || this.#confirming !== this.dataset.json;
      if (overtaken) this.#confirming = null;
      const arming = Boolean(feed.status?.needs_arming) && !obstacle() && !running;
      const looks = [reason, this.#confirming, running, arming, feed.state?.armed, Boolean(operator())];
      rebuild(this.actions, looks, () => (this.#confirming ? this.#question(reason) : this.#offer(reason, running, arming)));
      this.progress.hidden = !experiment;
      if (experiment) this.#follow(experiment);
    }

    #reason() {
      const { state, status } = feed;
      const { plan, rig } = this.data;
      if (staleness()) return "There is no live data from the rig";
      if (this.#sending) return "The service is preparing the motion";
      if (isRunning(state.experiment)) return "An experiment is under way";
      if (obstacle()) return obstacle();
      if (state.needs_reset) return "The rig is in fail-safe: reset it first";
      if (!plan) return "Choose what to play";
      if (rig !== feed.rig || this.closest("[data-stale=true]")) return "The preview is being updated";
      return status?.needs_arming && !state.armed ? "Arm the table first" : null;
    }

    #offer(reason, running, arming) {
      const ask = () => {
        this.#confirming = this.dataset.json;
        this.paint();
      };
      return [
        h("div.row", {},
          h("button.primary", { disabled: Boolean(reason), onclick: ask }, "Start…"),
          arming && (feed.state?.armed ? commandButton("Disarm", "disarm") : commandButton("Arm", "arm")),
          running && operator() && commandButton("Abort", "abort"),
          feed.state?.needs_reset && !obstacle() && commandButton("Reset", "reset"),
          h("span.quiet", {}, reason ?? "Ready"),
        ),
      ];
    }

    #question(reason) {
      const { request, summary, warnings } = this.data.plan;
      const close = () => {
        this.#confirming = null;
        this.paint();
      };
      const start = async ({ detail }) => {
        if (detail > 1) return; // the second half of a double click is no confirmation
        this.#sending = true;
        close();
        await send("start", warnings ? { ...request, accept_warnings: true } : request);
        this.#sending = false;
      };
      const where = feed.status?.simulated ? `the simulated rig ${feed.rig}` : `${feed.rig}. The table will move`;
      const label = warnings ? `Start despite ${warnings} ${warnings === 1 ? "warning" : "warnings"}` : "Start now";
      return [
        h("div.row", {},
          h("button", { onclick: close }, "Cancel"),
          h(`button.${warnings ? "danger" : "primary"}`, { disabled: Boolean(reason), onclick: start }, label),
          h("span", {}, "Play ", h("b", {}, summary), ` on ${where}.`),
          reason && h("span.quiet", {}, reason),
        ),
      ];
    }

    #follow(experiment) {
      const { title, cause, run } = experiment;
      const running = isRunning(experiment);
      setText(this.phase, `${describe(experiment)}: ${title}${cause ? ` (${cause})` : ""}`);
      this.meter.hidden = !running;
      this.meter.value = fraction(experiment);
      rebuild(this.link, [running, run], () => [
        running ? link("", "Watch it live") : run && link(`runs?run=${encodeURIComponent(run)}`, "Open the run"),
      ]);
    }
  },
);
