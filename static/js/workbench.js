// The workbench page.

import { fieldsFor } from './api.js';
import { find } from './dom.js';
import { enliven, run } from './result.js';
import { chosenRungs } from './settings.js';
import { chooseProblem, currentFields, described, setUpSources } from './sources.js';
import { output, showError } from './stage.js';
import { sweep } from './sweep.js';

/** @param {boolean} asSweep */
async function start(asSweep) {
  if (!asSweep) return run(fieldsFor('run', currentFields()));
  await described();
  const fields = { rtols: chosenRungs().join(), ...currentFields() };
  return sweep(fieldsFor('sweep', fields)).catch(showError);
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
