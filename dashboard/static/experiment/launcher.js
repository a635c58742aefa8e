// The Experiment page's start button and progress. `data` is the request that was previewed.

import { commandButton, obstacle, send } from "../shell/commands.js";
import { address, h, rebuild, setText } from "../shell/dom.js";
import { FeedElement } from "../shell/element.js";
import { feed } from "../shell/feed.js";
import { staleness } from "../shell/freshness.js";
import { describe, fraction, isRunning } from "../shell/progress.js";
import { operator } from "../shell/session.js";

/** @import { Progress } from "../shell/messages.js" */

/** @typedef {{request: Record<string, unknown>, summary: string, warnings: number, refusals: number}} Plan */

/**
 * To another page without a reload, which would empty the form.
 * @param {string} path
 * @param {string} text
 */
function link(path, text) {
  /** @param {MouseEvent} event */
  const onclick = (event) => {
    event.preventDefault();
    history.pushState({}, "", address(path));
    dispatchEvent(new PopStateEvent("popstate"));
  };
  return h("a", { href: address(path), onclick }, text);
}

/** @extends {FeedElement<{rig: string, plan: Plan | null}>} */
class Launcher extends FeedElement {
  /** @type {string | null | undefined} The data that the operator is being asked about. */
  #confirming = null;
  #sending = false;
  actions = h("div.actions");
  phase = h("span");
  link = h("span");
  meter = h("progress", { "aria-label": "Progress" });
  progress = h("div.following", {}, h("div.row", {}, this.phase, this.link), this.meter);

  build() {
    this.append(this.actions, this.progress);
  }

  paint() {
    const experiment = feed.state?.experiment;
    const reason = this.#whyNot();
    const running = isRunning(experiment);
    const overtaken = running || obstacle() || feed.state?.needs_reset || this.#confirming !== this.dataset.json;
    if (overtaken) this.#confirming = null;
    const arming = Boolean(feed.status?.needs_arming) && !obstacle() && !running;
    const looks = [reason, this.#confirming, running, arming, feed.state?.armed, feed.state?.needs_reset, Boolean(operator())];
    const { plan } = this.data;
    rebuild(this.actions, looks, () => (this.#confirming && plan ? this.#question(plan, reason) : this.#offer(reason, running, arming)));
    this.progress.hidden = !experiment;
    if (experiment) this.#follow(experiment);
  }

  #whyNot() {
    const { state, status } = feed;
    const { plan, rig } = this.data;
    if (staleness() || !state) return "There is no live data from the rig";
    if (this.#sending) return "The service is preparing the motion";
    if (isRunning(state.experiment)) return "An experiment is under way";
    if (obstacle()) return obstacle();
    if (state.needs_reset) return "The rig is in fail-safe: reset it first";
    if (!plan) return "Choose what to play";
    if (rig !== feed.rig || this.closest("[data-stale=true]")) return "The preview is being updated";
    if (plan.refusals) return "This signal is beyond the table's limits";
    return status?.needs_arming && !state.armed ? "Arm the table first" : null;
  }

  /**
   * @param {string | null} reason
   * @param {boolean} running
   * @param {boolean} arming
   */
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

  /**
   * @param {Plan} plan
   * @param {string | null} reason
   */
  #question({ request, summary, warnings }, reason) {
    const close = () => {
      this.#confirming = null;
      this.paint();
    };
    /** @param {MouseEvent} event */
    const start = async ({ detail }) => {
      if (detail > 1) return; // the second half of a double click is no confirmation
      this.#sending = true;
      close();
      await send("start", request); // it names the signal and the warnings that were shown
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

  /** @param {Progress} experiment */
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
}

customElements.define("acvd-launcher", Launcher);
