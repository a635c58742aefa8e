// A canvas with axes. Each frame is drawn whole within one callback, so none is ever blank.

import { h } from "../shell/dom.js";

/** @import { Layout } from "../shell/frames.js" */
/** @import { History } from "../shell/history.js" */

/**
 * @typedef {ReturnType<typeof readLook>} Look
 * @typedef {CanvasRenderingContext2D} Pen
 *
 * @typedef {object} View What is in view.
 * @property {History} history
 * @property {Layout} layout
 * @property {number} span In seconds.
 * @property {number} first The index of the oldest interval.
 * @property {number} zero When times are counted from, on the rig's clock.
 */

/**
 * @param {Layout} layout
 * @param {string} mode
 */
export const modeColour = (layout, mode) => layout.colours[mode] ?? "grey";

/**
 * The factor from SI, and the name of the unit shown.
 * @param {Layout} layout
 * @returns {[number, string]}
 */
export const shownUnit = (layout, unit = "") => layout.display[unit] ?? [1, unit];

/** @param {number} value */
export function figure(value, digits = 3) {
  if (!Number.isFinite(value)) return "–";
  const decimals = Math.min(3, Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(value) || 1))));
  return value.toFixed(decimals).replace(/^-(?=0\.?0*$)/, "").replace("-", "−");
}

/** @param {number} value */
export function tick(value) {
  const rounded = Number(value.toPrecision(6));
  return (rounded && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded)).replaceAll("-", "−");
}

/**
 * The next round number at or above `value`.
 * @param {number} value
 */
export function roundUp(value, steps = [1, 1.5, 2, 3, 4, 6, 8, 10]) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * (steps.find((step) => step * decade >= value * 0.9999) ?? 10);
}

/** The theme's colours, which are empty until the style sheet has loaded, and its size of text. */
export function readLook() {
  const style = getComputedStyle(document.documentElement);
  /** @param {string} name */
  const colour = (name) => style.getPropertyValue(`--${name}`);
  return {
    ink: colour("ink"),
    quiet: colour("quiet"),
    line: colour("line"),
    grid: colour("grid"),
    accent: colour("accent"),
    second: colour("second"),
    warn: colour("warn"),
    bad: colour("bad"),
    em: parseFloat(style.fontSize),
  };
}

export class Plot {
  #size = "";
  width = 0;
  height = 0;
  look = readLook();

  /** @param {string} label */
  constructor(label) {
    this.canvas = h("canvas", { role: "img", "aria-label": label });
    this.element = h("div.plot", {}, this.canvas);
    this.pen = /** @type {Pen} */ (this.canvas.getContext("2d")); // a new canvas always has one
    new ResizeObserver(([{ contentRect }]) => {
      [this.width, this.height] = [contentRect.width, contentRect.height];
      this.element.dispatchEvent(new Event("resized", { bubbles: true }));
    }).observe(this.element);
  }

  /**
   * Clears it. False if there is no room to draw in.
   * @param {Look} look
   */
  begin(look) {
    const [width, height] = [this.width, this.height].map((size) => Math.round(size * devicePixelRatio));
    if (!width || !height || !look.ink) return false;
    const size = [width, height, devicePixelRatio].join();
    if (size !== this.#size) {
      [this.#size, this.canvas.width, this.canvas.height] = [size, width, height];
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

  /**
   * Returns the text's width.
   * @param {string} words
   * @param {number} x
   * @param {number} y
   * @param {{align?: CanvasTextAlign, colour?: string, bold?: boolean, size?: number}} [style]
   */
  text(words, x, y, { align = "left", colour = this.look.quiet, bold = false, size = 0.82 } = {}) {
    this.pen.font = `${bold ? 600 : 400} ${size * this.look.em}px "Source Sans", sans-serif`;
    this.pen.textAlign = align;
    this.pen.fillStyle = colour;
    this.pen.fillText(words, x, y);
    return this.pen.measureText(words).width;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} width
   * @param {number} height
   * @param {string} colour
   */
  box(x, y, width, height, colour, alpha = 1) {
    this.pen.fillStyle = colour;
    this.pen.globalAlpha = alpha;
    this.pen.fillRect(x, y, width, height);
    this.pen.globalAlpha = 1;
  }

  /**
   * Strokes whatever `trace(pen)` adds to a new path.
   * @param {(pen: Pen) => void} trace
   * @param {string} colour
   * @param {number} width
   * @param {number[]} dash
   */
  stroke(trace, colour, width = 1, dash = []) {
    const scale = this.look.em / 14;
    this.pen.strokeStyle = colour;
    this.pen.lineWidth = width * scale;
    this.pen.setLineDash(dash.map((length) => length * scale));
    this.pen.beginPath();
    trace(this.pen);
    this.pen.stroke();
  }

  /**
   * @param {[number, number][]} points
   * @param {string} colour
   * @param {number} [width]
   * @param {number[]} [dash]
   */
  line(points, colour, width, dash) {
    /** @param {Pen} pen */
    const trace = (pen) => {
      for (const [x, y] of points) pen.lineTo(x, y);
    };
    this.stroke(trace, colour, width, dash);
  }
}
