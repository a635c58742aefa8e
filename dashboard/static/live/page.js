// The Live page.

import { h, setText, set } from "../shell/dom.js";
import { FeedElement } from "../shell/element.js";
import { feed } from "../shell/feed.js";
import { staleness } from "../shell/freshness.js";
import { AxisCard } from "./axis.js";
import { BuildingCard, hasBuilding } from "./building.js";
import { ChannelCard } from "./channel.js";
import { Controls } from "./controls.js";
import { HealthCard, JournalCard } from "./journal.js";
import { readLook } from "./plot.js";

const SPANS = [10, 30, 60]; // s

class LivePage extends FeedElement {
  #span = Number(sessionStorage.getItem("acvd.span")) || 30;
  #built = null;
  #drawn = {};

  build() {
    [this.headline, this.cause] = [h("strong"), h("span")];
    this.notice = h("div.notice", { hidden: true }, this.headline, this.cause);
    this.body = h("div.body");
    this.append(this.body, this.notice);
    // Drawn before the browser paints the new size, so that no frame is stretched or empty.
    this.addEventListener("resized", () => this.#built && this.#draw(true));
  }

  paint() {
    const { layout, state, status, history } = feed;
    const stale = staleness();
    const problem = layout?.problem ? { headline: "This rig cannot be shown", cause: layout.problem } : stale;
    this.notice.hidden = !problem || problem.early;
    setText(this.headline, problem?.headline ?? "");
    setText(this.cause, problem ? problem.cause + (state && stale ? ". What is greyed out is old." : "") : "");
    if (!layout?.axes || !state) {
      this.#built = null;
      return this.body.replaceChildren();
    }
    const buildings = layout.axes.filter((axis) => hasBuilding(history, axis) || `bare_roof_disp_${axis}` in layout.units);
    if (this.#built?.layout !== layout || this.#built.buildings < buildings.length) this.#assemble(layout, buildings);
    this.controls.paint(state, status);
    for (const card of this.axes) if (state.axes[card.axis]) card.paint(state.axes[card.axis]);
    this.journal.paint(state, feed.events);
    this.health.paint(state, status);
    this.#draw(false);
  }

  #assemble(layout, buildings) {
    this.#built = { layout, buildings: buildings.length };
    this.controls = new Controls(layout);
    this.axes = layout.axes.map((axis) => new AxisCard(layout, axis));
    this.buildings = buildings.map((axis) => new BuildingCard(axis));
    this.channel = new ChannelCard(layout, () => this.#draw(true));
    [this.journal, this.health] = [new JournalCard(), new HealthCard()];
    this.spans = SPANS.map((span) => h("button", { onclick: () => this.#setSpan(span) }, `${span} s`));
    const elements = (cards) => cards.map((card) => card.element);
    this.body.replaceChildren(
      h("div.toolbar", {}, this.controls.element, h("div.joined", { role: "group", "aria-label": "Time shown" }, ...this.spans)),
      ...elements(this.axes),
      ...(buildings.length ? [h("div.buildings", {}, ...elements(this.buildings))] : []),
      h("div.bottom", {}, ...elements([this.channel, this.journal, this.health])),
    );
    this.#setSpan(this.#span);
  }

  #setSpan(span) {
    sessionStorage.setItem("acvd.span", (this.#span = span));
    this.spans.forEach((button, i) => set(button, "aria-pressed", String(SPANS[i] === span)));
    this.#draw(true);
  }

  #draw(forced) {
    const { history } = feed;
    const { theme } = document.documentElement.dataset;
    const drawn = this.#drawn;
    forced ||= drawn.theme !== theme || drawn.history !== history;
    if (!forced && drawn.version === history.version) return;
    const look = forced || !drawn.look.ink ? readLook() : drawn.look;
    this.#drawn = { theme, history, look, version: history.version };
    // While a motion is in view, times count from its start, as in its recording; else from now.
    const { time_zero: began, duration } = feed.state?.experiment ?? {};
    const zero = began != null && history.end - began < duration + this.#span ? began : history.end;
    const view = { history, layout: this.#built.layout, span: this.#span, first: history.since(this.#span), zero };
    for (const card of [...this.axes, ...this.buildings, this.channel]) card.draw(look, view, forced);
    this.dispatchEvent(new CustomEvent("acvd-drawn", { bubbles: true, detail: history.acquired }));
  }
}

customElements.define("acvd-live", LivePage);
