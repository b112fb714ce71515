// The work-precision diagram, which grows as the runs finish.

import { cells, listCard, listRemarks, runBatch, warningsOf } from './batch.js';
import { button, make, switcher } from './dom.js';
import { Figure } from './figure.js';
import { figureSvg } from './figure-svg.js';
import { count, digits, seconds, short } from './format.js';
import { loadCharts } from './libraries.js';
import { legendEntry } from './pens.js';

const COLUMNS =
  ['solver', 'rtol', 'mescd', 'scd', 'steps', 'accepted', 'calls of f', 'Jacobians', 'LU', 'CPU'];

const COSTS = {
  cpu: { label: 'CPU time (s)', of: (/** @type {Stats} */ stats) => stats.cpu_seconds },
  calls: { label: 'calls of f', of: (/** @type {Stats} */ stats) => stats.f_evals },
};

/** @param {Run} run */
function tableRow({ solver, error, rtol, mescd, scd, stats }) {
  const counts = [stats?.steps, stats?.accepted, stats?.f_evals, stats?.jac_evals, stats?.lu];
  return make('tr', {},
    make('th', { scope: 'row' }, solver, ' ',
      error && make('span', { class: 'badge failure' }, 'Failed')),
    ...cells([short(rtol, 3), digits(mescd), digits(scd), ...counts.map(count),
      seconds(stats?.cpu_seconds)]));
}

class SweepView {
  id = 'work-precision';
  /** @type {Map<string, Run[]>} */
  bySolver = new Map();
  /** @type {Set<string>} */
  hiddenSolvers = new Set();
  /** @type {'mescd' | 'scd'} */
  measure = 'mescd';
  cost = COSTS.cpu;
  pointedAt = ''; // the solver that stands out
  /** @type {import('./zoom.js').View} */
  view = {};
  /** @type {Figure | undefined} */
  figure;

  reset = button('Reset zoom', () => this.draw({}), { class: 'link', hidden: '' });
  legend = make('div', { class: 'legend' });
  scoring = make('p', { class: 'notice', hidden: '' });
  failures = listCard('Failed runs');
  warnings = listCard('Warnings');
  rows = make('tbody');
  diagram = make('section', { class: 'card', 'aria-label': 'Diagram' },
    make('div', { class: 'toolbar' },
      switcher('Digits', [['mescd', 'mescd'], ['scd', 'scd']], (measure) => {
        this.measure = measure;
        this.draw({});
      }),
      switcher('Cost', [['cpu', 'CPU time'], ['calls', 'Calls of f']], (cost) => {
        this.cost = COSTS[cost];
        this.draw({});
      }),
      make('span', { class: 'end' },
        make('span', { class: 'hint' }, 'Lower and further right is better'), this.reset)),
    this.legend);

  sections = [this.scoring, this.diagram, this.failures, this.warnings,
    make('section', { class: 'card' }, make('h2', {}, 'All runs'),
      make('div', { class: 'scroll tall', tabindex: '0' }, make('table', { class: 'numbers' },
        make('thead', {}, make('tr', {}, ...COLUMNS.map((name, i) =>
          make('th', { scope: 'col', class: i ? '' : 'text' }, name)))),
        this.rows)))];

  /** @param {Run} first */
  title({ problem }) {
    return `Work-precision: ${problem?.title || problem?.name}`;
  }

  svg() {
    const title = document.querySelector(`#${this.id} h1`)?.textContent ?? '';
    return this.figure ? figureSvg(this.figure, title) : '';
  }

  /** @param {string} name */
  addSolver(name) {
    const look = { name, pen: this.bySolver.size };
    this.bySolver.set(name, []);
    const entry = legendEntry(look, { markers: true, shown: true }, (shown) => {
      this.hiddenSolvers[shown ? 'delete' : 'add'](name);
      this.draw(this.view);
    });
    for (const type of ['pointerenter', 'pointerleave']) {
      entry.addEventListener(type, () => {
        this.pointedAt = type === 'pointerenter' ? name : '';
        this.draw(this.view);
      });
    }
    this.legend.append(entry);
  }

  /** @param {Run[]} runs */
  update(runs) {
    for (const { solver } of runs) if (!this.bySolver.has(solver)) this.addSolver(solver);
    for (const name of this.bySolver.keys()) {
      const own = runs.filter(({ solver }) => solver === name);
      this.bySolver.set(name, own.sort((a, b) => b.rtol - a.rtol));
    }
    const ordered = [...this.bySolver.values()].flat();
    this.rows.replaceChildren(...ordered.map(tableRow));
    listRemarks(this.failures,
      ordered.flatMap((run) => (run.error ? [[run, run.error.message]] : [])));
    listRemarks(this.warnings, warningsOf(ordered));

    const unscored = runs.some(({ status, mescd }) => status === 'ok' && mescd === null);
    this.scoring.hidden = !unscored && !runs.some((run) => run.reference_estimated);
    this.scoring.textContent = unscored
      ? 'Runs without a reference solution have no digits, and are missing from the diagram.'
      : 'The digits are estimates, against a reference computed far more tightly.';
    this.draw(this.view);
  }

  /** @param {Run} run */
  point({ [this.measure]: score, stats, rtol }) {
    if (typeof score !== 'number' || !stats) return [];
    const note = `${digits(score)} digits in ${seconds(stats.cpu_seconds)} and ` +
      `${count(stats.f_evals)} calls of f, at rtol ${short(rtol, 3)}`;
    return [{ x: score, y: this.cost.of(stats), note }];
  }

  /** @param {import('./zoom.js').View} view */
  draw(view) {
    this.view = view;
    this.reset.hidden = !view.x;
    this.figure ??= new Figure(this.diagram, {
      label: 'Work-precision diagram. The table below has its figures.',
      height: 480,
      bothAxes: true,
      zoomed: (zoomed) => this.draw(zoomed),
    });
    const curves = [...this.bySolver]
      .map(([name, runs], pen) => ({ name, pen, points: runs.flatMap((run) => this.point(run)) }))
      .filter(({ name }) => !this.hiddenSolvers.has(name));
    if (curves.some(({ name }) => name === this.pointedAt)) {
      for (const curve of curves) Object.assign(curve, { faint: curve.name !== this.pointedAt });
    }
    const x = { label: `correct digits (${this.measure})` };
    this.figure.draw({ x, y: { label: this.cost.label, log: true }, curves, markers: true }, view);
  }
}

/** @param {Fields} fields */
export async function sweep(fields) {
  await loadCharts();
  await runBatch('/sweep', fields, new SweepView());
}
