// A canvas with axes. Each frame is drawn whole within one callback, so none is ever blank.

import { h } from "../shell/dom.js";

const INKS = ["ink", "quiet", "line", "grid", "card", "paper", "accent", "second", "good", "warn", "bad"];

export const modeColour = (layout, mode) => layout.colours[mode] ?? "grey";

/** The factor from SI, and the name of the unit shown. */
export const shownUnit = (layout, unit) => layout.display[unit] ?? [1, unit ?? ""];

export function figure(value, digits = 3) {
  if (!Number.isFinite(value)) return "–";
  const decimals = Math.min(3, Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(value) || 1))));
  return value.toFixed(decimals).replace(/^-(?=0\.?0*$)/, "").replace("-", "−");
}

export function tick(value) {
  const rounded = Number(value.toPrecision(6));
  return (rounded && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded)).replaceAll("-", "−");
}

/** The next round number at or above `value`. */
export function roundUp(value, steps = [1, 1.5, 2, 3, 4, 6, 8, 10]) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * (steps.find((step) => step * decade >= value * 0.9999) ?? 10);
}

export function readLook() {
  const style = getComputedStyle(document.documentElement);
  const inks = INKS.map((name) => [name, style.getPropertyValue(`--${name}`)]);
  return { ...Object.fromEntries(inks), em: parseFloat(style.fontSize) };
}

export class Plot {
  #size = null;

  constructor(label) {
    this.canvas = h("canvas", { role: "img", "aria-label": label });
    this.element = h("div.plot", {}, this.canvas);
    this.pen = this.canvas.getContext("2d");
    [this.width, this.height] = [0, 0];
    new ResizeObserver(([{ contentRect }]) => {
      [this.width, this.height] = [contentRect.width, contentRect.height];
      this.element.dispatchEvent(new Event("resized", { bubbles: true }));
    }).observe(this.element);
  }

  /** Clears it. False if there is no room to draw in. */
  begin(look) {
    const [width, height] = [this.width, this.height].map((size) => Math.round(size * devicePixelRatio));
    if (!width || !height || !look.ink) return false;
    if (this.#size !== (this.#size = [width, height, devicePixelRatio].join())) {
      Object.assign(this.canvas, { width, height });
      // One screen pixel for each of its own, or it would be blurred.
      this.canvas.style.cssText = `width: ${width / devicePixelRatio}px; height: ${height / devicePixelRatio}px`;
    }
    this.look = look;
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.pen.clearRect(0, 0, this.width, this.height);
    this.pen.textBaseline = "middle";
    this.pen.lineJoin = "bevel";
    return true;
  }

  /** Returns the text's width. */
  text(words, x, y, { align = "left", colour = this.look.quiet, bold = false, size = 0.82 } = {}) {
    const font = `${bold ? 600 : 400} ${size * this.look.em}px "Source Sans", sans-serif`;
    Object.assign(this.pen, { font, textAlign: align, fillStyle: colour });
    this.pen.fillText(words, x, y);
    return this.pen.measureText(words).width;
  }

  box(x, y, width, height, colour, alpha = 1) {
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: alpha });
    this.pen.fillRect(x, y, width, height);
    this.pen.globalAlpha = 1;
  }

  /** Strokes whatever `trace(pen)` adds to a new path. */
  stroke(trace, colour, width = 1, dash = []) {
    const scale = this.look.em / 14;
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width * scale });
    this.pen.setLineDash(dash.map((length) => length * scale));
    this.pen.beginPath();
    trace(this.pen);
    this.pen.stroke();
  }

  line(points, colour, width, dash) {
    this.stroke((pen) => points.forEach(([x, y]) => pen.lineTo(x, y)), colour, width, dash);
  }
}
