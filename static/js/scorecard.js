// The scorecard page: a row for each run of the solver, beside auto's and a published one.

import { formFields } from './api.js';
import { cells, listCard, listRemarks, runBatch, warningsOf } from './batch.js';
import { find, make } from './dom.js';
import { Editor, acceptDrops } from './editor.js';
import { count, digits, seconds, short } from './format.js';
import { showError } from './stage.js';

const FIRST = { class: 'first' };

const form = find('#form', HTMLFormElement);
const solverChoice = find('#solver', HTMLSelectElement);

/** @param {Run} [run] */
function runCells(run) {
  if (!run) return [make('td', { colspan: '3', ...FIRST })];
  const { error, mescd, stats } = run;
  const figures = [digits(mescd), count(stats?.f_evals), seconds(stats?.cpu_seconds)];
  if (!error) {
    const row = cells(figures, FIRST);
    const badge = make('a', { class: 'badge warning', href: '#run-warnings' }, 'Warning');
    if (run.warnings?.length) row[0].prepend(badge, ' ');
    return row;
  }
  return [make('td', { colspan: '3', class: 'text failed first' },
    make('details', {}, make('summary', {}, error.code), error.message))];
}

/**
 * @param {Run} run
 * @param {Run} [automatic]
 */
function tableRow(run, automatic) {
  const time = (/** @type {Run | undefined} */ one) =>
    (one?.status === 'ok' && one.stats ? one.stats.cpu_seconds : NaN);
  const rows = run.published?.length ? run.published : automatic?.published ?? [];
  const published = [...rows].sort((a, b) => b.mescd - a.mescd).at(0);
  const { name } = run.problem;
  return make('tr', {},
    make('th', { scope: 'row' }, make('a', { href: `/problems/${name}` }, name)),
    ...cells([short(run.rtol, 3)]), ...runCells(run), ...runCells(automatic),
    ...cells([digits(time(run) / time(automatic))], FIRST),
    ...cells([published?.solver ?? '', digits(published?.mescd), count(published?.f_evals)],
      { class: 'text first' }));
}

/** @returns {import('./batch.js').BatchView} */
function scorecardView() {
  const template = find('#score-table', HTMLTemplateElement).content;
  const card = find('section', HTMLElement, document.importNode(template, true));
  const body = find('tbody', HTMLTableSectionElement, card);
  const warnings = Object.assign(listCard('Warnings'), { id: 'run-warnings' });
  return {
    id: 'scorecard',
    sections: [card, warnings],
    title: ({ solver }) => `Scorecard: ${solver}`,
    update(runs) {
      find('#scored-solver', HTMLElement, card).textContent = runs[0].solver;
      listRemarks(warnings, warningsOf(runs));
      body.lastElementChild?.remove(); // it may have lacked auto's run
      const pairs = runs.flatMap((run, i) => (run.role === 'auto' ? [] : [[run, runs[i + 1]]]));
      for (const [run, next] of pairs.slice(body.rows.length)) {
        body.append(tableRow(run, next?.role === 'auto' ? next : undefined));
      }
    },
  };
}

function addEditor() {
  const editor = new Editor('solver_source', {
    changed() { solverChoice.value = ''; },
    reveal: () => follow(),
  });
  function follow() {
    const own = !solverChoice.value;
    editor.panel.hidden = !own;
    find('#problem-choice', HTMLDetailsElement).open = !own;
    form.classList.toggle('editing', own);
    if (own) editor.open().catch(showError);
  }
  editor.panel.open = true;
  solverChoice.addEventListener('change', follow);
  acceptDrops(() => editor);
  follow();
  return editor;
}

document.body.classList.add('scripted');
const editor = document.querySelector('#solver_source') && addEditor();

form.addEventListener('submit', (event) => {
  event.preventDefault();
  const fields = formFields(form);
  delete fields.solver_source;
  if (editor && !solverChoice.value) fields.solver_source = editor.draft;
  runBatch('/scorecard', fields, scorecardView());
});

document.addEventListener('keydown', (event) => {
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) form.requestSubmit();
});
