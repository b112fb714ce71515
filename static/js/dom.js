// Finding and making elements. Text only ever enters a page as text nodes.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [root]
 * @returns {T}
 */
export function find(selector, type, root = document) {
  const found = root.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`The page has no ${selector}`);
  return found;
}

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [root]
 * @returns {T[]}
 */
export function findAll(selector, type, root = document) {
  return [...root.querySelectorAll(selector)].flatMap((one) => (one instanceof type ? [one] : []));
}

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string>} [attributes]
 * @param {Child[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @param {string} label
 * @param {(button: HTMLButtonElement) => unknown} action
 * @param {Record<string, string>} [attributes]
 */
export function button(label, action, attributes = {}) {
  const element = make('button', { type: 'button', ...attributes }, label);
  element.addEventListener('click', () => action(element));
  return element;
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => void} changed
 */
export function checkbox(label, checked, changed) {
  const box = make('input', { type: 'checkbox' });
  box.checked = checked;
  box.addEventListener('change', () => changed(box.checked));
  return make('label', { class: 'check' }, box, label);
}

/**
 * Buttons of which one is pressed, at first the first.
 * @template {string} T
 * @param {string} label
 * @param {[T, string][]} choices values with their labels
 * @param {(value: T) => void} chosen
 */
export function switcher(label, choices, chosen) {
  const buttons = choices.map(([value, text], i) =>
    button(text, (pressed) => {
      for (const other of buttons) other.ariaPressed = String(other === pressed);
      chosen(value);
    }, { 'aria-pressed': String(i === 0) }));
  return make('span', { class: 'joined', role: 'group', 'aria-label': label }, ...buttons);
}

/**
 * The JSON that the server put in a script element, or null.
 * @param {string} id
 * @param {ParentNode} [root]
 */
export function pageData(id, root = document) {
  return JSON.parse(root.querySelector(`#${id}`)?.textContent ?? 'null');
}

/** @param {string} text for those who listen to the page */
export function announce(text) {
  find('#announcer', HTMLElement).textContent = text;
}
