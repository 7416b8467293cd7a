/** @import { Figure, Job } from './contract.js' */

const MISSING = '–';
const wholeNumbers = new Intl.NumberFormat('en-US');
const dates = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

/**
 * Shows control characters, direction marks and line breaks as \uXXXX, as the service's messages do.
 * @param {string} text
 */
export const plain = (text) =>
  text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (sign) => `\\u${sign.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`);

/** @param {Job} job */
export const jobName = (job) => plain(job.name).trim() || `Job ${job.id.slice(-8)}`;

/**
 * @param {Figure | undefined} value
 * @param {number} [digits] The most significant digits to show.
 */
export function figure(value, digits = 7) {
  if (value === null || value === undefined) {
    return MISSING;
  }
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size === 0 || (size >= 1e-3 && size < 1e7) ? String(rounded) : rounded.toExponential().replace('e+', 'e');
}

/** @param {Figure} share */
export const percent = (share) => (share === null ? MISSING : `${figure(100 * share, 2)}\u00A0%`);

/** @param {number} value */
export const whole = (value) => wholeNumbers.format(value);

/**
 * @param {number} value
 * @param {string} noun
 */
export const count = (value, noun) => `${whole(value)} ${noun}${value === 1 ? '' : 's'}`;

/** @param {Figure | undefined} seconds */
export function duration(seconds) {
  if (seconds === null || seconds === undefined) {
    return MISSING;
  }
  if (seconds < 59.95) {
    return seconds < 0.9995 ? `${figure(1000 * seconds, 3)} ms` : `${figure(seconds, 3)} s`;
  }
  const total = Math.round(seconds);
  const minutes = Math.floor(total / 60);
  return minutes < 60 ? `${minutes} min ${total % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** @param {number} bytes */
export const fileSize = (bytes) =>
  bytes < 1e3 ? count(bytes, 'byte') : bytes < 1e6 ? `${figure(bytes / 1e3, 3)} kB` : `${figure(bytes / 1e6, 3)} MB`;

/** @param {string} timestamp */
export const moment = (timestamp) => dates.format(new Date(timestamp));
