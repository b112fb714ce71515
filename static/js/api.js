// Requests to the server.

/** The server answered, and the answer is no. */
export class Refusal extends Error {
  /** @param {Failure} failure */
  constructor(failure) {
    super(failure.message);
    this.failure = failure;
  }
}

const LISTS = ['solvers', 'problems'];
const RUN_ONLY = ['solver', 'rtol', 'h', 'plot', 't_out', 'verify'];
const SWEEP_ONLY = ['solvers', 'rtols', 'repeats'];

/**
 * One form serves a run and a sweep. This picks the fields of either.
 * @param {'run' | 'sweep'} purpose
 * @param {Fields} fields
 */
export function fieldsFor(purpose, fields) {
  const unwanted = purpose === 'run' ? SWEEP_ONLY : RUN_ONLY;
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !unwanted.includes(name)));
}

/**
 * A form's fields, without files and without the empty ones, which mean the default.
 * @param {HTMLFormElement} form
 */
export function formFields(form) {
  /** @type {Fields} */
  const fields = {};
  for (const [name, value] of new FormData(form)) {
    if (typeof value !== 'string' || !value.trim()) continue;
    fields[name] = name in fields ? `${fields[name]},${value}` : value;
  }
  return fields;
}

/** @param {Fields} fields */
export function requestJson(fields) {
  /** @type {Record<string, unknown>} */
  const request = {};
  /** @type {Fields} */
  const params = {};
  for (const [name, value] of Object.entries(fields)) {
    if (name.startsWith('params.')) params[name.slice('params.'.length)] = value;
    else request[name] = LISTS.includes(name) ? value.split(/[, ]+/) : value;
  }
  return JSON.stringify(Object.keys(params).length ? { ...request, params } : request);
}

/**
 * @param {string} path
 * @param {Fields} fields
 * @param {{accept?: string, signal?: AbortSignal}} [options]
 */
export function post(path, fields, { accept = 'application/json', signal } = {}) {
  const headers = { 'Content-Type': 'application/json', Accept: accept };
  return fetch(path, { method: 'POST', headers, body: requestJson(fields), signal });
}

/**
 * The response itself, unless it is a refusal.
 * @param {Response} response
 */
export async function accepted(response) {
  if (response.ok) return response;
  const reply = await response.json().catch(() => null);
  const message = `The server answered with status ${response.status}.`;
  throw new Refusal(reply?.error ?? { code: 'http_error', message });
}

/** @param {string} path */
export async function get(path) {
  return accepted(await fetch(path));
}

/**
 * The runs of an NDJSON reply, as many at a time as have arrived.
 * @param {Response} response
 * @returns {AsyncGenerator<Run[]>}
 */
export async function* arrivingRuns(response) {
  const reader = response.body?.getReader();
  const decoder = new TextDecoder();
  let unfinished = '';
  while (reader) {
    const { value, done } = await reader.read();
    if (done) return;
    const lines = (unfinished + decoder.decode(value, { stream: true })).split('\n');
    unfinished = lines.pop() ?? '';
    yield lines.filter(Boolean).map((line) => JSON.parse(line));
  }
}
