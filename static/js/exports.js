// Ways to take a result away: files, and the request as a command.

import { requestJson } from './api.js';
import { announce, make } from './dom.js';

const LONGEST_ARGUMENT = 100_000; // Linux allows 128 KiB
const CSV_COLUMNS = ['problem', 'solver', 'rtol', 'atol', 'h0', 'status', 'mescd', 'scd', 'steps',
  'accepted', 'f_evals', 'f_evals_jac', 'jac_evals', 'lu', 'cpu_seconds', 'repeats',
  'reference_estimated', 'error', 'message'];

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

/**
 * In the columns of the server's CSV, which would mean making all the runs again.
 * @param {Run[]} runs
 */
export function runsCsv(runs) {
  const columns = [...(runs[0]?.role ? ['role'] : []), ...CSV_COLUMNS];
  /** @type {Record<string, unknown>[]} */
  const rows = runs.flatMap(({ problem, stats, error, published = [], ...run }) => [
    { ...run, ...stats, problem: problem?.name, error: error?.code, message: error?.message },
    ...(run.role === 'auto' ? published.map((row) => ({ ...row, role: 'published' })) : []),
  ]);
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  return lines.map((cells) => `${cells.map(csvCell).join(',')}\n`).join('');
}
