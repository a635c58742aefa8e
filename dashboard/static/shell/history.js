// The last minute of every signal.

/** @import { Samples } from "./frames.js" */

/** @typedef {{min: Float32Array, max: Float32Array, mean: Float32Array}} Signal */

const CAPACITY = 3100; // intervals
const SLACK = 500; // so that old ones are dropped in bulk

const column = () => new Float32Array(CAPACITY + SLACK).fill(NaN);

export class History {
  length = 0;
  version = 0;
  times = new Float64Array(CAPACITY + SLACK); // on the rig's clock, at each interval's end
  steps = new Float64Array(CAPACITY + SLACK);
  /** @type {Map<string, Signal>} */
  signals = new Map();
  /** @type {Map<string, string[]>} By axis. */
  modes = new Map();
  acquired = 0; // the newest sample's Unix time

  get end() {
    return this.length ? this.times[this.length - 1] : 0;
  }

  /** @param {Samples} samples */
  add({ clock, interval, time, count, names, modes, values }) {
    if (count > SLACK) return;
    if (clock + interval < this.end) this.length = 0; // the clock has started again
    if (this.length + count > this.times.length) this.#drop(SLACK);
    const at = this.length;
    for (let i = 0; i < count; i++) this.times[at + i] = clock + (i + 1) * interval;
    this.steps.fill(interval, at, at + count);
    names.forEach((name, row) => {
      const signal = this.signals.get(name) ?? { min: column(), max: column(), mean: column() };
      this.signals.set(name, signal);
      [signal.min, signal.max, signal.mean].forEach((part, layer) => {
        const first = (layer * names.length + row) * count;
        part.set(values.subarray(first, first + count), at);
      });
    });
    for (const [axis, list] of Object.entries(modes)) {
      const held = this.modes.get(axis) ?? [];
      this.modes.set(axis, held);
      for (let i = 0; i < count; i++) held[at + i] = list[i];
    }
    this.length += count;
    this.acquired = time;
    this.version++;
  }

  /**
   * The index of the first interval within the last `seconds`.
   * @param {number} seconds
   */
  since(seconds) {
    let first = this.length;
    while (first > 0 && this.times[first - 1] > this.end - seconds) first--;
    return first;
  }

  /**
   * Whether samples are missing just before interval `i`.
   * @param {number} i
   */
  gapBefore(i) {
    return i > 0 && this.times[i] - this.times[i - 1] > 1.5 * this.steps[i];
  }

  /** @param {string} name */
  latest(name) {
    return this.signals.get(name)?.mean[this.length - 1] ?? NaN;
  }

  /**
   * The lowest and highest value from index `first` on; infinite if there are none.
   * @param {string} name
   * @param {number} first
   */
  range(name, first) {
    const signal = this.signals.get(name);
    let [low, high] = [Infinity, -Infinity];
    for (let i = first; signal && i < this.length; i++) {
      if (signal.min[i] < low) low = signal.min[i];
      if (signal.max[i] > high) high = signal.max[i];
    }
    return [low, high];
  }

  /**
   * @param {string} name
   * @param {number} first
   */
  peak(name, first) {
    const [low, high] = this.range(name, first);
    return Math.max(0, -low, high);
  }

  /**
   * @param {string} name
   * @param {number} first
   */
  rms(name, first) {
    const values = this.signals.get(name)?.mean.subarray(first, this.length).filter(Number.isFinite) ?? new Float32Array();
    return Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
  }

  /** @param {number} count */
  #drop(count) {
    const columns = [...this.signals.values()].flatMap(({ min, max, mean }) => [min, max, mean]);
    for (const values of [this.times, this.steps, ...columns]) values.copyWithin(0, count);
    for (const list of this.modes.values()) list.splice(0, count);
    this.length -= count;
  }
}
