// Which limit holds each variable, constraint and pair at the result's point.

/** @import { Figure, Limits, Result } from '../common/contract.js' */
/** @import { Tone } from '../common/standing.js' */
/** @typedef {{ label: string, tone: Tone }} Activity */

/** The solver's own distance: whatever is further from its limit has the multiplier 0. */
const NEAR = 1e-6;

/** @satisfies {Record<string, Activity>} */
const ACTIVITIES = /** @type {const} */ ({
  inside: { label: 'inside', tone: 'idle' },
  lower: { label: 'at lower', tone: 'busy' },
  upper: { label: 'at upper', tone: 'busy' },
  fixed: { label: 'fixed', tone: 'busy' },
  gZero: { label: 'g = 0', tone: 'busy' },
  gLower: { label: 'g at lower', tone: 'busy' },
  gUpper: { label: 'g at upper', tone: 'busy' },
  gFixed: { label: 'g fixed', tone: 'busy' },
  hZero: { label: 'h = 0', tone: 'good' },
  both: { label: 'both (biactive)', tone: 'fair' },
  violated: { label: 'violated', tone: 'bad' },
  missing: { label: 'undefined', tone: 'bad' },
});

/**
 * Nothing is called violated at a point that the solver has judged feasible, whatever tolerance it was given.
 * @param {Result} result
 */
function allowedExcess({ status, violation }) {
  return ['solved', 'feasible', 'unbounded'].includes(status) ? Infinity : Math.min(NEAR, (violation ?? Infinity) / 2);
}

/**
 * @param {Figure[]} values
 * @param {Limits} limits
 * @param {Result} result
 * @returns {Activity[]}
 */
export function ofLimits(values, limits, result) {
  const allowed = allowedExcess(result);
  return values.map((value, i) => {
    if (value === null) {
      return ACTIVITIES.missing;
    }
    const [lower, upper] = [limits.lower[i] ?? -Infinity, limits.upper[i] ?? Infinity];
    const room = Math.min(value - lower, upper - value);
    return -room > allowed ? ACTIVITIES.violated
      : lower === upper ? ACTIVITIES.fixed
      : room > NEAR ? ACTIVITIES.inside
      : room === value - lower ? ACTIVITIES.lower : ACTIVITIES.upper;
  });
}

/**
 * A pair holds where the median of g - lower, g - upper and h is 0, and the one that is the median is its active side.
 * @param {Limits} limits
 * @param {Result} result
 * @returns {Activity[]}
 */
export function ofPairs(limits, result) {
  const [allowed, biactive] = [allowedExcess(result), new Set(result.biactivePairs)];
  return result.values.g.map((g, i) => {
    const h = result.values.h[i];
    if (g === null || h === null) {
      return ACTIVITIES.missing;
    }
    const [lower, upper] = [limits.lower[i] ?? -Infinity, limits.upper[i] ?? Infinity];
    const median = Math.max(g - upper, Math.min(g - lower, h));
    return Math.abs(median) > allowed ? ACTIVITIES.violated
      : lower === upper ? ACTIVITIES.gFixed
      : biactive.has(i) ? ACTIVITIES.both
      : median === h ? ACTIVITIES.hZero
      : median === g - upper ? ACTIVITIES.gUpper
      : lower === 0 && upper === Infinity ? ACTIVITIES.gZero : ACTIVITIES.gLower;
  });
}
