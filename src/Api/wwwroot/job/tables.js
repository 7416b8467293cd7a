import { button, fill, h } from '../common/dom.js';
import { whole } from '../common/format.js';
import { DataTable } from './data-table.js';

/** @import { Sheet } from './data-table.js' */
/** @typedef {{ sheet: Sheet, tab: HTMLButtonElement, total: HTMLElement, table?: DataTable }} Page */

/** A tab for each sheet. A table is made when it is first shown, and the address remembers which one is. */
export class Tables {
  #list = h('div', { role: 'tablist', 'aria-label': 'Tables' });
  #panel = h('div', { role: 'tabpanel' });

  /** @type {Page[]} */
  #pages = [];
  #current = 0;
  element = h('section', { class: 'card', hidden: true }, this.#list, this.#panel);

  constructor() {
    this.#list.addEventListener('keydown', (event) => {
      const target = { ArrowLeft: this.#current - 1, ArrowRight: this.#current + 1, Home: 0, End: -1 }[event.key];
      if (target !== undefined && !event.altKey) {
        event.preventDefault();
        this.#choose((target + this.#pages.length) % this.#pages.length);
      }
    });
  }

  /** @param {Sheet[]} sheets */
  show(sheets) {
    this.#pages = sheets.map((sheet, i) => {
      const total = h('span', { class: 'count' });
      const tab = button(`${sheet.title} `, () => this.#choose(i), { role: 'tab', id: `tab-${sheet.title.toLowerCase()}` });
      tab.append(total);
      return { sheet, tab, total, table: this.#pages.find((page) => page.sheet === sheet)?.table };
    });
    fill(this.#list, ...this.#pages.map(({ tab }) => tab));
    this.#open(Math.max(0, sheets.findIndex((sheet) => location.hash === `#${sheet.title.toLowerCase()}`)));
    this.refresh();
  }

  /** Takes in rows that were added. */
  refresh() {
    for (const { sheet, total, table } of this.#pages) {
      if (total.textContent !== whole(sheet.size())) {
        total.textContent = whole(sheet.size());
        table?.refresh();
      }
    }
    this.element.hidden = this.#pages.every(({ sheet }) => sheet.size() === 0);
  }

  /** @param {number} index */
  #choose(index) {
    const { sheet, tab } = this.#pages[index];
    history.replaceState(null, '', `#${sheet.title.toLowerCase()}`);
    this.#open(index);
    tab.focus();
  }

  /** @param {number} index */
  #open(index) {
    const page = this.#pages[index];
    this.#current = index;
    this.#pages.forEach(({ tab }, i) => {
      [tab.ariaSelected, tab.tabIndex] = [String(i === index), i === index ? 0 : -1];
    });
    page.table ??= new DataTable(page.sheet);
    this.#panel.setAttribute('aria-labelledby', page.tab.id);
    fill(this.#panel, page.table.element);
  }
}
