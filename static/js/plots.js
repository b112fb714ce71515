// The plots of one run: the solution, a phase plot, and the step size.

import { button, checkbox, make, switcher } from './dom.js';
import { Figure } from './figure.js';
import { loadCharts } from './libraries.js';
import { legendEntry } from './pens.js';

/** @typedef {import('./zoom.js').View} View */

/**
 * @param {(number | null)[]} xs
 * @param {(number | null)[]} ys
 */
function points(xs, ys) {
  return xs.map((x, i) => ({ x: x ?? NaN, y: ys[i] ?? NaN }));
}

class Plots {
  /**
   * @param {HTMLElement} card
   * @param {Plot} plot
   * @param {Layout} layout
   * @param {string} timeName
   */
  constructor(card, plot, layout, timeName) {
    this.plot = plot;
    this.panels = layout.panels;
    this.time = { label: timeName, log: layout.log_time, tight: true };
    this.logValues = false;
    this.shown = plot.series.map(() => true);
    this.phase = [0, 1];
    /** @type {View} */
    this.view = {};
    /** @type {(() => void)[]} one for each figure on show */
    this.painters = [];

    /** @type {['solution' | 'phase' | 'steps', string][]} */
    const kinds = [['solution', 'Solution']];
    if (plot.series.length > 1) kinds.push(['phase', 'Phase']);
    if (plot.steps?.t.length) kinds.push(['steps', 'Step size']);
    this.options = make('span', { class: 'options' });
    this.reset = button('Reset zoom', () => this.zoom({}), { class: 'link' });
    this.tip = make('span', { class: 'hint' }, 'Drag to zoom');
    this.body = make('div');
    const choice = switcher('Kind of plot', kinds, (kind) => this.open(kind));
    const status = make('span', { class: 'end' }, this.tip, this.reset);
    card.append(make('div', { class: 'toolbar' }, choice, this.options, status), this.body);
  }

  /** @param {'solution' | 'phase' | 'steps'} kind */
  open(kind) {
    this.body.replaceChildren();
    this.painters = [];
    if (kind === 'solution') this.openSolution();
    else if (kind === 'phase') this.openPhase();
    else this.openSteps();
    this.zoom({});
  }

  /** @param {View} view */
  zoom(view) {
    this.view = view;
    this.reset.hidden = !view.x;
    this.tip.hidden = Boolean(view.x);
    for (const paint of this.painters) paint();
  }

  /**
   * @param {import('./figure.js').Shape} options
   * @param {() => import('./figure.js').Drawing} drawing
   */
  addFigure(options, drawing) {
    const figure = new Figure(this.body, { ...options, zoomed: (view) => this.zoom(view) });
    this.painters.push(() => figure.draw(drawing(), this.view));
  }

  logTimeBox() {
    return this.plot.t.every((t) => t >= 0) ? checkbox('Log time', this.time.log, (log) => {
      this.time.log = log;
      this.zoom({});
    }) : '';
  }

  openSolution() {
    const { t, series } = this.plot;
    const logValuesBox = checkbox('Log values', this.logValues, (log) => {
      this.logValues = log;
      this.zoom(this.view);
    });
    this.options.replaceChildren(this.logTimeBox(), logValuesBox);
    const count = Math.max(...this.panels) + 1;
    for (let panel = 0; panel < count; panel++) {
      const curves = series
        .map(({ name, y }, pen) => ({ name, pen, points: points(t, y) }))
        .filter(({ pen }) => this.panels[pen] === panel)
        .map((curve, dashes) => ({ ...curve, dashes }));
      const entries = curves.map((curve) =>
        legendEntry(curve, { markers: false, shown: this.shown[curve.pen] }, (shown) => {
          this.shown[curve.pen] = shown;
          this.zoom(this.view);
        }));
      this.body.append(make('div', { class: 'legend' }, ...entries));
      const last = panel === count - 1;
      const height = Math.max(360 / count, 150) + (last ? 20 : 0);
      const label = `${curves.map(({ name }) => name).join(', ')} against ${this.time.label}`;
      this.addFigure({ label, height, bothAxes: false }, () => ({
        x: { ...this.time, label: last ? this.time.label : '' },
        y: { log: this.logValues },
        curves: curves.filter(({ pen }) => this.shown[pen]),
      }));
    }
  }

  openPhase() {
    const { series } = this.plot;
    this.options.replaceChildren(...['Across', 'Up'].map((label, side) => {
      const select = make('select', {}, ...series.map(({ name }) => new Option(name)));
      select.selectedIndex = this.phase[side];
      select.addEventListener('change', () => {
        this.phase[side] = select.selectedIndex;
        this.zoom({});
      });
      return make('label', { class: 'check' }, label, select);
    }));
    this.addFigure({ label: 'Phase plot', height: 410, bothAxes: true }, () => {
      const [across, up] = this.phase.map((index) => series[index]);
      const curves = [{ name: up.name, pen: 0, points: points(across.y, up.y) }];
      return { x: { label: across.name }, y: { label: up.name }, curves };
    });
  }

  openSteps() {
    const { t, h } = this.plot.steps ?? { t: [], h: [] };
    const curves = [{ name: 'step size', pen: 0, points: points(t, h.map(Math.abs)) }];
    this.options.replaceChildren(this.logTimeBox());
    this.addFigure({ label: 'Step size against time', height: 410, bothAxes: false },
      () => ({ x: this.time, y: { label: 'step size', log: true }, curves }));
  }
}

/**
 * Puts live plots in place of the card's still ones.
 * @param {HTMLElement} card
 * @param {Run} run
 * @param {Layout} layout
 */
export async function showPlots(card, { plot, problem }, layout) {
  if (!plot?.series.length) return;
  await loadCharts();
  card.classList.add('live');
  new Plots(card, plot, layout, problem.time_name || 't').open('solution');
}
