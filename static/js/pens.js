// What tells curves apart. Colour is never alone: dashes or markers differ too.

import { button, make } from './dom.js';

const COLOURS = 7; // --pen-0 and on, in style.css
const DASHES = [[], [7, 3], [2, 3], [9, 3, 2, 3]];

/** @type {[import('chart.js').PointStyle, number, string][]} shape, rotation, SVG path */
const MARKERS = [
  ['circle', 0, 'm-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0'],
  ['rect', 0, 'm-3.5-3.5h7v7h-7z'],
  ['triangle', 0, 'm0-5l4.5 8h-9z'],
  ['rectRot', 0, 'm0-5l5 5l-5 5l-5-5z'],
  ['triangle', 180, 'm0 5l4.5-8h-9z'],
  ['crossRot', 0, 'm-4-4l8 8m0-8l-8 8'],
];

/** @param {string} name of a colour in style.css */
export function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * A pen is a colour and a marker, and by default dashes once the colours repeat.
 * @typedef {{name: string, pen: number, dashes?: number, faint?: boolean}} Look
 */

/**
 * @param {Look} look
 * @param {boolean} markers
 */
export function penStyle({ pen, dashes = Math.floor(pen / COLOURS), faint }, markers) {
  const colour = themeColour(`pen-${pen % COLOURS}`) + (faint ? '28' : ''); // as #rrggbbaa
  const [pointStyle, pointRotation] = MARKERS[pen % MARKERS.length];
  return {
    borderColor: colour,
    backgroundColor: colour,
    borderWidth: 1.7,
    borderDash: DASHES[dashes % DASHES.length],
    borderJoinStyle: /** @type {const} */ ('round'),
    pointStyle,
    pointRotation,
    pointRadius: markers ? 3.8 : 0,
    pointHoverRadius: markers ? 6 : 4,
  };
}

/** @param {number} pen */
export function markerPath(pen) {
  return MARKERS[pen % MARKERS.length][2];
}

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 */
export function svgElement(tag, attributes) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

/**
 * A legend's entry, which hides and shows its curve.
 * @param {Look} look
 * @param {{markers: boolean, shown: boolean}} state
 * @param {(shown: boolean) => void} toggled
 */
export function legendEntry(look, { markers, shown }, toggled) {
  const { name, pen } = look;
  const swatch = svgElement('svg', {
    class: `swatch pen-${pen % COLOURS}`, viewBox: '0 0 26 12', 'aria-hidden': 'true',
  });
  const dashes = penStyle(look, markers).borderDash.join(' ') || 'none';
  swatch.append(svgElement('path', { d: 'M0 6h26', 'stroke-dasharray': dashes }));
  if (markers) swatch.append(svgElement('path', { d: `M13 6${markerPath(pen)}` }));
  const entry = button('', () => {
    entry.ariaPressed = String(entry.ariaPressed !== 'true');
    toggled(entry.ariaPressed === 'true');
  }, { class: 'entry', 'aria-pressed': String(shown) });
  entry.append(swatch, make('span', {}, name));
  return entry;
}
