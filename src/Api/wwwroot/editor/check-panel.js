import { Refusal } from '../common/api.js';
import { button, fill, h } from '../common/dom.js';
import { count, plain, whole } from '../common/format.js';
import { describe } from '../common/notices.js';
import { badge } from '../common/standing.js';
import { spanOf } from './places.js';

/** @import { Fault, Summary } from '../common/contract.js' */
/** @import { Tone } from '../common/standing.js' */
/** @import { Source } from './source.js' */

/** What the service says of the problem so far: its sizes, or its faults, each of which leads to its place in the text. */
export class CheckPanel {
  #state = h('span', { role: 'status' });
  #body = h('div');
  #source;
  element = h('section', { class: 'card padded check-panel' }, h('header', {}, h('h2', {}, 'Check'), this.#state), this.#body);

  /** @param {Source} source */
  constructor(source) {
    this.#source = source;
  }

  showPending() {
    this.#say('Checking…', 'idle');
    this.#body.inert = true;
  }

  showEmpty() {
    this.#show('Empty', 'idle', h('p', { class: 'muted' }, 'Write a problem, choose an example or open a file.'));
  }

  /** @param {Summary} summary */
  showSummary(summary) {
    /** @type {(total: number, nonlinear: number) => string} */
    const rows = (total, nonlinear) => whole(total) + (nonlinear > 0 ? ` (${whole(nonlinear)} nonlinear)` : '');
    const sense = summary.sense === 'maximize' ? 'maximise' : 'minimise';
    const facts = [
      ['Variables', whole(summary.variables) + (summary.integers > 0 ? ` (${whole(summary.integers)} integer)` : '')],
      ['Constraints', rows(summary.constraints, summary.nonlinearConstraints)],
      ['Pairs', rows(summary.pairs, summary.nonlinearPairs)],
      ...(summary.sets > 0 ? [['Sets', whole(summary.sets)]] : []),
      ...(summary.sos > 0 ? [['Ordered sets', whole(summary.sos)]] : []),
      ['Objective', summary.objective === 'constant' ? 'none: find a feasible point' : `${sense}, ${summary.objective}`],
    ];
    this.#show(
      'Ready to solve',
      'good',
      h('dl', { class: 'facts' }, ...facts.flatMap(([term, value]) => [h('dt', {}, term), h('dd', {}, value)])),
      ...summary.warnings.map((warning) => h('p', { class: 'warning' }, plain(warning))),
    );
    this.#source.code.mark([]);
  }

  /**
   * Returns the faults that the failure names.
   * @param {unknown} failure
   */
  showFailure(failure) {
    const faults = failure instanceof Refusal ? failure.faults : [];
    if (faults.length === 0) {
      this.#show('Not accepted', 'bad', h('p', {}, describe(failure)));
      return faults;
    }
    const { text, code } = this.#source;
    const spans = faults.map((fault) => (text === null ? null : spanOf(text, fault)));
    const items = faults.map((fault, i) => {
      const span = spans[i];
      const place = span ? button(placeOf(fault), () => code.goTo(span), { class: 'link' }) : h('strong', {}, placeOf(fault));
      return h('li', {}, place, h('p', {}, plain(fault.message)));
    });
    this.#show(count(faults.length, 'error'), 'bad', h('ul', { class: 'faults' }, ...items));
    code.mark(spans.filter((span) => span !== null));
    return faults;
  }

  goToFirstFault() {
    this.element.scrollIntoView({ block: 'nearest' });
    this.#body.querySelector('button')?.click();
  }

  /**
   * @param {string} label
   * @param {Tone} tone
   * @param {...Node} content
   */
  #show(label, tone, ...content) {
    this.#say(label, tone);
    this.#body.inert = false;
    fill(this.#body, ...content);
  }

  /**
   * @param {string} label
   * @param {Tone} tone
   */
  #say(label, tone) {
    if (this.#state.textContent !== label) {
      fill(this.#state, badge({ label, tone }));
    }
  }
}

/** @param {Fault} fault */
function placeOf({ path, line }) {
  return line === undefined ? plain(path) : `Line ${line}: ${plain(path)}`;
}
