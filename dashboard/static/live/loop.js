// Damper force against stroke: the area of a loop is the energy that it took out.

import { Plot, roundUp, shownUnit, tick } from "./plot.js";

/** @import { Look, Pen, View } from "./plot.js" */

const SECONDS = 10;
const RECENT = 2; // s drawn boldly

export class Loop extends Plot {
  /**
   * @param {Look} look
   * @param {View} view
   * @param {string} axis
   */
  draw(look, { history, layout }, axis) {
    if (!this.begin(look)) return;
    const { em } = look;
    const names = [`damper_stroke_${axis}`, `damper_force_${axis}`];
    const [[perMetre, lengthUnit], [perNewton, forceUnit]] = [shownUnit(layout, "m"), shownUnit(layout, "N")];
    const first = history.since(SECONDS);
    const across = roundUp(Math.max(2, perMetre * history.peak(names[0], first)));
    const up = roundUp(Math.max(2, perNewton * history.peak(names[1], first)));
    const [left, right, top, bottom] = [2.1 * em, this.width - 0.3 * em, 1.6 * em, this.height - 1.2 * em];
    /** @param {number} metres */
    const x = (metres) => (left + right) / 2 + ((perMetre * metres) / across) * (right - left) / 2;
    /** @param {number} newtons */
    const y = (newtons) => (top + bottom) / 2 - ((perNewton * newtons) / up) * (bottom - top) / 2;
    this.stroke((pen) => pen.rect(left, top, right - left, bottom - top), look.grid);
    this.line([[left, y(0)], [right, y(0)]], look.line);
    this.line([[x(0), top], [x(0), bottom]], look.line);
    const width = this.text(`Force [${forceUnit}]`, left, 0.6 * em, { colour: look.ink, bold: true });
    this.text(`last ${SECONDS} s`, left + width + 0.4 * em, 0.6 * em);
    this.text(`stroke [${lengthUnit}]`, x(0), bottom + 0.7 * em, { align: "center" });
    this.text(tick(-across), left, bottom + 0.7 * em);
    this.text(tick(across), right, bottom + 0.7 * em, { align: "right" });
    this.text(tick(up), left - 0.3 * em, top + 0.2 * em, { align: "right" });
    this.text(tick(-up), left - 0.3 * em, bottom - 0.3 * em, { align: "right" });

    const [stroke, force] = names.map((name) => history.signals.get(name)?.mean);
    if (!stroke || !force || !history.length) return;
    /** @type {(from: number, to: number) => (pen: Pen) => void} */
    const path = (from, to) => (pen) => {
      for (let i = from; i < to; i++) {
        const broken = history.gapBefore(i) || Number.isNaN(stroke[i - 1] + force[i - 1]);
        pen[broken ? "moveTo" : "lineTo"](x(stroke[i]), y(force[i]));
      }
    };
    const [recent, last] = [history.since(RECENT), history.length - 1];
    this.stroke(path(first, recent + 1), look.second, 0.7);
    this.stroke(path(recent, last + 1), look.accent, 1.8);
    this.stroke((pen) => pen.arc(x(stroke[last]), y(force[last]), 0.12 * em, 0, 7), look.accent, 3.5);
  }
}
