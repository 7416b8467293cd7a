import { h, select } from '../common/dom.js';

/** @import { Fault } from '../common/contract.js' */

const METHODS = ['auto', 'll1', 'll2', 'll2SecondOrder', 'llFeasible', 'llPenalty', 'scholtes', 'directNlp', 'projectedGradient'];
const EFFORTS = ['fast', 'balanced', 'thorough', 'exhaustive'];
const UNSET = 'Default';

/** The common options, which go into the query and so win over the document's. The service alone judges their values. */
export class OptionsForm {
  #startFrom = h('input', { type: 'checkbox', name: 'startFrom' });
  #warmStart = h('label', { class: 'check', hidden: true }, this.#startFrom, "Start from the original job's result");

  element = h(
    'div',
    { class: 'options' },
    h('label', { class: 'whole' }, 'Name', h('input', { name: 'name', placeholder: "The document's own", autocomplete: 'off' })),
    choice('Method', 'method', METHODS),
    choice('Effort', 'effort', EFFORTS),
    h('label', {}, 'Time limit (s)', h('input', { name: 'timeLimitSeconds', inputmode: 'decimal', placeholder: UNSET })),
    h('label', {}, 'Starts', h('input', { name: 'starts', inputmode: 'numeric', placeholder: UNSET })),
    h('label', { class: 'whole' }, 'Gap tolerance', h('input', { name: 'gapTolerance', inputmode: 'decimal', placeholder: UNSET })),
    h('label', { class: 'check' }, h('input', { type: 'checkbox', name: 'diagnostics', value: 'true' }), 'Check constraint qualifications'),
    h('label', { class: 'check' }, h('input', { type: 'checkbox', name: 'sensitivities', value: 'true' }), 'Find sensitivities'),
    this.#warmStart,
  );

  /** @param {string} jobId */
  offerWarmStart(jobId) {
    [this.#startFrom.value, this.#warmStart.hidden] = [jobId, false];
  }

  get query() {
    const given = this.#fields().filter((field) => (field.type === 'checkbox' ? field.checked : field.value.trim()));
    return new URLSearchParams(given.map((field) => [field.name, field.value.trim()]));
  }

  /** @param {Fault[]} faults */
  mark(faults) {
    const paths = faults.map(({ path }) => path.replace(/^options\./, ''));
    this.#fields().forEach((field) => field.setAttribute('aria-invalid', String(this.query.has(field.name) && paths.includes(field.name))));
  }

  #fields() {
    return /** @type {HTMLInputElement[]} */ ([...this.element.querySelectorAll('[name]')]);
  }
}

/**
 * @param {string} label
 * @param {string} name
 * @param {string[]} values
 */
function choice(label, name, values) {
  return h('label', {}, label, select([['', UNSET], ...values.map((value) => [value, value])], { name }));
}
