// Ways to take a result away: files, and the request as a command.

import { requestJson } from './api.js';
import { announce, make } from './dom.js';

const LONGEST_ARGUMENT = 100_000; // Linux allows 128 KiB

/**
 * @param {string} name
 * @param {Blob | string} content
 */
export function download(name, content) {
  const url = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  make('a', { href: url, download: name.replace(/[^\w.-]+/g, '_') }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/**
 * One line of printable ASCII: the JSON escapes whatever a shell or a terminal would act on.
 * @param {string} path
 * @param {Fields} fields
 */
export function curlCommand(path, fields) {
  const body = requestJson(fields).replace(/[^ -~]|'/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const curl = `curl '${location.origin}${path}' -H 'Content-Type: application/json'`;
  return body.length < LONGEST_ARGUMENT
    ? `${curl} -d '${body}'`
    : `printf %s '${body}' | ${curl} -d @-`;
}

/**
 * Shows the command below the heading that holds the button, and copies it where that is allowed.
 * @param {HTMLButtonElement} button
 * @param {string} command
 */
export async function offerCommand(button, command) {
  const shown = make('pre', { id: 'command', class: 'command', tabindex: '0' }, command);
  document.querySelector('#command')?.remove();
  button.closest('header')?.after(shown);
  try {
    await navigator.clipboard.writeText(command);
    button.textContent = 'Copied';
    announce('The command is copied');
    setTimeout(() => { button.textContent = 'Copy as curl'; }, 1500);
  } catch {
    getSelection()?.selectAllChildren(shown);
  }
}

/** @param {unknown} value */
function csvCell(value) {
  if (typeof value !== 'string') return String(value ?? '');
  const text = /^[\s=+@-]/.test(value) ? `'${value}` : value; // never a spreadsheet's formula
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** @param {Run[]} runs */
export function runsCsv(runs) {
  const rows = runs.map(({ problem, stats, error, ...run }) => ({
    problem: problem?.name,
    solver: run.solver,
    rtol: run.rtol,
    atol: run.atol,
    h0: run.h0,
    status: run.status,
    mescd: run.mescd,
    scd: run.scd,
    estimated: Boolean(run.reference_estimated),
    steps: stats?.steps,
    accepted: stats?.accepted,
    f_evals: stats?.f_evals,
    f_evals_jac: stats?.f_evals_jac,
    jac_evals: stats?.jac_evals,
    lu: stats?.lu,
    cpu_seconds: stats?.cpu_seconds,
    error: error?.code,
  }));
  const lines = [Object.keys(rows[0] ?? {}), ...rows.map(Object.values)];
  return lines.map((cells) => `${cells.map(csvCell).join(',')}\r\n`).join('');
}
