// Zooming a chart: drag over a part, or use + - 0 and the arrow keys. A double click resets.

import { make } from './dom.js';

const LEAST_DRAG_PIXELS = 8;

/** @typedef {{min: number, max: number}} Range */
/** @typedef {{x?: Range, y?: Range}} View an absent range fits the data */

/** The part of the width that each key brings into view. */
const KEY_SPANS = new Map([
  ['+', [0.25, 0.75]], ['=', [0.25, 0.75]], ['-', [-0.5, 1.5]],
  ['ArrowLeft', [-0.2, 0.8]], ['ArrowRight', [0.2, 1.2]],
]);

/**
 * Undefined where the range is too narrow for double precision to draw.
 * @param {import('chart.js').Scale} scale
 * @param {number[]} pixels
 * @returns {Range | undefined}
 */
function rangeBetween(scale, pixels) {
  const values = pixels.map((pixel) => scale.getValueForPixel(pixel) ?? NaN);
  const min = Math.min(...values);
  const max = Math.max(...values);
  return max - min > 1e-12 * Math.abs(max) ? { min, max } : undefined;
}

/**
 * @param {import('chart.js').Chart<'scatter'>} chart
 * @param {boolean} bothAxes otherwise the values follow what is in view
 * @param {(view: View) => void} zoomed
 */
export function enableZoom(chart, bothAxes, zoomed) {
  const { canvas } = chart;
  const band = make('div', { class: 'band', hidden: '' });
  canvas.after(band);
  /** @type {PointerEvent | null} */
  let start = null;

  /**
   * @param {PointerEvent} from
   * @param {PointerEvent} to
   */
  function dragged(from, to) {
    const { left, right, top, bottom } = chart.chartArea;
    const ends = [from, to];
    const xs = ends.map((end) => Math.min(Math.max(end.offsetX, left), right));
    const ys = ends.map((end) => Math.min(Math.max(end.offsetY, top), bottom));
    const byNumber = (/** @type {number} */ a, /** @type {number} */ b) => a - b;
    return { xs: xs.sort(byNumber), ys: bothAxes ? ys.sort(byNumber) : [top, bottom] };
  }

  function endDrag() {
    start = null;
    band.hidden = true;
  }

  canvas.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    start = event;
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener('pointermove', (event) => {
    if (!start) return;
    const { xs, ys } = dragged(start, event);
    band.hidden = false;
    Object.assign(band.style, {
      left: `${xs[0]}px`, width: `${xs[1] - xs[0]}px`,
      top: `${ys[0]}px`, height: `${ys[1] - ys[0]}px`,
    });
  });
  canvas.addEventListener('pointerup', (event) => {
    if (!start) return;
    const { xs, ys } = dragged(start, event);
    endDrag();
    const x = rangeBetween(chart.scales.x, xs);
    if (!x || xs[1] - xs[0] < LEAST_DRAG_PIXELS) return;
    const boxed = bothAxes && ys[1] - ys[0] >= LEAST_DRAG_PIXELS;
    zoomed({ x, y: boxed ? rangeBetween(chart.scales.y, ys) : undefined });
  });
  canvas.addEventListener('pointercancel', endDrag);
  canvas.addEventListener('dblclick', () => zoomed({}));
  canvas.addEventListener('keydown', (event) => {
    const span = KEY_SPANS.get(event.key);
    if (event.ctrlKey || event.metaKey || event.altKey || (!span && event.key !== '0')) return;
    event.preventDefault();
    const { left, width } = chart.chartArea;
    zoomed({ x: span && rangeBetween(chart.scales.x, span.map((part) => left + part * width)) });
  });
}
