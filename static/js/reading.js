// Pages of prose: typesets the mathematics and colours the code.

import { findAll } from './dom.js';
import { loadCodeMirror, loadKatex } from './libraries.js';
import { modeOf } from './source-files.js';

async function typeset() {
  const equations = findAll('x-equation', HTMLElement);
  if (!equations.length) return;
  const katex = await loadKatex();
  for (const equation of equations) {
    const displayMode = equation.getAttribute('type') === 'display';
    katex.render(equation.textContent ?? '', equation, { displayMode, throwOnError: false });
    equation.classList.add('typeset');
  }
}

async function colourCode() {
  const blocks = findAll('code.language-c, code.language-fortran', HTMLElement);
  if (!blocks.length) return;
  const CodeMirror = await loadCodeMirror();
  for (const block of blocks) {
    const mode = modeOf(CodeMirror, block.classList.contains('language-fortran'));
    CodeMirror.runMode(block.textContent ?? '', mode, block);
    block.classList.add('cm-s-default');
  }
}

await Promise.all([typeset(), colourCode()]);
