// The parts of the REST API's answers that the page reads. The .proto files describe each field.

/** @typedef {number | null} Figure A figure that does not exist is null. */
/** @typedef {'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled'} State */
/** @typedef {'solved' | 'feasible' | 'infeasible' | 'unbounded' | 'limitReached' | 'evaluationError'} Status */

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {string} name
 * @property {State} state
 * @property {string} createdAt
 * @property {string | null} finishedAt
 * @property {number} attempts
 * @property {Iteration | null} progress
 * @property {Result | null} result
 * @property {string | null} error
 */

/**
 * @typedef {object} Iteration
 * @property {number} sequence
 * @property {string} stage
 * @property {Figure} lambda
 * @property {Figure} objective
 * @property {Figure} bound
 * @property {Figure} violation
 * @property {Figure} stationarityResidual
 * @property {number} innerIterations
 * @property {number} elapsedSeconds
 */

/**
 * @typedef {object} Result In a list of jobs it has no vectors.
 * @property {Status} status
 * @property {'finished' | 'effort' | 'iterations' | 'timeLimit' | 'cancelled' | null} stopReason
 * @property {boolean} proven
 * @property {Figure} objective
 * @property {Figure} bound
 * @property {Figure} gap
 * @property {number[]} x
 * @property {Record<'bounds' | 'constraints' | 'g' | 'h', number[]>} multipliers
 * @property {Record<'constraints' | 'g' | 'h', Figure[]>} values
 * @property {Figure} violation
 * @property {Figure} stationarityResidual
 * @property {'S' | 'M' | 'C' | 'W' | 'none'} stationarity
 * @property {boolean | null} bStationary
 * @property {number[]} biactivePairs
 * @property {Record<'mpccLicq' | 'mpccMfcq' | 'bccq', boolean | null> | null} [diagnostics]
 * @property {Record<string, { objective: Figure, x: number[] | null }> | null} sensitivities
 * @property {string} method
 * @property {number} outerIterations
 * @property {number} innerIterations
 * @property {number} solveSeconds
 * @property {string} message
 * @property {string[]} warnings
 */

/** @typedef {{ names: (string | null)[], lower: Figure[], upper: Figure[] }} Limits */

/**
 * @typedef {object} Outline
 * @property {boolean} hasObjective
 * @property {Record<string, number>} parameters
 * @property {Limits} variables
 * @property {Limits} constraints
 * @property {Limits} pairs
 */

/**
 * @typedef {object} Summary
 * @property {string} name
 * @property {number} variables
 * @property {number} constraints
 * @property {number} nonlinearConstraints
 * @property {number} pairs
 * @property {number} nonlinearPairs
 * @property {number} sets
 * @property {number} integers
 * @property {number} sos
 * @property {'minimize' | 'maximize'} sense
 * @property {string} objective
 * @property {string[]} warnings
 */

/** @typedef {{ path: string, message: string, line?: number, column?: number, expressionColumn?: number }} Fault */
/** @typedef {{ id: string, title: string, text: string }} Example */

export {};
