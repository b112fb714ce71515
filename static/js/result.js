// One run. The server writes the result's HTML; this fetches it and brings it to life.

import { Refusal, accepted, fieldsFor, formFields, post } from './api.js';
import { announce, button, find, make, pageData } from './dom.js';
import { curlCommand, download, offerCommand } from './exports.js';
import { digits } from './format.js';
import { showPlots } from './plots.js';
import { output, perform, show } from './stage.js';

const MOST_PLOTTED = 64;

/** @param {Fields} fields */
export function run(fields) {
  return perform('Solving', async ({ signal }) => {
    const response = await post('/run', fields, { accept: 'text/html', signal });
    if (!response.headers.get('Content-Type')?.includes('html')) await accepted(response);
    const page = new DOMParser().parseFromString(await response.text(), 'text/html');
    const fresh = page.querySelector('#output');
    const message = `The server answered with status ${response.status}.`;
    if (!fresh) throw new Refusal({ code: 'http_error', message });
    const hadFocus = output.contains(document.activeElement);
    show(...fresh.childNodes);
    if (hadFocus) output.focus({ preventScroll: true });
    await enliven();
  });
}

/**
 * The JSON and the SVG are on the page already. The server writes the other formats.
 * @param {Run} result
 * @param {Fields} fields
 * @param {string} format
 */
async function downloadAs(result, fields, format) {
  const name = `${result.problem?.name}-${result.solver}.${format === 'text' ? 'txt' : format}`;
  if (format === 'json') {
    download(name, JSON.stringify(result));
  } else if (format === 'svg') {
    download(name, new XMLSerializer().serializeToString(find('.still svg', SVGElement, output)));
  } else {
    await perform('Writing', async ({ signal }) => {
      const response = result.url
        ? fetch(`${result.url}?format=${format}`, { signal })
        : post('/run', { ...fields, format }, { signal });
      download(name, await (await accepted(await response)).blob());
    });
  }
}

/**
 * @param {Run} result
 * @param {Fields} fields
 */
function componentChoice({ plot, problem }, fields) {
  const plotted = plot?.series.map(({ component }) => component) ?? [];
  if (plotted.length >= problem.neqn) return '';
  /** @param {string} components */
  function replot(components) {
    find('#plot', HTMLInputElement).value = components;
    run({ ...fields, plot: components });
  }
  const input = make('input', { value: plotted.join(', '), size: '18' });
  const form = make('form', { class: 'toolbar components' },
    make('label', { class: 'check' }, `Components (1 to ${problem.neqn})`, input),
    make('button', {}, 'Plot'),
    problem.neqn <= MOST_PLOTTED && button('All', () => replot('all')));
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    replot(input.value);
  });
  return form;
}

/**
 * Makes the address one that reopens the result if it is saved, or else a built-in's settings.
 * @param {Run} result
 * @param {Fields} fields
 */
function updateAddress(result, fields) {
  const hasSource = fields.source || fields.solver_source;
  const settings = hasSource ? '/' : `/?${new URLSearchParams(fields)}`;
  history.replaceState(null, '', result.url ?? (settings.length < 2000 ? settings : '/'));
}

/** Adds what needs scripts to the result or the refusal on show. */
export async function enliven() {
  /** @type {Run | null} */
  const result = pageData('reply-data', output);
  if (!result) return;
  output.dispatchEvent(new CustomEvent('reply', { detail: result }));
  const score = typeof result.mescd === 'number' ? `, ${digits(result.mescd)} correct digits` : '';
  announce(result.error?.message ?? `${result.warnings?.[0]?.message ?? 'Solved'}${score}`);
  const again = output.querySelector('#again');
  if (!(again instanceof HTMLFormElement)) return;

  const fields = fieldsFor('run', formFields(again));
  updateAddress(result, fields);
  again.addEventListener('submit', (event) => {
    event.preventDefault();
    if (!(event.submitter instanceof HTMLButtonElement)) return;
    const { name, value } = event.submitter;
    if (name === 'format') downloadAs(result, fields, value);
    else run({ ...fields, [name]: value });
  });
  const curl = find('#curl', HTMLButtonElement);
  curl.hidden = false;
  curl.addEventListener('click', () => offerCommand(curl, curlCommand('/run', fields)));
  const permalink = output.querySelector('#permalink');
  if (permalink instanceof HTMLAnchorElement) permalink.textContent = permalink.href;

  const card = output.querySelector('#plots');
  if (card instanceof HTMLElement) {
    await showPlots(card, result, pageData('layout-data', output));
    card.append(componentChoice(result, fields));
  }
}
