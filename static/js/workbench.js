// The workbench page.

import { find } from './dom.js';
import { enliven, run } from './result.js';
import { chooseProblem, currentFields, setUpSources } from './sources.js';
import { output, showError } from './stage.js';
import { sweep } from './sweep.js';

const RUN_ONLY = ['solver', 'rtol', 'h', 'plot', 't_out', 'verify'];
const SWEEP_ONLY = ['solvers', 'rtols', 'repeats'];

/** @param {string[]} unwanted */
function fieldsWithout(unwanted) {
  const entries = Object.entries(currentFields());
  return Object.fromEntries(entries.filter(([name]) => !unwanted.includes(name)));
}

/** @param {boolean} asSweep */
function start(asSweep) {
  if (asSweep) sweep(fieldsWithout(RUN_ONLY)).catch(showError);
  else run(fieldsWithout(SWEEP_ONLY));
}

find('#form', HTMLFormElement).addEventListener('submit', (event) => {
  event.preventDefault();
  start(event.submitter?.id === 'sweep');
});

document.addEventListener('keydown', (event) => {
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  start(event.shiftKey);
});

output.addEventListener('click', (event) => {
  const link = event.target instanceof Element && event.target.closest('.starts a');
  if (!(link instanceof HTMLAnchorElement) || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  chooseProblem(new URL(link.href).searchParams.get('problem') ?? '');
  start(false);
});

document.body.classList.add('scripted');
setUpSources();
enliven().catch(showError);
