// A zoomable chart of curves, drawn by Chart.js in the page's colours.

import { make } from './dom.js';
import { short } from './format.js';
import { penStyle, themeColour } from './pens.js';
import { enableZoom } from './zoom.js';

const AXIS_WIDTH = 70; // the same for all, so that stacked figures line up
const LARGEST = 1e250;

/** @typedef {{x: number, y: number, note?: string}} Point */
/** @typedef {import('./pens.js').Look & {points: Point[]}} Curve */
/** @typedef {{label?: string, log?: boolean, tight?: boolean}} Axis tight ends with the data */
/** @typedef {{x: Axis, y: Axis, curves: Curve[], markers?: boolean}} Drawing */
/** @typedef {{label: string, height: number, bothAxes: boolean}} Shape */
/** @typedef {import('./zoom.js').View} View */

/** @type {Set<Figure>} */
const figures = new Set();

matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => {
  for (const figure of figures) figure.redraw();
});

/**
 * Powers of ten, with twos and fives on a short axis.
 * @param {import('chart.js').Scale} scale
 */
function chooseLogTicks(scale) {
  const low = Math.log10(scale.min);
  const high = Math.log10(scale.max);
  const room = scale.isHorizontal() ? scale.maxWidth / 60 : scale.maxHeight / 40;
  const step = Math.max(1, Math.ceil((high - low) / Math.max(room, 2)));
  const leads = 3 * (high - low) < room + 1 ? [1, 2, 5] : [1];
  const values = [];
  for (let power = Math.floor(low / step) * step; power <= high + 1e-9; power += step) {
    values.push(...leads.map((lead) => Number(`${lead}e${power}`)));
  }
  const inside = values.filter((value) => value >= scale.min && value <= scale.max);
  scale.ticks = (inside.length > 1 ? inside : [scale.min, scale.max]).map((value) => ({ value }));
}

/** @param {number} power */
function superscript(power) {
  return [...String(power)].map((digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)] ?? '⁻').join('');
}

/**
 * Chart.js puts a tick on each end of the data, round or not.
 * @param {import('chart.js').Scale} scale
 */
function dropUnevenTicks(scale) {
  const [, second, third, fourth] = scale.ticks;
  if (!fourth) return;
  const step = third.value - second.value;
  scale.ticks = scale.ticks.filter(({ value }) => {
    const steps = (value - second.value) / step;
    return Math.abs(steps - Math.round(steps)) < 1e-3;
  });
}

/**
 * With enough digits to tell it from its neighbours.
 * @this {import('chart.js').Scale}
 * @param {number | string} value
 */
function tickLabel(value) {
  const span = this.max - this.min;
  const size = Math.max(Math.abs(this.min), Math.abs(this.max));
  const log = this.type === 'logarithmic';
  if (!log && Math.abs(Number(value)) < 1e-9 * span) return '0';
  const [lead, power] = Number(value).toExponential().split('e');
  if (log && this.max > 10 * this.min && lead.length === 1) {
    return `${lead === '1' ? '' : `${lead}·`}10${superscript(Number(power))}`;
  }
  return short(Number(value), Math.min(3 + Math.ceil(Math.log10(size / span || 1)), 16));
}

/**
 * @param {Axis} axis
 * @param {import('./zoom.js').Range | undefined} range
 * @param {number} ticks the most that fit
 */
function scaleOptions(axis, range, ticks) {
  const color = themeColour('quiet');
  return {
    type: axis.log ? 'logarithmic' : 'linear',
    ...range,
    bounds: axis.tight || axis.log ? 'data' : 'ticks',
    title: { display: Boolean(axis.label), text: axis.label, color, padding: 2 },
    grid: { color: themeColour('grid'), borderColor: themeColour('edge'), tickLength: 5 },
    ticks: {
      color, callback: tickLabel, maxRotation: 0, includeBounds: false, autoSkipPadding: 12,
      maxTicksLimit: axis.log ? undefined : ticks,
    },
    afterDataLimits(/** @type {import('chart.js').Scale} */ scale) {
      if (!axis.log || axis.tight || range) return;
      const margin = Math.max(scale.max ** 0.04 / scale.min ** 0.04, 1.1);
      scale.min /= margin;
      scale.max *= margin;
    },
    afterBuildTicks: axis.log ? chooseLogTicks : dropUnevenTicks,
    afterFit(/** @type {import('chart.js').Scale} */ scale) {
      if (scale.isHorizontal()) scale.paddingRight = 18;
      else scale.width = Math.max(scale.width, AXIS_WIDTH);
    },
  };
}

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
  return { label: curve.name, data, showLine: true, ...penStyle(curve, markers) };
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
      scales: {
        x: scaleOptions(drawing.x, view.x, drawing.markers ? 16 : 11),
        y: scaleOptions(drawing.y, view.y, Math.min(Math.round(chart.height / 40) + 2, 10)),
      },
      plugins: {
        legend: { display: false },
        tooltip: { usePointStyle: true, callbacks: { label: pointLabel } },
      },
    });
    chart.update();
  }
}
