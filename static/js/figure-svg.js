// A figure with markers as an SVG document for print: its axes, zoom and curves as on the screen.

import { markerPath, penStyle, svgElement } from './pens.js';

// Those of the light theme in style.css, since paper is white in either.
const INKS = ['#0072b2', '#d55e00', '#009e73', '#b8609a', '#c98a00', '#3fa3dc', '#444b54'];
const [WIDTH, HEIGHT] = [820, 500];
const [LEFT, RIGHT, TOP, BOTTOM] = [76, 690, 40, 450];
const LEGEND_ROW = 20;

/** @typedef {import('chart.js').Scale} Scale */

/**
 * @param {string} words
 * @param {number} x
 * @param {number} y
 * @param {Record<string, string>} [attributes]
 */
function text(words, x, y, attributes = {}) {
  const place = { x: x.toFixed(1), y: y.toFixed(1), 'text-anchor': 'middle' };
  return Object.assign(svgElement('text', { ...place, ...attributes }), { textContent: words });
}

/**
 * From a value to its place on the paper.
 * @param {Scale} scale
 * @param {number} start
 * @param {number} end
 */
function placing({ type, min, max }, start, end) {
  const warp = type === 'linear' ? Number : Math.log;
  return (/** @type {number} */ value) =>
    start + (end - start) * (warp(value) - warp(min)) / (warp(max) - warp(min));
}

/**
 * @param {number} pen
 * @param {string[]} places each "x y"
 * @param {string} line a path
 */
function strokes(pen, places, line) {
  const stroke = INKS[pen % INKS.length];
  const marks = places.map((place) => `M${place}${markerPath(pen)}`).join('');
  const dashes = penStyle({ name: '', pen }, true).borderDash.join(' ') || 'none';
  const look = { stroke, 'stroke-width': '1.6', 'stroke-dasharray': dashes, fill: 'none' };
  return [svgElement('path', { d: line, ...look }),
    svgElement('path', { d: marks, stroke, fill: stroke })];
}

/**
 * @param {import('./figure.js').Figure} figure
 * @param {string} title
 */
export function figureSvg({ chart: { scales }, drawing }, title) {
  const [across, up] = [placing(scales.x, LEFT, RIGHT), placing(scales.y, BOTTOM, TOP)];
  const grid = [...scales.x.ticks.map(({ value }) => `M${across(value)} ${TOP}V${BOTTOM}`),
    ...scales.y.ticks.map(({ value }) => `M${LEFT} ${up(value)}H${RIGHT}`)];
  const svg = svgElement('svg', {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`, 'font-family': 'sans-serif', 'font-size': '12',
  });
  const [width, height] = [RIGHT - LEFT, BOTTOM - TOP];
  const area = svgElement('svg', { // which clips what a zoom leaves outside
    x: `${LEFT}`, y: `${TOP}`, width: `${width}`, height: `${height}`,
    viewBox: `${LEFT} ${TOP} ${width} ${height}`,
  });
  svg.append(svgElement('rect', { width: '100%', height: '100%', fill: '#fff' }),
    svgElement('path', { d: grid.join(''), stroke: '#e4e6e8' }),
    svgElement('path', { d: `M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}`, stroke: '#888', fill: 'none' }),
    ...scales.x.ticks.map(({ value, label }) => text(`${label}`, across(value), BOTTOM + 16)),
    ...scales.y.ticks.map(({ value, label }) =>
      text(`${label}`, LEFT - 6, up(value) + 4, { 'text-anchor': 'end' })),
    text(title, (LEFT + RIGHT) / 2, TOP - 16, { 'font-size': '14' }),
    text(drawing.x.label ?? '', (LEFT + RIGHT) / 2, BOTTOM + 38),
    text(drawing.y.label ?? '', -(TOP + BOTTOM) / 2, 18, { transform: 'rotate(-90)' }),
    area);
  for (const [row, { name, pen, points }] of drawing.curves.entries()) {
    const places = points.filter(({ x, y }) => Number.isFinite(across(x) + up(y)))
      .map(({ x, y }) => `${across(x).toFixed(1)} ${up(y).toFixed(1)}`);
    if (places.length) area.append(...strokes(pen, places, `M${places.join('L')}`));
    const level = TOP + LEGEND_ROW * (row + 0.5);
    svg.append(...strokes(pen, [`${RIGHT + 24} ${level}`], `M${RIGHT + 12} ${level}h24`),
      text(name, RIGHT + 42, level + 4, { 'text-anchor': 'start' }));
  }
  return `${new XMLSerializer().serializeToString(svg)}\n`;
}
