import { h } from './dom.js';

/** @import { Job, State, Status } from './contract.js' */
/** @typedef {'good' | 'fair' | 'bad' | 'busy' | 'idle'} Tone */

/** @type {Record<State | Status, [string, Tone]>} */
const STANDINGS = {
  queued: ['Queued', 'idle'],
  running: ['Running', 'busy'],
  succeeded: ['Finished', 'idle'],
  failed: ['Failed', 'bad'],
  cancelled: ['Cancelled', 'idle'],
  solved: ['Solved', 'good'],
  feasible: ['Feasible', 'fair'],
  infeasible: ['Infeasible', 'bad'],
  unbounded: ['Unbounded', 'fair'],
  limitReached: ['Limit reached', 'fair'],
  evaluationError: ['Evaluation error', 'bad'],
};

/**
 * A job in one word. The state "succeeded" only means that there is a result, so that result's status speaks for it.
 * @param {Job} job
 */
export function standing(job) {
  const [label, tone] = STANDINGS[job.state === 'succeeded' && job.result ? job.result.status : job.state];
  return { label, tone };
}

/** @param {{ label: string, tone: Tone }} word */
export const badge = ({ label, tone }) => h('span', { class: `badge ${tone}` }, label);
