// Each address is a page load of its own, so the browser keeps history and focus, and a view never has to clean up.

import { getSession } from './common/api.js';
import { h } from './common/dom.js';
import { plain } from './common/format.js';
import { showFailure } from './common/notices.js';
import { beginVisit, endVisit } from './common/visit.js';

/** @param {HTMLElement} view */
async function show(view) {
  const [, section, id] = location.pathname.split('/');
  switch (section.toLowerCase()) {
    case 'new':
      // The draft that the tab holds may be another visit's.
      await sessionShown;
      return (await import('./editor/editor-view.js')).showEditor(view);
    case 'jobs':
      return (await import('./job/job-view.js')).showJob(view, id);
    default:
      return (await import('./list/list-view.js')).showList(view);
  }
}

async function showSession() {
  const session = await getSession();
  if (session.keysRequired) {
    const signOut = h('button', { class: 'quiet' }, 'Sign out');
    const form = h('form', { class: 'session', method: 'post', action: '/signout' }, h('span', {}, plain(session.client)), signOut);
    form.addEventListener('submit', endVisit);
    document.querySelector('.masthead')?.append(form);
    beginVisit(session.client);
  }
}

const main = /** @type {HTMLElement} */ (document.querySelector('main'));
document.querySelector(`nav a[href="${CSS.escape(location.pathname)}"]`)?.setAttribute('aria-current', 'page');

// If the service cannot be reached, the view says so.
const sessionShown = showSession().catch(() => {});
show(main).catch((failure) => showFailure(main, failure));
