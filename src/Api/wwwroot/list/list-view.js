import { listJobs } from '../common/api.js';
import { fill, h, pause, untilVisible } from '../common/dom.js';
import { duration, figure, jobName, moment } from '../common/format.js';
import { Banner, emptyState } from '../common/notices.js';
import { badge, standing } from '../common/standing.js';

/** @import { Job } from '../common/contract.js' */

const REFRESH_MILLISECONDS = 2000;
const FILTERS = { '': 'All', queued: 'Queued', running: 'Running', succeeded: 'Finished', failed: 'Failed', cancelled: 'Cancelled' };

/**
 * The jobs, newest first. The filter and the page are in the address, so that Back returns to them.
 * @param {HTMLElement} view
 */
export async function showList(view) {
  const address = new URLSearchParams(location.search);
  const [state, pageToken] = [address.get('state') ?? '', address.get('page') ?? ''];
  const banner = new Banner();
  const content = h('div');
  const filters = Object.entries(FILTERS).map(([value, label]) =>
    h('a', { href: listUrl(value), 'aria-current': value === state && 'true' }, label));
  document.title = 'Jobs · Perp';
  fill(
    view,
    h('div', { class: 'heading' }, h('h1', {}, 'Jobs'), h('a', { class: 'button primary', href: '/new' }, 'New problem')),
    banner.element,
    h('nav', { class: 'segments', 'aria-label': 'Filter by state' }, ...filters),
    content,
  );

  const table = jobTable();
  const pages = h('nav', { class: 'pager', 'aria-label': 'Pages' });
  const [newest, older] = [h('a', { class: 'button', href: listUrl(state) }, 'Newest'), h('a', { class: 'button' }, 'Older')];
  const card = h('div', { class: 'card' }, table.element, pages);
  const nothing = noJobs(state, pageToken);
  pages.append(newest, older);
  for (;;) {
    const { jobs, nextPageToken } = await banner.insist(() => listJobs(new URLSearchParams({ state, pageToken })));
    table.show(jobs);
    older.href = listUrl(state, nextPageToken ?? '');
    [newest.hidden, older.hidden, pages.hidden] = [!pageToken, !nextPageToken, !pageToken && !nextPageToken];
    const shown = jobs.length > 0 ? card : nothing;
    if (!shown.isConnected) {
      fill(content, shown);
    }
    await pause(REFRESH_MILLISECONDS);
    await untilVisible();
  }
}

function listUrl(state = '', page = '') {
  const query = new URLSearchParams(Object.entries({ state, page }).filter(([, value]) => value));
  return query.size > 0 ? `/?${query}` : '/';
}

/**
 * @param {string} state
 * @param {string} pageToken
 */
function noJobs(state, pageToken) {
  return state || pageToken
    ? emptyState('h2', 'No jobs here', 'None of your jobs matches this view.', h('a', { class: 'button', href: '/' }, 'Show all jobs'))
    : emptyState(
      'h2',
      'No jobs yet',
      'Perp solves optimisation problems with complementarity constraints. Jobs from this page, the command line and the API appear here.',
      h('a', { class: 'button primary', href: '/new' }, 'Solve an example'),
    );
}

/** A job keeps its row and its link from one refresh to the next, so the keyboard's focus stays where it is. */
function jobTable() {
  const body = h('tbody');
  const titles = ['Name', 'Status', 'Objective', 'Violation', 'Time', 'Submitted'];
  const classes = ['name', '', 'number wide-only', 'number wide-only', 'number wide-only', 'number wide-only muted'];
  const head = h('tr', {}, ...titles.map((title, i) => h('th', { scope: 'col', class: classes[i] }, title)));

  /** @type {Map<string, HTMLTableRowElement>} */
  let rows = new Map();

  /** @param {Job} job */
  function rowOf(job) {
    let row = rows.get(job.id);
    if (!row) {
      row = h('tr', {}, ...classes.map((name) => h('td', { class: name })));
      row.cells[0].append(h('a', { href: `/jobs/${job.id}`, title: jobName(job) }, jobName(job)));
      row.cells[5].append(moment(job.createdAt));
    }
    const point = job.result ?? job.progress;
    const time = duration(job.result?.solveSeconds ?? job.progress?.elapsedSeconds);
    const word = standing(job);
    for (const [i, text] of [word.label, figure(point?.objective), figure(point?.violation, 2), time].entries()) {
      if (row.cells[i + 1].textContent !== text) {
        fill(row.cells[i + 1], i === 0 ? badge(word) : text);
      }
    }
    return row;
  }

  return {
    element: h('div', { class: 'scroller' }, h('table', { 'aria-label': 'Jobs' }, h('thead', {}, head), body)),

    /** @param {Job[]} jobs */
    show(jobs) {
      const next = new Map(jobs.map((job) => [job.id, rowOf(job)]));
      rows.forEach((row, id) => next.has(id) || row.remove());
      [...next.values()].forEach((row, i) => body.rows[i] === row || body.insertBefore(row, body.rows[i] ?? null));
      rows = next;
    },
  };
}
