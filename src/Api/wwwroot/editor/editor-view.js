import { getExamples, getJob, getProblem, submit, validate } from '../common/api.js';
import { button, fill, h } from '../common/dom.js';
import { Banner } from '../common/notices.js';
import { ACCEPTED_FILES, extensionOf } from '../common/problem-files.js';
import { CheckPanel } from './check-panel.js';
import { OptionsForm } from './options-form.js';
import { Source } from './source.js';

/** @import { Example, Summary } from '../common/contract.js' */

const QUIET_MILLISECONDS = 400;

/**
 * The editor. It opens on the problem of the job in `?from=`, or else on this tab's draft, or else on the first example.
 * @param {HTMLElement} view
 */
export async function showEditor(view) {
  document.title = 'New problem · Perp';
  const editor = new Editor();
  fill(view, editor.banner.element);
  const examples = await editor.banner.insist(getExamples);
  const from = new URLSearchParams(location.search).get('from');
  editor.source.restoreDraft(examples[0].text);
  if (from && editor.source.mayReplace()) {
    await editor.copyJob(from);
  }

  // From here on a reload brings back the draft.
  if (editor.source.text !== null) {
    history.replaceState(null, '', location.pathname);
  }
  fill(view, h('div', { class: 'heading' }, h('h1', {}, 'New problem')), editor.banner.element, editor.layOut(examples));
}

class Editor {
  banner = new Banner();
  source = new Source(() => this.#changed());
  #options = new OptionsForm();
  #panel = new CheckPanel(this.source);
  #solve = h('button', { class: 'primary large', 'aria-keyshortcuts': 'Control+Enter Meta+Enter' }, 'Solve');
  #timer = 0;
  #isSending = false;

  /** Names this state of the form, so that a late answer about another is dropped and a repeated Solve makes no second job. */
  #version = '';

  /** @type {Summary | null} */
  #summary = null;

  /** @param {string} id */
  async copyJob(id) {
    const [job, problem] = await this.banner.insist(() => Promise.all([getJob(id), getProblem(id)]));
    await this.source.open(new File([problem], `${job.name || 'problem'}.${extensionOf(problem)}`));
    if (job.result) {
      this.#options.offerWarmStart(id);
    }
  }

  /** @param {Example[]} examples */
  layOut(examples) {
    const picker = h('input', { type: 'file', accept: ACCEPTED_FILES, hidden: true });
    const choices = examples.map(({ title, text }) => button(title, () => this.source.mayReplace() && this.source.showText(text)));
    const toolbar = h(
      'div',
      { class: 'toolbar' },
      h('span', { class: 'muted' }, 'Write a document, or drop a .json, .json.gz, .pb or .nl file here.'),
      button('Open a file…', () => picker.click()),
      picker,
    );
    const options = h(
      'section',
      { class: 'card padded' },
      h('header', {}, h('h2', {}, 'Options')),
      this.#options.element,
      this.#solve,
      h('p', { class: 'hint' }, 'Ctrl+Enter solves too. What you set here wins over the options in the document.'),
    );
    const form = h(
      'form',
      { class: 'editor' },
      h('div', { class: 'examples', role: 'group', 'aria-label': 'Examples' }, h('span', { class: 'muted' }, 'Examples'), ...choices),
      h('div', { class: 'card document' }, toolbar, this.source.element),
      h('div', { class: 'side' }, this.#panel.element, options),
    );
    this.#listen(form, picker);
    return form;
  }

  /**
   * @param {HTMLFormElement} form
   * @param {HTMLInputElement} picker
   */
  #listen(form, picker) {
    picker.addEventListener('change', async () => {
      await this.#open(picker.files?.[0]);
      picker.value = '';
    });
    this.#options.element.addEventListener('input', () => this.#changed());
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      this.#send();
    });
    addEventListener('keydown', (event) => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && form.requestSubmit());
    addEventListener('dragover', (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault());
    addEventListener('drop', (event) => {
      if (event.dataTransfer?.files.length) {
        event.preventDefault();
        this.#open(event.dataTransfer.files[0]);
      }
    });
  }

  /** @param {File | undefined} file */
  async #open(file) {
    if (file && this.source.mayReplace()) {
      await this.banner.attempt(() => this.source.open(file));
    }
  }

  #changed() {
    this.#version = crypto.getRandomValues(new Uint32Array(4)).join('-');
    this.#summary = null;
    clearTimeout(this.#timer);
    if (this.source.text?.trim() === '') {
      this.#panel.showEmpty();
    } else {
      this.#panel.showPending();
      this.#timer = setTimeout(() => this.#check(), QUIET_MILLISECONDS);
    }
  }

  async #check() {
    const version = this.#version;
    try {
      const summary = await validate(this.source.problem, withoutStart(this.#options.query));
      if (version === this.#version) {
        this.#summary = summary;
        this.#panel.showSummary(summary);
        this.#options.mark([]);
      }
    } catch (failure) {
      this.#refuse(version, failure);
    }
  }

  async #send() {
    if (this.#isSending) {
      return;
    }
    const [version, query, { problem, stem }] = [this.#version, this.#options.query, this.source];
    clearTimeout(this.#timer);
    [this.#isSending, this.#solve.textContent] = [true, 'Sending…'];
    try {
      // A problem without a name, as every .nl file is, takes its file's.
      if (stem && !query.has('name') && !(this.#summary ?? await validate(problem, withoutStart(query))).name) {
        query.set('name', stem);
      }
      const job = await submit(problem, query, version);
      this.source.markSent();
      location.assign(`/jobs/${job.id}`);
    } catch (failure) {
      this.#refuse(version, failure);
      this.#panel.goToFirstFault();
    } finally {
      [this.#isSending, this.#solve.textContent] = [false, 'Solve'];
    }
  }

  /**
   * @param {string} version
   * @param {unknown} failure
   */
  #refuse(version, failure) {
    if (version === this.#version) {
      this.#options.mark(this.#panel.showFailure(failure));
    }
  }
}

/**
 * A check takes the options, but no job to start from.
 * @param {URLSearchParams} query
 */
function withoutStart(query) {
  return new URLSearchParams([...query].filter(([name]) => name !== 'startFrom'));
}
