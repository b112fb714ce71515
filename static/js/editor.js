// A source field: CodeMirror in place of the text area, with files, examples and diagnostics.

import { get } from './api.js';
import { find, findAll, make } from './dom.js';
import { loadCodeMirror } from './libraries.js';
import { isFortran, modeOf, readSource } from './source-files.js';
import { onReply, output, showError } from './stage.js';

/** @type {Promise<{name: string, title: string, language: string, kind: string}[]> | undefined} */
let examples;

export class Editor {
  /** @type {import('codemirror').Editor | undefined} */
  view;
  /** @type {Promise<void> | undefined} */
  opening;
  /** @type {Diagnostic[]} */
  diagnostics = [];
  /** @type {(() => void)[]} */
  erasers = [];

  /**
   * @param {'source' | 'solver_source'} field
   * @param {{changed: (replaced: boolean) => void, reveal: () => void}} listeners
   *   changed hears of what the user types, and of files and examples, which replace the text
   */
  constructor(field, listeners) {
    this.field = field;
    this.listeners = listeners;
    this.panel = find(`#${field}-panel`, HTMLDetailsElement);
    this.area = find(`#${field}`, HTMLTextAreaElement);
    this.area.addEventListener('input', () => this.edited(false));
    /** The user's own text. It outlasts a look at another source, and a reload of the tab. */
    this.draft = this.area.value || sessionStorage.getItem(field) || '';
    this.area.value = this.draft;

    const picker = find(`#${field}-file`, HTMLInputElement);
    picker.addEventListener('change', async () => {
      if (picker.files?.length) await this.openFile(picker.files[0]);
      picker.value = '';
    });
    onReply((reply) => this.markReply(reply));
    output.addEventListener('click', ({ target }) => {
      const inList = target instanceof HTMLElement && target.closest(`[data-field="${field}"]`);
      if (inList && target.dataset.line) this.goTo(Number(target.dataset.line));
    });
  }

  get text() {
    return this.view?.getValue() ?? this.area.value;
  }

  /** @param {string} text is shown without becoming the user's own */
  display(text) {
    if (text === this.text) return;
    this.mark([]);
    if (this.view) this.view.setValue(text);
    else this.area.value = text;
  }

  /** @param {boolean} replaced */
  edited(replaced) {
    this.draft = this.text;
    try {
      sessionStorage.setItem(this.field, this.draft);
    } catch {
      sessionStorage.removeItem(this.field); // too large to keep, and an older draft would mislead
    }
    this.listeners.changed(replaced);
  }

  /** @param {Promise<string>} coming */
  async replace(coming) {
    try {
      this.display(await coming);
      this.edited(true);
      this.listeners.reveal();
    } catch (error) {
      showError(error);
    }
  }

  /** @param {File} file */
  openFile(file) {
    return this.replace(readSource(file));
  }

  /** Call it whenever the panel comes into view. */
  async open() {
    this.opening ??= Promise.all([this.createView(), this.listExamples()]).then(() => {});
    await this.opening;
    this.view?.refresh();
  }

  async listExamples() {
    examples ??= get('/examples').then(async (response) => (await response.json()).examples);
    const select = find(`#${this.field}-examples`, HTMLSelectElement);
    for (const { name, title, kind } of await examples) {
      if ((kind === 'solver') === (this.field === 'solver_source')) {
        select.add(new Option(`${name} · ${title}`, name));
      }
    }
    select.hidden = false;
    select.addEventListener('change', () => {
      const path = `/examples/${encodeURIComponent(select.value)}`;
      if (select.value) this.replace(get(path).then((response) => response.text()));
      select.value = '';
    });
  }

  async createView() {
    const CodeMirror = await loadCodeMirror();
    /** @type {import('codemirror').Editor} */
    const view = CodeMirror((element) => this.area.after(element), {
      value: this.area.value,
      lineNumbers: true,
      matchBrackets: true,
      indentUnit: 4,
      tabSize: 8,
      dragDrop: false,
      placeholder: 'Type or paste here, drop a file, or start from an example.',
      screenReaderLabel: `${this.area.ariaLabel}. Escape leaves the editor.`,
      extraKeys: {
        Tab: () => view.execCommand(view.somethingSelected() ? 'indentMore' : 'insertSoftTab'),
        'Shift-Tab': 'indentLess',
        Esc: () => find('#run', HTMLButtonElement).focus(),
      },
    });
    this.view = view;
    this.area.hidden = true;
    const colour = () => {
      const mode = modeOf(CodeMirror, isFortran(view.getValue()));
      if (view.getOption('mode') !== mode) view.setOption('mode', mode);
    };
    colour();
    view.on('changes', (_, changes) => {
      colour();
      if (changes.some(({ origin }) => origin !== 'setValue')) this.edited(false);
    });
    this.mark(this.diagnostics);
  }

  /**
   * @param {Reply} reply
   * @returns {Diagnostic[]} those about this field
   */
  diagnosticsOf({ error, compile, solver_compile: solverCompile }) {
    if (error?.diagnostics?.length) return error.field === this.field ? error.diagnostics : [];
    return (this.field === 'source' ? compile : solverCompile)?.diagnostics ?? [];
  }

  /** @param {Reply} reply */
  markReply(reply) {
    const diagnostics = this.diagnosticsOf(reply);
    this.mark(diagnostics);
    for (const place of findAll(`[data-field="${this.field}"] span[data-line]`, HTMLElement)) {
      const attributes = { type: 'button', class: 'link', 'data-line': place.dataset.line ?? '' };
      place.replaceWith(make('button', attributes, place.textContent));
    }
    const first = diagnostics.find(({ line, severity }) => line && severity === 'error');
    if (reply.status === 'error' && first?.line) this.scrollTo(first.line);
  }

  /** @param {Diagnostic[]} diagnostics */
  mark(diagnostics) {
    const { view } = this;
    this.diagnostics = diagnostics;
    view?.operation(() => {
      for (const erase of this.erasers.splice(0)) erase();
      for (const { line, message, severity } of diagnostics) {
        if (!line) continue;
        const index = Math.min(line, view.lineCount()) - 1;
        const kind = severity === 'error' ? 'failure' : 'warning';
        const handle = view.addLineClass(index, 'background', `marked-${kind}`);
        const note = view.addLineWidget(index, make('div', { class: `remark ${kind}` }, message),
          { noHScroll: true });
        this.erasers.push(() => {
          view.removeLineClass(handle, 'background');
          note.clear();
        });
      }
    });
  }

  /** @param {number} line from 1 */
  async scrollTo(line) {
    this.listeners.reveal();
    await this.open();
    this.view?.scrollIntoView({ line: Math.min(line, this.view.lineCount()) - 1, ch: 0 }, 80);
  }

  /** @param {number} line from 1 */
  async goTo(line) {
    await this.scrollTo(line);
    this.view?.setCursor(line - 1);
    this.view?.focus();
  }
}

/** @param {() => Editor} receiver of a file dropped anywhere on the page */
export function acceptDrops(receiver) {
  const { classList } = document.body;
  document.addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    classList.add('dropping');
  });
  document.addEventListener('dragleave', () => classList.remove('dropping'));
  document.addEventListener('drop', (event) => {
    classList.remove('dropping');
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    receiver().openFile(event.dataTransfer.files[0]);
  });
}
