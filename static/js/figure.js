// A zoomable chart of curves, drawn by Chart.js in the page's colours.

import { scaleOptions } from './axes.js';
import { make } from './dom.js';
import { short } from './format.js';
import { penStyle } from './pens.js';
import { enableZoom } from './zoom.js';

const LARGEST = 1e250;

/** @typedef {{x: number, y: number, note?: string}} Point */
/** @typedef {import('./pens.js').Look & {points: Point[]}} Curve */
/** @typedef {import('./axes.js').Axis} Axis */
/** @typedef {{x: Axis, y: Axis, curves: Curve[], markers?: boolean}} Drawing */
/** @typedef {{label: string, height: number, bothAxes: boolean}} Shape */
/** @typedef {import('./zoom.js').View} View */

/** @type {Set<Figure>} */
const figures = new Set();

matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => {
  for (const figure of figures) figure.redraw();
});

/**
 * @param {number} value
 * @param {Axis} axis
 */
function canShow(value, axis) {
  return Math.abs(value) < LARGEST && (!axis.log || value > 1 / LARGEST);
}

/**
 * @param {Curve} curve
 * @param {Drawing} drawing
 */
function dataset(curve, { x, y, markers = false }) {
  const data = curve.points
    .filter((point) => canShow(point.x, x))
    .map((point) => (canShow(point.y, y) ? point : { ...point, y: NaN }));
  const order = -curve.pen; // dashes lie on top, so that a curve shows where it meets another
  return { label: curve.name, data, order, showLine: true, ...penStyle(curve, markers) };
}

/** @param {import('chart.js').TooltipItem<'scatter'>} item */
function pointLabel({ dataset: { label }, raw }) {
  const { x, y, note } = /** @type {Point} */ (raw);
  return ` ${label}: ${note ?? `${short(y)} at ${short(x)}`}`;
}

export class Figure {
  /**
   * @param {HTMLElement} parent must be in the page
   * @param {Shape & {zoomed: (view: View) => void}} options
   */
  constructor(parent, { label, height, bothAxes, zoomed }) {
    for (const figure of figures) {
      if (figure.element.isConnected) continue;
      figure.chart.destroy();
      figures.delete(figure);
    }
    figures.add(this);
    const canvas = make('canvas', { role: 'img', 'aria-label': label, tabindex: '0' });
    this.element = make('div', { class: 'figure' }, canvas);
    this.element.style.height = `${height}px`;
    parent.append(this.element);
    this.bothAxes = bothAxes;
    /** @type {Drawing} */
    this.drawing = { x: {}, y: {}, curves: [] };
    /** @type {View} */
    this.view = {};
    window.Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
    /** @type {import('chart.js').Chart<'scatter'>} */
    this.chart = new window.Chart(canvas, {
      type: 'scatter',
      data: { datasets: [] },
      options: { animation: false, maintainAspectRatio: false },
    });
    enableZoom(this.chart, bothAxes, zoomed);
  }

  /**
   * @param {Drawing} drawing
   * @param {View} view
   */
  draw(drawing, view) {
    this.drawing = drawing;
    this.view = view;
    this.redraw();
  }

  redraw() {
    const { chart, drawing, view } = this;
    chart.data.datasets = drawing.curves.map((curve) => dataset(curve, drawing));
    chart.options = /** @type {import('chart.js').ChartOptions<'scatter'>} */ ({
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: 'nearest', axis: this.bothAxes ? 'xy' : 'x', intersect: false },
      scales: { x: scaleOptions(drawing.x, view.x), y: scaleOptions(drawing.y, view.y) },
      plugins: {
        legend: { display: false },
        tooltip: { usePointStyle: true, callbacks: { label: pointLabel } },
      },
    });
    chart.update();
  }
}
