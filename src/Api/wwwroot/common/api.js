/** @import { Example, Fault, Iteration, Job, Outline, Summary } from './contract.js' */

/** The service's refusal of a request. The status 0 means that no answer came. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {{ detail?: string, errors?: Record<string, string[]>, places?: Fault[] }} details
   */
  constructor(status, { detail, errors = {}, places }) {
    super(detail ?? `The service answered with the status ${status}.`);
    this.status = status;
    /** @type {Fault[]} */
    this.faults = places ?? Object.entries(errors).flatMap(([path, messages]) => messages.map((message) => ({ path, message })));
  }

  /** Whether the same request may succeed later. */
  get isPassing() {
    return [0, 429, 502, 503, 504].includes(this.status);
  }
}

/** @returns {never} */
function noAnswer() {
  throw new Refusal(0, { detail: 'The service cannot be reached.' });
}

/**
 * @param {string} url
 * @param {RequestInit} [init]
 */
async function send(url, init) {
  const response = await fetch(url, init).catch(noAnswer);
  if (response.status === 401) {
    location.assign(`/signin?${new URLSearchParams({ returnUrl: location.pathname + location.search })}`);
  }
  if (!response.ok) {
    throw new Refusal(response.status, await response.json().catch(() => ({})));
  }
  return response;
}

/**
 * @param {string} url
 * @param {RequestInit} [init]
 */
const read = async (url, init) => (await send(url, init)).json().catch(noAnswer);

/**
 * @param {Blob} problem Its type becomes the Content-Type.
 * @param {HeadersInit} [headers]
 */
const posting = (problem, headers) => ({ method: 'POST', body: problem, headers });

/** @param {string} id */
export const jobUrl = (id) => `/v1/jobs/${encodeURIComponent(id)}`;

/** @type {() => Promise<{ client: string, keysRequired: boolean }>} */
export const getSession = () => read('/v1/session');

/** @type {() => Promise<Example[]>} */
export const getExamples = () => read('/assets/examples.json');

/** @type {(query: URLSearchParams) => Promise<{ jobs: Job[], nextPageToken: string | null }>} */
export const listJobs = (query) => read(`/v1/jobs?${query}`);

/** @type {(id: string, waitSeconds?: number) => Promise<Job>} */
export const getJob = (id, waitSeconds = 0) => read(`${jobUrl(id)}?wait=${waitSeconds}`);

/** @type {(id: string) => Promise<Outline>} */
export const getOutline = (id) => read(`${jobUrl(id)}/outline`);

/** @type {(id: string) => Promise<Blob>} */
export const getProblem = async (id) => (await send(`${jobUrl(id)}/problem`)).blob().catch(noAnswer);

/** @type {(id: string, pageToken: string) => Promise<{ iterations: Iteration[], nextPageToken: string | null }>} */
export const listIterations = (id, pageToken) => read(`${jobUrl(id)}/iterations?${new URLSearchParams({ pageSize: '10000', pageToken })}`);

/** @type {(problem: Blob, query: URLSearchParams) => Promise<Summary>} */
export const validate = (problem, query) => read(`/v1/problems/validate?${query}`, posting(problem));

/** @type {(problem: Blob, query: URLSearchParams, idempotencyKey: string) => Promise<Job>} */
export const submit = (problem, query, key) => read(`/v1/jobs?${query}`, posting(problem, { 'Idempotency-Key': key }));

/** @type {(id: string, parameters: Record<string, string>, query: URLSearchParams) => Promise<Job>} */
export const resolveJob = (id, parameters, query) =>
  read(`${jobUrl(id)}/resolve?${query}`, posting(new Blob([JSON.stringify({ parameters })], { type: 'application/json' })));

/** @param {string} id */
export const cancelJob = (id) => send(`${jobUrl(id)}/cancel`, { method: 'POST' });

/** @param {string} id */
export const deleteJob = (id) => send(jobUrl(id), { method: 'DELETE' });
