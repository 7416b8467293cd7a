import { Refusal } from './api.js';
import { fill, h, pause } from './dom.js';

/** @import { Child } from './dom.js' */

const RETRY_MILLISECONDS = 2000;

/**
 * What stands in place of content that does not exist.
 * @param {'h1' | 'h2'} level
 * @param {string} title
 * @param {string} text
 * @param {...Child} actions
 */
export const emptyState = (level, title, text, ...actions) =>
  h('div', { class: 'card empty' }, h(level, {}, title), h('p', {}, text), h('div', { class: 'actions' }, ...actions));

/** @param {unknown} failure */
export const describe = (failure) => (failure instanceof Error ? failure.message : String(failure));

/**
 * Replaces a view that cannot go on.
 * @param {HTMLElement} view
 * @param {unknown} failure
 */
export function showFailure(view, failure) {
  const [title, text] = failure instanceof Refusal && failure.status === 404
    ? ['No such job', 'It may have been deleted, or it belongs to another key.']
    : ['This page cannot be shown', describe(failure)];
  document.title = `${title} · Perp`;
  fill(view, emptyState('h1', title, text, h('a', { class: 'button', href: '/' }, 'Go to the jobs')));
}

/** A line that says what went wrong, and is hidden while nothing has. */
export class Banner {
  element = h('p', { class: 'banner', role: 'alert' });

  /**
   * Repeats a request until the service answers it, and says why meanwhile.
   * @template T
   * @param {() => Promise<T>} request
   */
  async insist(request) {
    for (let failed = false; ; failed = true) {
      try {
        const answer = await request();
        if (failed) {
          this.#say('');
        }
        return answer;
      } catch (failure) {
        if (!(failure instanceof Refusal && failure.isPassing)) {
          throw failure;
        }
        this.#say(`${failure.message} Trying again…`);
        await pause(RETRY_MILLISECONDS);
      }
    }
  }

  /**
   * Tries what the user asked for once.
   * @param {() => Promise<unknown>} action
   */
  async attempt(action) {
    this.#say('');
    await action().catch((failure) => this.#say(describe(failure)));
  }

  /** @param {string} text */
  #say(text) {
    // A screen reader reads every change aloud.
    if (this.element.textContent !== text) {
      this.element.textContent = text;
    }
  }
}
