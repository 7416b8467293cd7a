import { h } from '../common/dom.js';
import { count, duration, figure, percent, plain, whole } from '../common/format.js';

/** @import { Iteration, Job, Result, Status } from '../common/contract.js' */

/** @type {Record<Status, [string, string]>} What each status promises, and what to do about it. */
const STATUSES = {
  solved: ['The problem is solved.', 'The point meets every constraint and pair, and it is stationary.'],
  feasible: [
    'The point is feasible, but it is not shown to be optimal.',
    'It meets every constraint and pair. More effort, time or starts may improve it.',
  ],
  infeasible: [
    'The constraints and pairs could not all be met.',
    'The tables show the point that comes closest. Look at what it violates, or try another start.',
  ],
  unbounded: ['The objective has no limit.', 'It runs past 1e20 at feasible points, so the problem has no optimum as it is written.'],
  limitReached: [
    'The run ended before it found a feasible point.',
    'The tables show the best point so far, which is not a solution. Allow more time or iterations, or start from this point.',
  ],
  evaluationError: [
    'The problem could not be evaluated.',
    'Give the variables bounds or starts at which every logarithm, root and quotient is defined.',
  ],
};

/** @type {Partial<Record<Status, [string, string]>>} The same, where the status is proven for all points. */
const PROOFS = {
  solved: [STATUSES.solved[0], `${STATUSES.solved[1]} It is proven that no feasible point is better.`],
  infeasible: [
    STATUSES.infeasible[0],
    'It is proven that no point meets them all. The tables show the one that comes closest: look at what it violates.',
  ],
};

/** The objective of a point that violates more is not one that the bound could close in on. */
const NEARLY_FEASIBLE = 1e-6;

const DEFAULT_GAP_TOLERANCE = 1e-6;

/** @type {Record<NonNullable<Result['stopReason']>, string>} */
const STOPS = { finished: 'By itself', effort: 'Effort', iterations: 'Iterations', timeLimit: 'Time limit', cancelled: 'Cancelled' };

const CLASSES = { S: 'Strong (S)', M: 'Mordukhovich (M)', C: 'Clarke (C)', W: 'Weak (W)', none: 'None' };

/**
 * How a job stands, in plain words.
 * @param {Job} job
 * @param {boolean} hasObjective
 */
export function verdict(job, hasObjective = true) {
  const { result } = job;
  const [headline, text] = wordsFor(job, hasObjective);
  return [
    h('h2', {}, headline),
    h('p', {}, text),
    result?.message && h('p', { class: 'muted' }, plain(result.message)),
    result?.diagnostics && h('p', { class: 'muted' }, qualifications(result.diagnostics)),
    ...(result?.warnings ?? []).map((warning) => h('p', { class: 'warning' }, plain(warning))),
  ];
}

/**
 * The result's main figures or, until there is one, the latest iteration's.
 * @param {Result | null} result
 * @param {Iteration | undefined} line
 */
export function figures(result, line) {
  const point = result ?? line;
  const items = point ? [
    ['Objective', figure(point.objective, 9)],
    ...(typeof point.bound === 'number' ? [['Bound', figure(point.bound, 9)], gapFigure(result, point)] : []),
    ['Violation', figure(point.violation, 2)],
    ['Residual', figure(point.stationarityResidual, 2)],
    result ? ['Stationarity', CLASSES[result.stationarity]] : ['Stage', plain(line?.stage ?? '')],
    result ? ['Subproblems', whole(result.outerIterations)] : ['Iteration', whole(line?.sequence ?? 0)],
    ['Time', duration(result?.solveSeconds ?? line?.elapsedSeconds)],
    ...(result?.stopReason ? [['Ended', STOPS[result.stopReason]]] : []),
  ] : [];
  return items.map(([term, value]) => h('div', {}, h('dt', {}, term), h('dd', {}, value)));
}

/**
 * The result's gap leaves out the objective's constant term, which a line does not tell. So a running job shows the plain distance.
 * @param {Result | null} result
 * @param {Result | Iteration} point
 */
function gapFigure(result, { objective, bound, violation }) {
  if (result) {
    return ['Gap', percent(result.gap)];
  }
  const isKnown = objective !== null && bound !== null && (violation ?? 0) <= NEARLY_FEASIBLE;
  return ['Absolute gap', figure(isKnown ? Math.abs(objective - bound) : null, 3)];
}

/**
 * @param {Job} job
 * @param {boolean} hasObjective
 */
function wordsFor({ state, result, error, attempts }, hasObjective) {
  if (result) {
    const words = wordsForResult(result, hasObjective);
    return state === 'cancelled' ? ['The job was cancelled, and its best point was kept.', words.join(' ')] : words;
  }
  switch (state) {
    case 'queued':
      return ['Waiting for a worker.', 'The job is stored, and runs even if you close this page.'];
    case 'running':
      return [attempts > 1 ? `Solving, in attempt ${attempts}.` : 'Solving.', 'If you cancel, the best point so far is kept.'];
    case 'cancelled':
      return ['The job was cancelled.', 'No worker was solving it, so it has no result.'];
    default:
      return ['The job failed.', plain(error ?? '')];
  }
}

/**
 * @param {Result} result
 * @param {boolean} hasObjective
 */
function wordsForResult(result, hasObjective) {
  if (result.status === 'solved' && !hasObjective) {
    return [STATUSES.solved[0], 'The point meets every constraint and pair. The problem has no objective, so it asks no more.'];
  }
  const proof = result.proven ? PROOFS[result.status] : undefined;
  const [headline, text] = proof ?? (result.status === 'solved' ? wordsForSolved(result) : STATUSES[result.status]);
  return [headline, [text, ...wordsForGap(result)].join(' ')];
}

/** @param {Result} result */
function wordsForGap({ proven, gap }) {
  if (gap === null) {
    return [];
  }
  if (proven) {
    return gap > DEFAULT_GAP_TOLERANCE ? [`That is to within the gap of ${percent(gap)}, which the job's options allow.`] : [];
  }
  return [`No feasible point is better than the bound, and the gap to that is ${percent(gap)}.`];
}

/**
 * Stationarity is a local, first-order fact, and the words claim no more.
 * @param {Result} result
 */
function wordsForSolved({ bStationary, biactivePairs }) {
  const [headline, text] = STATUSES.solved;
  const step = `a step away from its ${count(biactivePairs.length, 'biactive pair')}`;
  if (bStationary === null) {
    return [headline, `${text} Whether ${step} would improve it is undecided.`];
  }
  if (!bStationary) {
    return [
      'The point is stationary, but a better one is near.',
      `It is feasible, yet ${step} improves it. The method auto takes such steps.`,
    ];
  }
  return [headline, `${text} To first order, no feasible step improves it. A better point further away is not ruled out.`];
}

/** @param {NonNullable<Result['diagnostics']>} diagnostics */
function qualifications({ mpccLicq, mpccMfcq, bccq }) {
  /** @param {boolean | null} holds */
  const say = (holds) => (holds === null ? 'is undecided' : holds ? 'holds' : 'fails');
  return `At this point MPCC-LICQ ${say(mpccLicq)}, MPCC-MFCQ ${say(mpccMfcq)} and BCCQ ${say(bccq)}.`;
}
