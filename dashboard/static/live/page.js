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

/** @import { Layout } from "../shell/frames.js" */
/** @import { History } from "../shell/history.js" */
/** @import { Look } from "./plot.js" */

const SPANS = [10, 30, 60]; // s

/** The cards for one rig. */
class Cards {
  journal = new JournalCard();
  health = new HealthCard();

  /**
   * @param {Layout} layout
   * @param {string[]} buildings The axes that have one.
   * @param {() => void} redraw
   */
  constructor(layout, buildings, redraw) {
    this.layout = layout;
    this.controls = new Controls(layout);
    this.axes = layout.axes.map((axis) => new AxisCard(layout, axis));
    this.buildings = buildings.map((axis) => new BuildingCard(axis));
    this.channel = new ChannelCard(layout, redraw);
  }
}

class LivePage extends FeedElement {
  #span = Number(sessionStorage.getItem("acvd.span")) || 30;
  #spans = SPANS.map((span) => h("button", { onclick: () => this.#setSpan(span) }, `${span} s`));
  #headline = h("strong");
  #cause = h("span");
  #notice = h("div.notice", { hidden: true }, this.#headline, this.#cause);
  #body = h("div.body");
  /** @type {Cards | null} */
  #cards = null;
  /** @type {{theme?: string, history?: History, version?: number, look?: Look}} */
  #drawn = {};

  build() {
    this.append(this.#body, this.#notice);
    // Drawn before the browser paints the new size, so that no frame is stretched or empty.
    this.addEventListener("resized", () => this.#draw(true));
  }

  paint() {
    const { layout, state, status, history } = feed;
    const stale = staleness();
    /** @type {typeof stale} */
    const problem = layout && "problem" in layout ? { headline: "This rig cannot be shown", cause: layout.problem } : stale;
    this.#notice.hidden = !problem || Boolean(problem.early);
    setText(this.#headline, problem?.headline ?? "");
    setText(this.#cause, problem ? problem.cause + (state && stale ? ". What is greyed out is old." : "") : "");
    if (!layout || "problem" in layout || !state) {
      this.#cards = null;
      this.#body.replaceChildren();
      return;
    }
    const buildings = layout.axes.filter((axis) => hasBuilding(history, axis) || `bare_roof_disp_${axis}` in layout.units);
    let cards = this.#cards;
    if (cards?.layout !== layout || cards.buildings.length < buildings.length) cards = this.#assemble(layout, buildings);
    cards.controls.paint(state, status);
    for (const card of cards.axes) if (state.axes[card.axis]) card.paint(state.axes[card.axis]);
    cards.journal.paint(state, feed.events);
    cards.health.paint(state, status);
    this.#draw(false);
  }

  /**
   * @param {Layout} layout
   * @param {string[]} buildings
   */
  #assemble(layout, buildings) {
    const cards = new Cards(layout, buildings, () => this.#draw(true));
    /** @param {{element: HTMLElement}[]} some */
    const elements = (some) => some.map((card) => card.element);
    this.#body.replaceChildren(
      h("div.toolbar", {}, cards.controls.element, h("div.joined", { role: "group", "aria-label": "Time shown" }, ...this.#spans)),
      ...elements(cards.axes),
      ...(buildings.length ? [h("div.buildings", {}, ...elements(cards.buildings))] : []),
      h("div.bottom", {}, ...elements([cards.channel, cards.journal, cards.health])),
    );
    this.#cards = cards;
    this.#setSpan(this.#span);
    return cards;
  }

  /** @param {number} span */
  #setSpan(span) {
    this.#span = span;
    sessionStorage.setItem("acvd.span", String(span));
    for (const [i, button] of this.#spans.entries()) set(button, "aria-pressed", String(SPANS[i] === span));
    this.#draw(true);
  }

  /** @param {boolean} forced Even if there is no new sample. */
  #draw(forced) {
    const [cards, drawn] = [this.#cards, this.#drawn];
    const { history } = feed;
    const { theme } = document.documentElement.dataset;
    forced ||= drawn.theme !== theme || drawn.history !== history;
    if (!cards || (!forced && drawn.version === history.version)) return;
    const look = forced || !drawn.look?.ink ? readLook() : drawn.look;
    this.#drawn = { theme, history, look, version: history.version };
    // While a motion is in view, times count from its start, as in its recording; else from now.
    const { time_zero: began, duration = 0 } = feed.state?.experiment ?? {};
    const zero = began != null && history.end - began < duration + this.#span ? began : history.end;
    const view = { history, layout: cards.layout, span: this.#span, first: history.since(this.#span), zero };
    for (const card of [...cards.axes, ...cards.buildings, cards.channel]) card.draw(look, view, forced);
    this.dispatchEvent(new CustomEvent("acvd-drawn", { bubbles: true, detail: history.acquired }));
  }
}

customElements.define("acvd-live", LivePage);
