/**
 * The one-sided amplitude spectrum under a Hann window: a sine of amplitude A peaks at A.
 * @param {Float32Array} values
 * @param {number} dt
 */
export function amplitudes(values, dt) {
  const count = values.length;
  const size = 2 ** Math.ceil(Math.log2(2 * count)); // padded, so that a peak between bins is kept
  const [re, im] = [new Float64Array(size), new Float64Array(size)];
  const mean = values.reduce((sum, value) => sum + value, 0) / count;
  for (let i = 0, reversed = 0; i < count; i++) {
    re[reversed] = (values[i] - mean) * (1 - Math.cos((2 * Math.PI * i) / count));
    let bit = size >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
  for (let half = 1; half < size; half *= 2) {
    for (let k = 0; k < half; k++) {
      const cos = Math.cos((Math.PI * k) / half);
      const sin = -Math.sin((Math.PI * k) / half);
      for (let a = k, b = k + half; a < size; a += 2 * half, b += 2 * half) {
        const x = re[b] * cos - im[b] * sin;
        const y = re[b] * sin + im[b] * cos;
        re[b] = re[a] - x;
        im[b] = im[a] - y;
        re[a] += x;
        im[a] += y;
      }
    }
  }
  const heights = Float64Array.from({ length: size / 2 }, (_, k) => (2 * Math.hypot(re[k], im[k])) / count);
  return { step: 1 / (size * dt), heights };
}
