// The building in the loop: its roof with the damper, against the same building without one.

import { h, setText } from "../shell/dom.js";
import { Strips } from "./strips.js";

/** @import { History } from "../shell/history.js" */
/** @import { Look, View } from "./plot.js" */

const STILL = 1e-4; // m RMS, below which a ratio would be noise

/**
 * @param {History} history
 * @param {string} axis
 */
export const hasBuilding = (history, axis) =>
  history.signals.has(`roof_disp_${axis}`) && history.signals.has(`bare_roof_disp_${axis}`);

/** @param {number[]} amounts */
function change([damped, bare]) {
  const percent = Math.round(100 * (1 - damped / bare));
  return `${Math.abs(percent)}% ${percent < 0 ? "more" : "less"}`;
}

export class BuildingCard {
  saving = h("b.saving");
  detail = h("span.quiet");

  /** @param {string} axis */
  constructor(axis) {
    this.names = [`roof_disp_${axis}`, `bare_roof_disp_${axis}`];
    this.strip = new Strips(`The roof in ${axis}`);
    const words = h("div.verdict", {}, h("h3", {}, `Building ${axis.toUpperCase()}`), this.saving, this.detail);
    this.element = h("section.card.building", { "data-axis": axis }, words, this.strip.element);
  }

  /**
   * @param {Look} look
   * @param {View} view
   */
  draw(look, view) {
    const { history, first, span } = view;
    const rms = this.names.map((name) => history.rms(name, first));
    const peaks = this.names.map((name) => history.peak(name, first));
    const moving = rms[1] > STILL;
    setText(this.saving, moving ? change(rms) : "At rest");
    setText(this.detail, moving ? `roof RMS than bare,\npeak ${change(peaks)}, in ${span} s` : "");
    const traces = [[this.names[0], "damped"], [this.names[1], "bare"]];
    this.strip.draw(look, view, null, [{ title: "Roof", traces }]);
  }
}
