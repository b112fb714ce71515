// Numbers as the server's pages spell them.

const MISSING = '–';

/** @typedef {number | null | undefined} Maybe */

/** @param {Maybe} value */
export function short(value, significant = 7) {
  if (typeof value !== 'number') return MISSING;
  const rounded = Number(value.toPrecision(significant));
  const size = Math.abs(rounded);
  const plain = size === 0 || (size >= 1e-3 && size < 1e6);
  return plain ? String(rounded) : rounded.toExponential().replace('+', '');
}

/** @param {Maybe} value */
export function digits(value) {
  return Number.isFinite(value) ? Number(value).toFixed(2) : MISSING;
}

/** @param {Maybe} value */
export function count(value) {
  return value?.toLocaleString('en-US') ?? MISSING;
}

/** @param {Maybe} value */
export function seconds(value) {
  if (typeof value !== 'number') return MISSING;
  const unit = value >= 0.9995 ? 0 : value >= 0.9995e-3 ? 1 : 2;
  return `${short(value * 1000 ** unit, 3)}\u00a0${['s', 'ms', 'µs'][unit]}`;
}
