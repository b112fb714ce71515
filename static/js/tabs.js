// Turns panels into tabs, with the arrow keys that a tab list is expected to have.

import { button, make } from './dom.js';

/**
 * @param {HTMLElement} list
 * @param {{label: string, panel: HTMLElement}[]} tabs
 * @param {(index: number) => void} selected
 * @returns {(index: number) => void} selects a tab
 */
export function createTabs(list, tabs, selected) {
  const buttons = tabs.map(({ label, panel }, index) => {
    const id = `${panel.id}-tab`;
    const holder = make('div', { role: 'tabpanel', 'aria-labelledby': id });
    panel.replaceWith(holder);
    holder.append(panel);
    if (panel instanceof HTMLDetailsElement) panel.open = true;
    return button(label, () => select(index), { id, role: 'tab' });
  });

  /** @param {number} index */
  function select(index) {
    buttons.forEach((tab, i) => {
      tab.ariaSelected = String(i === index);
      tab.tabIndex = i === index ? 0 : -1;
      tabs[i].panel.parentElement?.toggleAttribute('hidden', i !== index);
    });
    selected(index);
  }

  list.append(...buttons);
  list.hidden = false;
  list.addEventListener('keydown', ({ key }) => {
    const step = key === 'ArrowRight' ? 1 : key === 'ArrowLeft' ? tabs.length - 1 : 0;
    if (!step) return;
    const next = (buttons.findIndex((tab) => tab.tabIndex === 0) + step) % tabs.length;
    select(next);
    buttons[next].focus();
  });
  return select;
}
