import { getJob, jobUrl, listIterations } from '../common/api.js';
import { pause, untilVisible } from '../common/dom.js';

/** @import { Iteration, Job } from '../common/contract.js' */
/** @import { Banner } from '../common/notices.js' */
/** @typedef {{ onJob(job: Job): void, onLine(line: Iteration): void }} Follower */

const RECONNECT_MILLISECONDS = 1000;

/**
 * Follows a job to its end, through restarts of the service, and passes on each line of its history once and in order.
 * An EventSource does not tell why it failed, so after every break a plain request finds out how things stand.
 * @param {string} id
 * @param {Banner} banner
 * @param {Follower} follower
 */
export async function follow(id, banner, follower) {
  let last = 0;

  /** @param {Iteration} line */
  function onLine(line) {
    if (line.sequence > last) {
      last = line.sequence;
      follower.onLine(line);
    }
  }

  let job = await banner.insist(() => getJob(id));
  for (follower.onJob(job); !job.finishedAt; follower.onJob(job)) {
    await untilVisible();
    const finished = job.state === 'running' ? await stream(id, last, onLine) : null;
    if (!finished) {
      await pause(job.state === 'running' ? RECONNECT_MILLISECONDS : 0);
    }
    const waitSeconds = job.state === 'queued' ? 1 : 0;
    job = finished ?? await banner.insist(() => getJob(id, waitSeconds));
  }

  /** @type {string | null} */
  let token = '';
  while (token !== null && last < (job.progress?.sequence ?? 0)) {
    /** @type {string} */
    const asked = token;
    const page = await banner.insist(() => listIterations(id, asked));
    page.iterations.forEach(onLine);
    token = page.nextPageToken;
  }
  return job;
}

/**
 * Gives the finished job, or null if the stream ends first. A hidden tab lets go of its stream, since a browser allows a site only six
 * connections.
 * @param {string} id
 * @param {number} after
 * @param {Follower['onLine']} onLine
 * @returns {Promise<Job | null>}
 */
function stream(id, after, onLine) {
  const events = new EventSource(`${jobUrl(id)}/events?afterSequence=${after}`);
  const listening = new AbortController();
  const end = new Promise((resolve) => {
    events.addEventListener('iteration', (event) => onLine(JSON.parse(event.data)));
    events.addEventListener('job', (event) => resolve(JSON.parse(event.data)));
    events.addEventListener('deleted', () => resolve(null));
    events.addEventListener('error', () => resolve(null));
    document.addEventListener('visibilitychange', () => resolve(null), { signal: listening.signal });
  });
  return end.finally(() => {
    events.close();
    listening.abort();
  });
}
