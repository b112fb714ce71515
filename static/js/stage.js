// The right half of a page: one piece of work at a time, its progress, and what came of it.

import { Refusal } from './api.js';
import { announce, find, make } from './dom.js';

const QUIET_MS = 250; // quicker work shows no progress
const TICK_MS = 100;

export const output = find('#output', HTMLElement);
const panel = find('#progress', HTMLElement);
const text = find('#progress-text', HTMLElement);
const bar = find('#progress-bar', HTMLProgressElement);

/** @type {AbortController | null} */
let current = null;

find('#cancel', HTMLButtonElement).addEventListener('click', () => current?.abort());
document.addEventListener('keydown', (event) => {
  if (event.key === 'Escape' && !event.defaultPrevented) current?.abort();
});

/** @param {Node[]} content */
export function show(...content) {
  output.replaceChildren(...content);
  output.classList.remove('stale');
  const { top } = output.getBoundingClientRect();
  if (top < 0 || top > innerHeight / 2) output.scrollIntoView({ block: 'start' });
}

/** @param {Failure} failure */
export function showRefusal(failure) {
  const items = (failure.diagnostics ?? []).map(({ line, severity, message }) =>
    make('li', {},
      Boolean(line) && make('span', { 'data-line': String(line) }, `line ${line}`), ' ',
      severity && make('b', {}, `${severity}: `), message));
  show(make('div', { id: 'refusal', class: 'notice failure' },
    make('h1', {}, 'Nothing was run ', make('code', {}, failure.code)),
    make('p', {}, failure.message),
    make('ul', { class: 'diagnostics', 'data-field': failure.field ?? '' }, ...items)));
  announce(failure.message);
  output.dispatchEvent(new CustomEvent('reply', { detail: { status: 'error', error: failure } }));
}

/** @param {unknown} error */
export function showError(error) {
  if (error instanceof Refusal) {
    showRefusal(error.failure);
  } else {
    const message = `The request did not get through (${error}). Is the server still running?`;
    showRefusal({ code: 'no_answer', message });
  }
}

/**
 * @param {(reply: Reply) => void} listener called with each result and each refusal shown
 */
export function onReply(listener) {
  output.addEventListener('reply', (event) => {
    if (event instanceof CustomEvent) listener(event.detail);
  });
}

/**
 * @typedef {object} Work
 * @property {AbortSignal} signal
 * @property {(done: number, total: number) => void} advance
 */

/**
 * Cancels the work in hand, which closes its connection and so frees its worker, and starts this.
 * @param {string} label
 * @param {(work: Work) => Promise<void>} task
 */
export async function perform(label, task) {
  current?.abort();
  const controller = current = new AbortController();
  const started = performance.now();
  let counted = '';
  bar.removeAttribute('value');
  output.ariaBusy = 'true';
  const ticker = setInterval(() => {
    const elapsed = performance.now() - started;
    text.textContent = `${label}${counted} · ${(elapsed / 1000).toFixed(1)} s`;
    panel.hidden = elapsed < QUIET_MS;
    output.classList.toggle('stale', !panel.hidden && !counted);
  }, TICK_MS);
  /** @type {Work['advance']} */
  const advance = (done, total) => {
    counted = ` ${done} of ${total}`;
    bar.value = total ? done / total : 0;
  };
  try {
    await task({ signal: controller.signal, advance });
  } catch (error) {
    if (controller.signal.aborted) announce('Cancelled');
    else showError(error);
  } finally {
    clearInterval(ticker);
    if (current === controller) {
      current = null;
      panel.hidden = true;
      output.classList.remove('stale');
      output.ariaBusy = 'false';
    }
  }
}
