// The workbench's problem and solver: a built-in, or the text of an editor.
// A built-in's source becomes the user's own problem at the first edit.

import { formFields, get, post } from './api.js';
import { find, pageData } from './dom.js';
import { Editor, acceptDrops } from './editor.js';
import { showFacts, showProblem, showSolver, startAfresh } from './settings.js';
import { showError } from './stage.js';
import { createTabs } from './tabs.js';

const TYPING_PAUSE_MS = 800;
const PROBLEM_FIELDS = ['problem', 'source', 'language'];
const [ABOUT, PROBLEM, SOLVER] = [0, 1, 2];

/** @type {Problem[]} */
const builtins = pageData('problems-data');
const form = find('#form', HTMLFormElement);
const problemChoice = find('#problem', HTMLSelectElement);
const solverChoice = find('#solver', HTMLSelectElement);

/** @type {Editor | undefined} absent where the server takes no sources */
let problemEditor;
/** @type {Editor | undefined} */
let solverEditor;
/** @type {(index: number) => void} */
let selectTab = () => {};
let tab = ABOUT;
let describing = new AbortController();
let pause = 0;
let outdated = false;

function chosenBuiltin() {
  return builtins.find(({ name }) => name === problemChoice.value);
}

/** The form as a request. */
export function currentFields() {
  const fields = formFields(form);
  delete fields.source;
  delete fields.solver_source;
  if (!problemChoice.value) fields.source = problemEditor?.draft ?? '';
  if (!solverChoice.value) fields.solver_source = solverEditor?.draft ?? '';
  return fields;
}

function stopDescribing() {
  clearTimeout(pause);
  describing.abort();
  describing = new AbortController();
}

/**
 * Asks the server what the problem is.
 * @param {boolean} withParams not after an edit, which may have removed some
 */
async function describe(withParams) {
  stopDescribing();
  const fields = Object.fromEntries(Object.entries(currentFields()).filter(([name]) =>
    PROBLEM_FIELDS.includes(name) || (withParams && name.startsWith('params.'))));
  if (!fields.problem && !fields.source?.trim()) return showFacts('');
  const { signal } = describing;
  /** @type {(Reply & {problem: Problem}) | null} */
  const reply = await post('/describe', fields, { signal })
    .then((response) => response.json()).catch(() => null);
  if (!reply || signal.aborted) return;
  outdated = false;
  if (fields.source) problemEditor?.mark(problemEditor.diagnosticsOf(reply));
  if (reply.error) showFacts(reply.error.message, true);
  else showProblem(reply.problem);
}

/** Resolves once the form knows the problem as it is now, and so which solvers fit. */
export async function described() {
  if (outdated) await describe(false);
}

function showSummary() {
  const builtin = chosenBuiltin();
  const link = find('#equations', HTMLAnchorElement);
  link.hidden = !builtin;
  link.href = `/problems/${builtin?.name}`;
  const own = problemChoice.value ? 'A stored source.' : 'The text in the Source tab.';
  find('#summary', HTMLElement).textContent = builtin?.summary ?? own;
}

async function showSource() {
  const name = problemChoice.value;
  if (!name) return problemEditor?.display(problemEditor.draft);
  const folder = chosenBuiltin() ? 'problems' : 'uploads';
  const text = await (await get(`/${folder}/${encodeURIComponent(name)}/source`)).text();
  if (problemChoice.value === name) problemEditor?.display(text);
}

function problemChosen() {
  const builtin = chosenBuiltin();
  stopDescribing();
  outdated = !builtin;
  startAfresh(builtin);
  showSummary();
  if (builtin) showProblem(builtin);
  else describe(true);
  selectTab(problemChoice.value ? tab : PROBLEM);
}

/** @param {boolean} replaced */
function problemEdited(replaced) {
  problemChoice.value = '';
  showSummary();
  stopDescribing();
  outdated = true;
  if (replaced) startAfresh();
  pause = setTimeout(() => describe(false), replaced ? 0 : TYPING_PAUSE_MS);
}

function solverEdited() {
  solverChoice.value = '';
  showSolver();
}

function addEditors() {
  const problem = problemEditor =
    new Editor('source', { changed: problemEdited, reveal: () => selectTab(PROBLEM) });
  const solver = solverEditor =
    new Editor('solver_source', { changed: solverEdited, reveal: () => selectTab(SOLVER) });
  selectTab = createTabs(find('#tabs', HTMLElement), [
    { label: 'About', panel: find('#about-panel', HTMLElement) },
    { label: 'Source', panel: problem.panel },
    { label: 'Own solver', panel: solver.panel },
  ], (index) => {
    tab = index;
    form.classList.toggle('editing', index !== ABOUT);
    if (index === PROBLEM) showSource().then(() => problem.open()).catch(showError);
    if (index === SOLVER) solver.open().catch(showError);
  });
  acceptDrops(() => (tab === SOLVER ? solver : problem));
  solverChoice.addEventListener('change', () => {
    if (!solverChoice.value) selectTab(SOLVER);
  });
  const plainVisit = location.pathname === '/' && !location.search;
  if (plainVisit && problem.draft) problemChoice.value = '';
  selectTab(!problemChoice.value ? PROBLEM : !solverChoice.value ? SOLVER : ABOUT);
}

/** @param {string} name of a built-in */
export function chooseProblem(name) {
  problemChoice.value = name;
  problemChosen();
}

export function setUpSources() {
  if (document.querySelector('#source')) addEditors();
  problemChoice.addEventListener('change', problemChosen);
  find('#params', HTMLElement).addEventListener('change', () => describe(true));
  showSummary();
  showSolver();
  const builtin = chosenBuiltin();
  const hasParams = Object.keys(currentFields()).some((name) => name.startsWith('params.'));
  if (builtin) showProblem(builtin);
  // A link from anywhere can fill in a source, so that one waits until the user acts.
  outdated = Boolean(location.search) && !problemChoice.value;
  if (!outdated && (!builtin || hasParams)) describe(true);
}
