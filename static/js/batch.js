// What a sweep and a scorecard share: runs that arrive one by one, and the heading above them.

import { accepted, arrivingRuns, post } from './api.js';
import { announce, button, make } from './dom.js';
import { curlCommand, download, offerCommand, runsCsv } from './exports.js';
import { short } from './format.js';
import { output, perform, show } from './stage.js';

const REDRAW_MS = 100; // drawing must not compete with the timed runs for the processor

/**
 * @typedef {object} BatchView
 * @property {string} id of the article, and the stem of downloads' names
 * @property {HTMLElement[]} sections
 * @property {(first: Run) => string} title
 * @property {(runs: Run[]) => void} update called with all runs so far
 * @property {() => string} [svg] the diagram, if there is one
 */

/** @param {Run[]} runs */
function timingSentence(runs) {
  const repeats = runs.filter(({ status }) => status === 'ok').map((run) => run.repeats ?? 1);
  if (!repeats.length) return '';
  const [least, most] = [Math.min(...repeats), Math.max(...repeats)];
  if (most === 1) return 'Each time is that of one run.';
  const fewer = least < most ? ` Long runs were repeated less, down to ${least}.` : '';
  const dropped = most > 2 ? ', the slowest and the fastest dropped' : '';
  return `Each time is taken from ${most} runs${dropped}.${fewer}`;
}

/**
 * @param {string} path
 * @param {Fields} fields
 * @param {BatchView} view
 */
export function runBatch(path, fields, view) {
  return perform('Running', async ({ signal, advance }) => {
    const { machine } = await (await fetch('/healthz', { signal })).json();
    const accept = 'application/x-ndjson';
    const response = await accepted(await post(path, fields, { accept, signal }));
    const planned = Number(response.headers.get('X-Planned-Runs'));
    /** @type {Run[]} */
    const runs = [];
    const title = make('h1', {}, 'Waiting for the first run');
    const summary = make('p', { class: 'hint' });
    const json = () => JSON.stringify({ runs, machine, planned, complete: runs.length >= planned });
    const heading = make('header', { class: 'heading' }, make('div', {}, title, summary),
      make('div', { class: 'exports' },
        make('span', { class: 'joined' },
          button('JSON', () => download(`${view.id}.json`, json())),
          button('CSV', () => download(`${view.id}.csv`, runsCsv(runs))),
          view.svg && button('SVG', () => download(`${view.id}.svg`, view.svg?.() ?? ''))),
        button('Copy as curl', (pressed) => offerCommand(pressed, curlCommand(path, fields)))));
    show(make('article', { id: view.id }, heading, ...view.sections));
    output.dispatchEvent(new CustomEvent('reply', { detail: { status: 'ok' } }));
    advance(0, planned);

    let reason = 'The answer broke off.';
    try {
      for await (const arrived of arrivingRuns(response)) {
        reason = arrived.find((run) => run.cut_off)?.error?.message ?? reason;
        runs.push(...arrived.filter((run) => !run.cut_off));
        if (!runs.length) continue;
        const own = runs.filter(({ role }) => role !== 'auto');
        const solved = own.filter(({ status }) => status === 'ok').length;
        title.textContent = view.title(runs[0]);
        summary.textContent =
          `${solved} of ${own.length} runs solved, on ${machine}. ${timingSentence(runs)}`;
        view.update(runs);
        advance(runs.length, planned);
        await new Promise((resolve) => setTimeout(resolve, REDRAW_MS));
      }
    } catch (error) {
      reason = signal.aborted ? 'Cancelled.' : `The answer broke off (${error}).`;
    }
    const incomplete = `${reason} Only ${runs.length} of ${planned} runs were made.`;
    if (runs.length < planned) heading.after(make('p', { class: 'notice warning' }, incomplete));
    announce(runs.length < planned ? incomplete : `All ${planned} runs are done`);
  });
}

/**
 * @param {string[]} texts
 * @param {Record<string, string>} [attributes] of the first
 */
export function cells(texts, attributes = {}) {
  return texts.map((text, i) => make('td', i === 0 ? attributes : {}, text));
}

/** @param {string} title */
export function listCard(title) {
  return make('section', { class: 'card', hidden: '' },
    make('h2', {}, title), make('ul', { class: 'failures', tabindex: '0' }));
}

/**
 * @param {HTMLElement} card from listCard
 * @param {[Run, string][]} remarks
 */
export function listRemarks(card, remarks) {
  card.hidden = !remarks.length;
  card.lastElementChild?.replaceChildren(...remarks.map(([run, message]) =>
    make('li', {}, make('b', {}, run.solver), run.role && ` on ${run.problem.name}`,
      ` at rtol ${short(run.rtol, 3)}: ${message}`)));
}

/** @param {Run[]} runs */
export function warningsOf(runs) {
  return runs.flatMap((run) =>
    (run.warnings ?? []).map(({ message }) => /** @type {[Run, string]} */ ([run, message])));
}
