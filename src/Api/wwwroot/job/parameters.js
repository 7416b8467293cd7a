import { resolveJob } from '../common/api.js';
import { h } from '../common/dom.js';
import { figure, plain } from '../common/format.js';

/** @import { Job } from '../common/contract.js' */
/** @import { Banner } from '../common/notices.js' */

/** More fields than this are no longer a form. The rest keep their values. */
const MOST_FIELDS = 200;

/**
 * A finished job's parameters, to be edited and solved again as a new job. The service alone judges the values.
 * @param {Job} job
 * @param {Record<string, number>} parameters
 * @param {Banner} banner
 */
export function parameterForm(job, parameters, banner) {
  const entries = Object.entries(parameters);
  const sensitivities = job.result?.sensitivities;
  const fields = entries.slice(0, MOST_FIELDS).map(([name, value]) => {
    const input = h('input', { value: String(value), inputmode: 'decimal', autocomplete: 'off', 'aria-label': plain(name) });
    const slope = sensitivities && h('span', { class: 'hint' }, `Objective per unit: ${figure(sensitivities[name].objective)}`);
    return { name, input, element: h('label', {}, h('span', { title: plain(name) }, plain(name)), input, slope) };
  });
  const wanted = h('input', { type: 'checkbox', checked: Boolean(sensitivities) });
  const solve = h('button', { class: 'primary' }, 'Solve again');
  const form = h(
    'form',
    { class: 'card parameters', 'aria-label': 'Parameters' },
    h('h2', {}, 'Parameters'),
    h('div', { class: 'fields' }, ...fields.map((field) => field.element)),
    entries.length > MOST_FIELDS && h('p', { class: 'hint' }, `The other ${entries.length - MOST_FIELDS} keep their values.`),
    h('div', { class: 'actions' }, solve, h('label', { class: 'check' }, wanted, 'With sensitivities')),
  );
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    const changed = fields.filter(({ input }) => input.value !== input.defaultValue).map(({ name, input }) => [name, input.value]);
    const query = new URLSearchParams({ sensitivities: String(wanted.checked) });
    solve.disabled = true;
    await banner.attempt(async () => location.assign(`/jobs/${(await resolveJob(job.id, Object.fromEntries(changed), query)).id}`));
    solve.disabled = false;
  });
  return form;
}
