import { button, fill, h } from '../common/dom.js';
import { fileSize, plain } from '../common/format.js';
import { editableText, problemOfText, splitFileName } from '../common/problem-files.js';
import { CodeBox } from './code-box.js';

const DRAFT = 'perp-draft';
const MOST_EDITED_BYTES = 200_000;

/** The problem that will be sent: the editor's text, or a file that cannot be edited. The text outlives a reload of its tab. */
export class Source {
  /** @type {Blob | null} */
  #file = null;
  #card = h('div', { class: 'attachment', hidden: true });
  #onChange;

  /** The name of the file that the problem came from, without its extension. */
  stem = '';

  /** Whether the text was typed in and not yet sent, so that replacing it would lose work. */
  #isEdited = false;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    this.code = new CodeBox(() => {
      this.#isEdited = true;
      this.#changed();
    });
    this.element = h('div', {}, this.code.element, this.#card);
  }

  get problem() {
    return this.#file ?? problemOfText(this.code.text);
  }

  /** Null while a file stands in for the text. */
  get text() {
    return this.#file ? null : this.code.text;
  }

  /** @param {string} fallback The text for a tab that has no draft. */
  restoreDraft(fallback) {
    const draft = JSON.parse(sessionStorage.getItem(DRAFT) ?? 'null') ?? { text: fallback };
    this.showText(draft.text, draft.stem, draft.isEdited);
  }

  mayReplace() {
    return !this.#isEdited || !this.text?.trim() || confirm('Replace the problem that you have edited?');
  }

  markSent() {
    this.#isEdited = false;
    this.#changed();
  }

  /** @param {string} text */
  showText(text, stem = '', isEdited = false) {
    [this.code.text, this.stem, this.#isEdited] = [text, stem, isEdited];
    this.#attach(null);
  }

  /** @param {File} file */
  async open(file) {
    const { stem, mediaType } = splitFileName(file.name);
    if (!mediaType) {
      throw new Error(`Perp reads .json, .pb and .nl files, each also as .gz, and '${plain(file.name)}' is none of them.`);
    }
    const problem = file.slice(0, file.size, mediaType);
    const text = await editableText(problem, MOST_EDITED_BYTES);
    if (text !== null) {
      this.showText(text, stem);
      return;
    }
    fill(
      this.#card,
      h('strong', {}, plain(file.name)),
      h('p', {}, `${fileSize(file.size)}. This file is sent as it is: only short, plain text can be edited here.`),
      button('Remove the file', () => {
        this.stem = '';
        this.#attach(null);
        this.code.goTo({ start: 0, end: 0 });
      }),
    );
    this.stem = stem;
    this.#attach(problem);
  }

  /** @param {Blob | null} file */
  #attach(file) {
    [this.#file, this.#card.hidden, this.code.element.hidden] = [file, !file, Boolean(file)];
    this.#changed();
  }

  #changed() {
    const { text, stem } = this;
    if (text !== null && text.length <= MOST_EDITED_BYTES) {
      sessionStorage.setItem(DRAFT, JSON.stringify({ text, stem, isEdited: this.#isEdited }));
    }
    this.#onChange();
  }
}
