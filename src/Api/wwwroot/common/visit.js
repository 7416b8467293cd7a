// A visit lasts from a client's signing in until it signs out, or another signs in. A session that only runs out does not end it, and so
// costs no draft. All tabs see the mark in localStorage, and each keeps the mark that its own storage belongs to.

const VISIT = 'perp-visit';

/**
 * Drops what this tab kept of an earlier visit, and leaves the page as soon as this one ends, in whichever tab.
 * @param {string} client
 */
export function beginVisit(client) {
  let mark = localStorage.getItem(VISIT) ?? '';
  if (mark.slice(mark.indexOf(' ') + 1) !== client) {
    mark = `${Math.random()} ${client}`;
    localStorage.setItem(VISIT, mark);
  }
  if ((sessionStorage.getItem(VISIT) ?? mark) !== mark) {
    sessionStorage.clear();
  }
  sessionStorage.setItem(VISIT, mark);

  function leaveIfOver() {
    if (localStorage.getItem(VISIT) !== mark) {
      sessionStorage.clear();
      document.body.replaceChildren();
      location.replace('/signin');
    }
  }

  addEventListener('storage', leaveIfOver);

  // A browser may keep a page for Back although it was told not to.
  addEventListener('pageshow', (event) => event.persisted && leaveIfOver());
}

export function endVisit() {
  localStorage.removeItem(VISIT);
  sessionStorage.clear();
}
