/** @import { Iteration } from '../common/contract.js' */
/** @typedef {'objective' | 'bound' | 'violation' | 'stationarityResidual' | 'lambda'} Field */

const BUCKETS = 300;

/**
 * The lines at which to draw a field. A long history keeps its ends and each bucket's least and greatest value, so no spike is lost.
 * @param {Iteration[]} lines
 * @param {Field} field
 */
export function thin(lines, field) {
  if (lines.length <= 2 * BUCKETS) {
    return lines;
  }
  const width = Math.ceil(lines.length / BUCKETS);
  const kept = new Set([0, lines.length - 1]);
  for (let first = 0; first < lines.length; first += width) {
    let [least, greatest] = [first, first];
    for (let i = first; i < Math.min(first + width, lines.length); i++) {
      const value = lines[i][field] ?? NaN;
      least = value < (lines[least][field] ?? Infinity) ? i : least;
      greatest = value > (lines[greatest][field] ?? -Infinity) ? i : greatest;
    }
    kept.add(least).add(greatest);
  }
  return [...kept].sort((a, b) => a - b).map((i) => lines[i]);
}

/**
 * The runs of lines that share a stage.
 * @param {Iteration[]} lines
 */
export function stages(lines) {
  /** @type {{ stage: string, first: number, last: number }[]} */
  const runs = [];
  for (const { stage, sequence } of lines) {
    const run = runs.at(-1);
    if (run?.stage === stage) {
      run.last = sequence;
    } else {
      runs.push({ stage, first: sequence, last: sequence });
    }
  }
  return runs;
}

/**
 * A log scale has no 0, and a violation often is exactly that. So the axis gets one more tick at its foot, which stands for 0.
 * @param {number[]} values
 */
export function logScale(values) {
  const exponents = values.filter((value) => value > 0).map(Math.log10);
  const [low, high] = exponents.length > 0 ? [Math.floor(Math.min(...exponents)), Math.ceil(Math.max(...exponents))] : [0, 0];
  const step = Math.max(1, Math.ceil((high - low) / 5));
  const ticks = [];
  for (let exponent = Math.floor(low / step) * step; exponent < high + step; exponent += step) {
    ticks.push({ exponent, label: Math.abs(exponent) <= 2 ? String(Number(`1e${exponent}`)) : `1e${exponent}` });
  }
  const foot = Math.max(ticks[0].exponent - step, -323);
  if (values.includes(0)) {
    ticks.unshift({ exponent: foot, label: '0' });
  }
  return { ticks, zero: 10 ** foot, range: [ticks[0].exponent - step / 3, ticks[ticks.length - 1].exponent + step / 3] };
}
