import { getOutline } from '../common/api.js';
import { batched, fill, h } from '../common/dom.js';
import { jobName, moment } from '../common/format.js';
import { Banner } from '../common/notices.js';
import { badge, standing } from '../common/standing.js';
import { jobActions } from './actions.js';
import { follow } from './follow.js';
import { parameterForm } from './parameters.js';
import { Plots } from './plots.js';
import { historySheet, resultSheets } from './sheets.js';
import { Tables } from './tables.js';
import { figures, verdict } from './verdict.js';

/** @import { Iteration, Job, Outline } from '../common/contract.js' */

const REDRAW_MILLISECONDS = 250;

/**
 * A job's page: live while the job runs, and with the result's tables once it has ended.
 * @param {HTMLElement} view
 * @param {string} id
 */
export async function showJob(view, id) {
  const page = new JobPage(view);
  const { result } = await follow(id, page.banner, page);
  if (result) {
    const outline = await page.banner.insist(() => getOutline(id));
    page.onOutline(outline);
    page.tables.show([...resultSheets(result, outline), page.history]);
  }
}

class JobPage {
  /** @type {Iteration[]} */
  #lines = [];

  /** @type {Job | null} */
  #job = null;

  /** @type {ReturnType<typeof jobActions> | null} */
  #actions = null;
  #view;
  #badge = h('span');
  #details = h('p', { class: 'muted' });
  #words = h('div', { class: 'words', role: 'status' });
  #figures = h('dl', { class: 'figures' });
  #verdict = h('section', {}, this.#words, this.#figures);
  #plots = new Plots(this.#lines);

  banner = new Banner();
  history = historySheet(this.#lines);
  tables = new Tables();

  #redraw = batched(() => {
    this.#showFigures();
    this.#plots.draw();
    this.tables.refresh();
  }, REDRAW_MILLISECONDS);

  /** @param {HTMLElement} view */
  constructor(view) {
    this.#view = view;
    fill(view, this.banner.element, h('p', { class: 'muted' }, 'Loading the job…'));
  }

  /** @param {Job} job */
  onJob(job) {
    if (job.state === this.#job?.state && job.attempts === this.#job.attempts) {
      return;
    }
    this.#job = job;
    this.#actions ??= this.#layOut(job);
    this.#actions.update(job);
    const word = standing(job);
    document.title = `${jobName(job)}: ${word.label} · Perp`;
    this.#verdict.className = `card verdict ${word.tone}`;
    fill(this.#badge, badge(word));
    fill(this.#details, `Submitted ${moment(job.createdAt)} · `, job.result && `Method ${job.result.method} · `, h('code', {}, job.id));
    fill(this.#words, ...verdict(job));
    this.#showFigures();
  }

  /** @param {Iteration} line */
  onLine(line) {
    this.#lines.push(line);
    this.#redraw();
  }

  /** @param {Outline} outline */
  onOutline({ hasObjective, parameters }) {
    if (this.#job && Object.keys(parameters).length > 0) {
      this.#verdict.after(parameterForm(this.#job, parameters, this.banner));
    }
    this.#plots.hasObjective = hasObjective;
    this.#redraw();
    if (!hasObjective && this.#job) {
      fill(this.#words, ...verdict(this.#job, false));
    }
  }

  /** @param {Job} job */
  #layOut(job) {
    const actions = jobActions(job, this.banner);
    const title = h('div', { class: 'title' }, h('div', {}, h('h1', { title: jobName(job) }, jobName(job)), this.#badge), this.#details);
    const heading = h('div', { class: 'heading' }, title, actions.element);
    fill(this.#view, heading, this.banner.element, this.#verdict, this.#plots.element, this.tables.element);
    if (!job.result) {
      this.tables.show([this.history]);
    }
    return actions;
  }

  #showFigures() {
    fill(this.#figures, ...figures(this.#job?.result ?? null, this.#lines.at(-1)));
  }
}
