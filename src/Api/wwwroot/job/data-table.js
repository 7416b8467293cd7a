import { button, fill, h, select } from '../common/dom.js';
import { figure, whole } from '../common/format.js';
import { badge } from '../common/standing.js';

/** @import { Figure } from '../common/contract.js' */
/** @import { Activity } from './activity.js' */

/**
 * @typedef {object} Column
 * @property {string} title
 * @property {string} class
 * @property {(row: number) => Node | string} cell
 * @property {(row: number) => number | string | null} key What the column sorts by.
 */

/**
 * @typedef {object} Sheet
 * @property {string} title
 * @property {() => number} size
 * @property {Column[]} columns The first is searched.
 * @property {Activity[]} [activities] The rows can be narrowed to one of these.
 */

const PAGE_SIZE = 25;
const collator = new Intl.Collator(undefined, { numeric: true });

/**
 * What is below the default tolerance is mostly rounding, and gets few digits. A cell's tooltip has them all.
 * @param {Figure} value
 */
const entry = (value) => figure(value, Math.abs(value ?? 0) < 1e-8 ? 2 : 7);

/** @type {(title: string, text: (row: number) => string) => Column} */
export const nameColumn = (title, text) => ({ title, class: 'name', key: text, cell: (row) => h('span', { title: text(row) }, text(row)) });

/** @type {(title: string, value: (row: number) => Figure | undefined, show?: (value: Figure) => string) => Column} */
export const numberColumn = (title, value, show = entry) => ({
  title,
  class: 'number',
  key: (row) => value(row) ?? null,
  cell: (row) => h('span', { title: value(row) ?? undefined }, show(value(row) ?? null)),
});

/** @type {(title: string, activities: Activity[]) => Column} */
export const activityColumn = (title, activities) => ({
  title,
  class: '',
  key: (row) => activities[row].label,
  cell: (row) => badge(activities[row]),
});

/** Searches and sorts row numbers, and makes elements for one page only, so its size in the browser does not grow with the problem. */
export class DataTable {
  #sheet;
  #search;
  #activity;
  #headers;
  #body = h('tbody');
  #range = h('span', { class: 'muted' });
  #steps = [
    button('First', () => this.#turnTo(0)),
    button('Previous', () => this.#turnTo(this.#page - 1)),
    button('Next', () => this.#turnTo(this.#page + 1)),
    button('Last', () => this.#turnTo(Infinity)),
  ];

  /** @type {{ column: Column, sign: number } | null} */
  #order = null;

  /** @type {number[]} All rows, in order. */
  #sorted = [];

  /** @type {number[]} Those of them that pass the filters. */
  #rows = [];
  #page = 0;

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.#sheet = sheet;
    const prompt = `Filter by ${sheet.columns[0].title.toLowerCase()}`;
    this.#search = h('input', { type: 'search', placeholder: prompt, 'aria-label': prompt });
    this.#activity = select([['', `All ${sheet.title.toLowerCase()}`], ...tally(sheet.activities ?? [])], { 'aria-label': 'Show' });
    this.#activity.hidden = !sheet.activities;
    this.#headers = sheet.columns.map((column) =>
      h('th', { scope: 'col', class: column.class }, button(column.title, () => this.#sortBy(column))));
    const filters = h('div', { class: 'filters' }, this.#search, this.#activity);
    filters.addEventListener('input', () => this.#filter(0));
    const table = h('table', { class: 'steady' }, h('thead', {}, h('tr', {}, ...this.#headers)), this.#body);
    this.element = h(
      'div',
      {},
      filters,
      h('div', { class: 'scroller' }, table),
      h('div', { class: 'pager' }, this.#range, ...this.#steps),
    );
    this.refresh();
  }

  /** Takes in rows that were added. */
  refresh() {
    this.#sorted = Array.from({ length: this.#sheet.size() }, (_, row) => row);
    if (this.#order) {
      const { column, sign } = this.#order;
      const keys = this.#sorted.map(column.key);
      this.#sorted.sort((a, b) => compare(keys[a], keys[b], sign));
    }
    this.#filter(this.#page);
  }

  /**
   * Ascending, then descending, then the document's order again.
   * @param {Column} column
   */
  #sortBy(column) {
    const sign = this.#order?.column !== column ? 1 : this.#order.sign > 0 ? -1 : 0;
    [this.#order, this.#page] = [sign ? { column, sign } : null, 0];
    this.#headers.forEach((header, i) => {
      header.ariaSort = sign && this.#sheet.columns[i] === column ? (sign > 0 ? 'ascending' : 'descending') : null;
    });
    this.refresh();
  }

  /** @param {number} page */
  #filter(page) {
    const [wanted, label] = [this.#search.value.trim().toLowerCase(), this.#activity.value];
    const { columns: [names], activities } = this.#sheet;
    this.#rows = this.#sorted.filter((row) =>
      (!label || activities?.[row].label === label) && (!wanted || String(names.key(row)).toLowerCase().includes(wanted)));
    this.#turnTo(page);
  }

  /** @param {number} page */
  #turnTo(page) {
    const [{ columns, size }, total] = [this.#sheet, this.#rows.length];
    const lastPage = Math.max(0, Math.ceil(total / PAGE_SIZE) - 1);
    this.#page = Math.max(0, Math.min(page, lastPage));
    const first = this.#page * PAGE_SIZE;
    const rows = this.#rows.slice(first, first + PAGE_SIZE);
    fill(this.#body, ...rows.map((row) => h('tr', {}, ...columns.map((column) => h('td', { class: column.class }, column.cell(row))))));
    this.#range.textContent = total > 0 ? `${whole(first + 1)}–${whole(first + rows.length)} of ${whole(total)}`
      : size() > 0 ? 'Nothing matches the filter.' : 'Nothing to show.';

    // A disabled button would drop the keyboard's focus.
    this.#steps.forEach((step, i) => {
      [step.hidden, step.ariaDisabled] = [lastPage === 0, String(this.#page === (i < 2 ? 0 : lastPage))];
    });
  }
}

/**
 * What is absent comes last in both directions.
 * @param {number | string | null} a
 * @param {number | string | null} b
 * @param {number} sign
 */
function compare(a, b, sign) {
  if (a === null || b === null) {
    return Number(a === null) - Number(b === null);
  }
  return sign * (typeof a === 'number' && typeof b === 'number' ? a - b : collator.compare(String(a), String(b)));
}

/** @param {Activity[]} activities */
function tally(activities) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  activities.forEach(({ label }) => counts.set(label, (counts.get(label) ?? 0) + 1));
  return [...counts].map(([label, total]) => [label, `${label}: ${whole(total)}`]);
}
