// The axes of a chart. Chart.js's own ticks are not round on an axis that ends with its data,
// vanish below 1e-14, and crowd a logarithmic axis of many decades.

import { short } from './format.js';
import { themeColour } from './pens.js';

const AXIS_WIDTH = 70; // the same for all, so that stacked figures line up
const MARGIN = 0.04;
const ROUNDING_NOISE = 1e-10;

/** @typedef {import('chart.js').Scale} Scale */
/** @typedef {{label?: string, log?: boolean, tight?: boolean}} Axis tight ends with the data */

/**
 * @param {Scale} scale
 * @param {number} room for so many ticks
 */
function linearTicks({ min, max }, room) {
  const rough = (max - min) / room;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((lead) => 1.3 * lead * power >= rough) ?? 10);
  const first = Math.ceil(min / step - 1e-9);
  const length = Math.floor(max / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * step);
}

/**
 * Powers of ten, with twos and fives on a short axis.
 * @param {Scale} scale
 * @param {number} room for so many ticks
 */
function logTicks(scale, room) {
  const low = Math.log10(scale.min);
  const high = Math.log10(scale.max);
  if (high - low < 1) return linearTicks(scale, room);
  const step = Math.ceil((high - low) / (room + 2));
  const leads = 3 * (high - low) < Math.max(room + 1, 6) ? [1, 2, 5] : [1];
  const values = [];
  for (let power = Math.floor(low / step) * step; power <= high + 1e-9; power += step) {
    values.push(...leads.map((lead) => Number(`${lead}e${power}`)));
  }
  return values.filter((value) => value >= scale.min && value <= scale.max);
}

/**
 * @this {Scale}
 * @param {number | string} value
 */
function tickLabel(value) {
  if (this.type === 'linear' || this.max < 10 * this.min) return short(Number(value), 14);
  const [lead, power] = Number(value).toExponential(0).split('e');
  const raised = [...String(Number(power))].map((digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)] ?? '⁻');
  return `${lead === '1' ? '' : `${lead}·`}10${raised.join('')}`;
}

/**
 * @param {Scale} scale
 * @param {Axis} axis
 */
function addMargin(scale, { log, tight }) {
  const { min, max } = scale;
  const size = Math.max(Math.abs(min), Math.abs(max));
  if (tight && max > min) return;
  if (log) {
    const factor = Math.max(max ** MARGIN / min ** MARGIN, 1.1);
    Object.assign(scale, { min: min / factor, max: max * factor });
  } else {
    const margin = MARGIN * (max - min > ROUNDING_NOISE * size ? max - min : size);
    Object.assign(scale, { min: min - margin, max: max + margin });
  }
}

/**
 * @param {Axis} axis
 * @param {import('./zoom.js').Range | undefined} range
 */
export function scaleOptions(axis, range) {
  const color = themeColour('quiet');
  return {
    type: axis.log ? 'logarithmic' : 'linear',
    ...range,
    bounds: 'data',
    title: { display: Boolean(axis.label), text: axis.label, color, padding: 2 },
    grid: { color: themeColour('grid'), borderColor: themeColour('edge'), tickLength: 5 },
    ticks: { color, callback: tickLabel, maxRotation: 0, autoSkipPadding: 8 },
    afterDataLimits(/** @type {Scale} */ scale) {
      if (!range) addMargin(scale, axis);
    },
    afterBuildTicks(/** @type {Scale} */ scale) {
      const { width, height } = scale.chart;
      const room = Math.max(scale.isHorizontal() ? (width - AXIS_WIDTH) / 80 : height / 42, 4);
      scale.ticks = (axis.log ? logTicks : linearTicks)(scale, room).map((value) => ({ value }));
    },
    afterFit(/** @type {Scale} */ scale) {
      if (scale.isHorizontal()) scale.paddingRight = 18;
      else scale.width = Math.max(scale.width, AXIS_WIDTH);
    },
  };
}
