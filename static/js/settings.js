// Keeps the workbench's fields in step with the problem and the solver.

import { find, findAll, make, pageData } from './dom.js';
import { count, short } from './format.js';

const USUAL_RUNGS = 12;
const SLOW_SOLVERS = ['dopri5', 'euler', 'implicit-euler']; // compared only on request

/** @type {Solver[]} */
const solvers = pageData('solvers-data');
const solverChoice = find('#solver', HTMLSelectElement);
const facts = find('#facts', HTMLElement);
const params = find('#params', HTMLElement);
const [rtol, atol, h0, fixedStep, rtols, wholeLadder] =
  ['#rtol', '#atol', '#h0', '#h', '#rtols', '#whole-ladder']
    .map((id) => find(id, HTMLInputElement));

/** @type {Problem | undefined} */
let problem;

/** A whole ladder, for every solver, makes a slow sweep and a crowded diagram. */
export function chosenRungs() {
  const rungs = problem?.ladder.rtols ?? [];
  const stride = wholeLadder.checked ? 1 : 2 ** Math.ceil(Math.log2(rungs.length / USUAL_RUNGS));
  return rungs.filter((_, i) => stride < 1 || i % stride === 0 || i === rungs.length - 1);
}

/** Shows, in the empty fields, what the problem's ladder makes of rtol. */
function showUsualValues() {
  const relative = Number(rtol.value.replace(/d/i, 'e') || rtol.placeholder);
  /** @type {(fixed?: number | null, factor?: number | null) => string | undefined} */
  const usual = (fixed, factor) => {
    if (fixed) return short(fixed, 3);
    if (factor) return relative > 0 ? short(factor * relative, 3) : 'usual';
    return undefined;
  };
  const ladder = problem?.ladder;
  atol.placeholder = usual(ladder?.atol, ladder?.atol_per_rtol) ?? 'as rtol';
  h0.placeholder = h0.disabled ? 'not used' : usual(ladder?.h0, ladder?.h0_per_rtol) ?? 'automatic';
  const rungs = chosenRungs();
  const [first, last] = [rungs[0], rungs.at(-1)].map((end) => short(end, 3));
  rtols.placeholder = rungs.length ? `${rungs.length} from ${first} to ${last}` : '';
}

export function showSolver() {
  const solver = solvers.find(({ name }) => name === solverChoice.value);
  const unfit = problem?.unfit[solverChoice.value];
  const advice = find('#advice', HTMLElement);
  advice.textContent = unfit ?? solver?.advice ?? '';
  advice.classList.toggle('failed', Boolean(unfit));
  h0.disabled = solver?.takes_h0 === false;
  fixedStep.disabled = solver?.takes_fixed_step === false;
  showUsualValues();
}

function disableUnfitSolvers() {
  for (const option of solverChoice.options) {
    const reason = problem?.unfit[option.value];
    option.disabled = Boolean(reason) && !option.selected;
    if (option.value) option.text = option.value + (reason ? ` (${misfit(option.value)})` : '');
    option.title = reason ?? '';
  }
  for (const box of findAll('input[name=solvers]', HTMLInputElement)) {
    const reason = problem?.unfit[box.value];
    box.disabled = Boolean(reason);
    box.parentElement?.setAttribute('title', reason ?? '');
  }
}

/** @param {string} name of a solver that does not fit */
function misfit(name) {
  const types = solvers.find((solver) => solver.name === name)?.types ?? [];
  const type = problem?.type ?? '';
  return types.includes(type) ? `not for index ${problem?.index}` : `not for ${type}s`;
}

/** @param {Param[]} declared */
function showParameters(declared) {
  const old = findAll('input', HTMLInputElement, params);
  const names = declared.map(({ name }) => `params.${name}`);
  if (names.join() !== old.map(({ name }) => name).join()) {
    params.replaceChildren(...declared.map(({ name }, i) =>
      make('label', { class: 'field' }, make('span', {}, name),
        old.find((input) => input.name === names[i]) ?? make('input', { name: names[i] }))));
  }
  findAll('input', HTMLInputElement, params).forEach((input, i) => {
    input.placeholder = short(declared[i].default, 15);
    input.parentElement?.setAttribute('title', declared[i].meaning);
  });
}

/** @param {Problem} described */
export function showProblem(described) {
  problem = described;
  const { type, index, neqn, time_name: time, t0, tend } = described;
  showFacts(`${type}${index ? ` of index ${index}` : ''} · dimension ${count(neqn)} · ` +
    `${time} from ${short(t0)} to ${short(tend)}`);
  showParameters(described.params);
  disableUnfitSolvers();
  showSolver();
}

/** @param {string} text */
export function showFacts(text, failed = false) {
  facts.textContent = text;
  facts.classList.toggle('failed', failed);
}

/**
 * Drops the settings that made sense only for the problem before.
 * @param {Problem} [next] if it is known yet
 */
export function startAfresh(next) {
  problem = next;
  params.replaceChildren();
  for (const name of ['atol', 'h0', 'hmax', 'h', 'plot', 't_out', 'rtols']) {
    find(`#form input[name=${name}]`, HTMLInputElement).value = '';
  }
  if (next) rtol.value = short(next.usual_rtol);
  if (next?.unfit[solverChoice.value]) solverChoice.value = 'auto';
  disableUnfitSolvers();
}

for (const box of findAll('[data-unchosen] input', HTMLInputElement)) {
  box.checked = !SLOW_SOLVERS.includes(box.value);
}
wholeLadder.parentElement?.removeAttribute('hidden');
wholeLadder.addEventListener('change', showUsualValues);
rtol.addEventListener('input', showUsualValues);
solverChoice.addEventListener('change', () => {
  disableUnfitSolvers();
  showSolver();
});
