import { cancelJob, deleteJob, getProblem, jobUrl } from '../common/api.js';
import { button, h } from '../common/dom.js';
import { jobName } from '../common/format.js';
import { extensionOf } from '../common/problem-files.js';

/** @import { Job } from '../common/contract.js' */
/** @import { Banner } from '../common/notices.js' */

/**
 * What can be done with a job. The buttons stay the same elements while it runs, so none loses the focus or a click.
 * @param {Job} job
 * @param {Banner} banner
 */
export function jobActions(job, banner) {
  const stem = job.name.replace(/[^\p{L}\p{N}]+/gu, '-').slice(0, 60).replace(/^-|-$/g, '') || 'job';

  /** @type {(label: string, path: string, suffix: string) => HTMLElement} */
  const link = (label, path, suffix) => h('a', { href: `${jobUrl(job.id)}/${path}`, download: `${stem}-${suffix}` }, label);
  const results = [link('Result as JSON', 'result', 'result.json'), link('Result as CSV', 'result?format=csv', 'result.csv')];
  const downloads = menu(
    'Download',
    ...results,
    link('History as CSV', 'iterations?format=csv', 'history.csv'),
    button('Problem as submitted', () => banner.attempt(async () => save(await getProblem(job.id), stem))),
  );
  const edit = h('a', { class: 'button', href: `/new?from=${job.id}` }, 'Edit a copy');
  const cancel = button('Cancel', () => banner.attempt(() => cancelJob(job.id)), { class: 'danger' });
  const remove = button('Delete', () => banner.attempt(async () => {
    if (confirm(`Delete '${jobName(job)}' with its problem, result and history?`)) {
      await deleteJob(job.id);
      location.assign('/');
    }
  }), { class: 'danger' });

  return {
    element: h('div', { class: 'actions' }, edit, downloads, cancel, remove),

    /** @param {Job} latest */
    update({ finishedAt, result }) {
      [cancel.hidden, remove.hidden] = [finishedAt !== null, finishedAt === null];
      results.forEach((item) => item.toggleAttribute('hidden', !result));
    },
  };
}

/**
 * @param {string} label
 * @param {...HTMLElement} items
 */
function menu(label, ...items) {
  const summary = h('summary', { class: 'button' }, label);
  const details = h('details', { class: 'menu' }, summary, h('div', { class: 'card' }, ...items));
  addEventListener('click', (event) => {
    details.open &&= event.target === summary;
  });
  details.addEventListener('keydown', (event) => {
    if (event.key === 'Escape') {
      details.open = false;
      summary.focus();
    }
  });
  return details;
}

/**
 * A problem's extension is known only from its media type, so a plain link would not do.
 * @param {Blob} problem
 * @param {string} stem
 */
function save(problem, stem) {
  const href = URL.createObjectURL(problem);
  h('a', { href, download: `${stem}.${extensionOf(problem)}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
