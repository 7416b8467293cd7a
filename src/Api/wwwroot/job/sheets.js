// What each of a job's tables holds.

import { duration, figure, plain } from '../common/format.js';
import { ofLimits, ofPairs } from './activity.js';
import { activityColumn, nameColumn, numberColumn } from './data-table.js';

/** @import { Figure, Iteration, Limits, Outline, Result } from '../common/contract.js' */
/** @import { Sheet } from './data-table.js' */

const MOST_SLOPES = 12;

/** @param {Figure} value */
const rough = (value) => figure(value, 3);

/**
 * Rows without a name are counted from 0, as in the solver's messages.
 * @param {Result} result
 * @param {Outline} outline
 */
export function resultSheets(result, { variables, constraints, pairs }) {
  const { x, values, multipliers } = result;
  return [
    limitSheet('Variables', (i) => `x[${i}]`, variables, x, multipliers.bounds, result),
    limitSheet('Constraints', (i) => `constraint ${i}`, constraints, values.constraints, multipliers.constraints, result),
    pairSheet(pairs, result),
    ...sensitivitySheets(variables, result),
  ];
}

/**
 * A column for each of the first parameters by which x has a derivative. The result's downloads hold them all.
 * @param {Limits} variables
 * @param {Result} result
 * @returns {Sheet[]}
 */
function sensitivitySheets(variables, result) {
  const columns = Object.entries(result.sensitivities ?? {})
    .flatMap(([name, { x }]) => (x ? [numberColumn(`By ${plain(name)}`, (i) => x[i])] : []))
    .slice(0, MOST_SLOPES);
  const sheet = { title: 'Sensitivities', size: () => result.x.length, columns: [names(variables, (i) => `x[${i}]`), ...columns] };
  return columns.length > 0 ? [sheet] : [];
}

/**
 * @param {Iteration[]} lines
 * @returns {Sheet}
 */
export function historySheet(lines) {
  return {
    title: 'History',
    size: () => lines.length,
    columns: [
      nameColumn('Stage', (i) => plain(lines[i].stage)),
      numberColumn('Iteration', (i) => lines[i].sequence),
      numberColumn('Objective', (i) => lines[i].objective, (value) => figure(value, 9)),
      numberColumn('Bound', (i) => lines[i].bound, (value) => figure(value, 9)),
      numberColumn('Violation', (i) => lines[i].violation, rough),
      numberColumn('Residual', (i) => lines[i].stationarityResidual, rough),
      numberColumn('λ', (i) => lines[i].lambda, rough),
      numberColumn('Inner steps', (i) => lines[i].innerIterations),
      numberColumn('Time', (i) => lines[i].elapsedSeconds, duration),
    ],
  };
}

/**
 * @param {Limits} limits
 * @param {(row: number) => string} fallback
 */
function names(limits, fallback) {
  return nameColumn('Name', (i) => plain(limits.names[i] || fallback(i)));
}

/**
 * @param {string} title
 * @param {(row: number) => string} fallback
 * @param {Limits} limits
 * @param {Figure[]} values
 * @param {number[]} multipliers
 * @param {Result} result
 * @returns {Sheet}
 */
function limitSheet(title, fallback, limits, values, multipliers, result) {
  const activities = ofLimits(values, limits, result);
  return {
    title,
    size: () => values.length,
    activities,
    columns: [
      names(limits, fallback),
      numberColumn('Value', (i) => values[i]),
      activityColumn('Position', activities),
      numberColumn('Lower', (i) => limits.lower[i]),
      numberColumn('Upper', (i) => limits.upper[i]),
      numberColumn('Multiplier', (i) => multipliers[i]),
    ],
  };
}

/**
 * @param {Limits} limits
 * @param {Result} result
 * @returns {Sheet}
 */
function pairSheet(limits, result) {
  const [activities, { values, multipliers }] = [ofPairs(limits, result), result];
  const mixed = limits.lower.some((lower, i) => lower !== 0 || limits.upper[i] !== null);
  return {
    title: 'Pairs',
    size: () => values.g.length,
    activities,
    columns: [
      names(limits, (i) => `pair ${i}`),
      activityColumn('Active side', activities),
      numberColumn('g', (i) => values.g[i]),
      numberColumn('h', (i) => values.h[i]),
      ...(mixed ? [numberColumn('Lower', (i) => limits.lower[i]), numberColumn('Upper', (i) => limits.upper[i])] : []),
      numberColumn('Multiplier of g', (i) => multipliers.g[i]),
      numberColumn('Multiplier of h', (i) => multipliers.h[i]),
    ],
  };
}
