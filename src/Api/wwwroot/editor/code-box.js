import { h } from '../common/dom.js';

/** @import { Span } from './places.js' */

const MOST_PAINTED = { characters: 40_000, lines: 1500 };
const TOKENS = /(?<key>"(?:[^"\\]|\\.)*"(?=\s*:))|(?<text>"(?:[^"\\]|\\.)*"?)|(?<comment>\/\/.*)|(?<literal>-?\w[\w.+-]*)|[^]/g;

/**
 * A real textarea, so that undo, selection and screen readers work as everywhere. Its letters are transparent, and a copy of the
 * text that wraps in the same way lies under it, with colours, line numbers and faults. A long text goes without the copy.
 */
export class CodeBox {
  #input = h('textarea', { 'aria-label': 'Problem document', spellcheck: 'false', autocapitalize: 'off', autocomplete: 'off' });
  #copy = h('div', { class: 'copy', 'aria-hidden': 'true' });
  element = h('div', { class: 'code' }, h('div', { class: 'sheet' }, this.#copy, this.#input));

  /** @param {() => void} onEdit */
  constructor(onEdit) {
    this.#input.addEventListener('input', () => {
      this.mark([]);
      onEdit();
    });
    this.#input.addEventListener('keydown', (event) => this.#keepIndent(event));
  }

  get text() {
    return this.#input.value;
  }

  set text(text) {
    this.#input.value = text;
    this.#input.setSelectionRange(0, 0);
    this.element.scrollTop = 0;
    this.mark([]);
  }

  /** @param {Span[]} faults */
  mark(faults) {
    const lines = this.text.length <= MOST_PAINTED.characters ? this.text.split('\n') : null;
    const painted = lines !== null && lines.length <= MOST_PAINTED.lines;
    this.element.classList.toggle('painted', painted);
    this.#input.setAttribute('aria-invalid', String(faults.length > 0));
    let offset = 0;
    this.#copy.replaceChildren(...(painted ? lines : []).map((line) => {
      const own = faults.map(({ start, end }) => ({ start: start - offset, end: end - offset }));
      offset += line.length + 1;
      return paint(line, own.filter(({ start, end }) => end > 0 && start < line.length));
    }));
  }

  /** @param {Span} span */
  goTo({ start, end }) {
    // A browser scrolls to the caret when the field gets the focus, but not to a selection.
    this.#input.setSelectionRange(start, start);
    this.#input.focus();
    this.#input.setSelectionRange(start, end);
    this.#copy.children[this.text.slice(0, start).split('\n').length - 1]?.querySelector('mark')?.scrollIntoView({ block: 'nearest' });
  }

  /** @param {KeyboardEvent} event */
  #keepIndent(event) {
    if (event.key === 'Enter' && !event.ctrlKey && !event.metaKey && !event.isComposing) {
      const before = this.text.slice(0, this.#input.selectionStart);
      const indent = /^[ \t]*/.exec(before.slice(before.lastIndexOf('\n') + 1))?.[0];

      // No newer call keeps the undo history.
      if (indent && document.execCommand('insertText', false, `\n${indent}`)) {
        event.preventDefault();
      }
    }
  }
}

/**
 * @param {string} line
 * @param {Span[]} faults
 */
function paint(line, faults) {
  /** @type {string[]} */
  const kinds = Array(line.length).fill('');
  for (const { 0: token, index, groups = {} } of line.matchAll(TOKENS)) {
    kinds.fill(Object.keys(groups).find((kind) => groups[kind]) ?? '', index, index + token.length);
  }
  faults.forEach(({ start, end }) => kinds.fill('fault', Math.max(start, 0), end));

  const row = h('div', { class: faults.length > 0 && 'faulty' });
  for (let start = 0, end = 1; start < line.length; end++) {
    if (kinds[end] !== kinds[start]) {
      const [run, kind] = [line.slice(start, end), kinds[start]];
      row.append(kind === '' ? run : kind === 'fault' ? h('mark', {}, run) : h('span', { class: kind }, run));
      start = end;
    }
  }
  return row;
}
