// The viewer page. The address's fragment chooses between the list of sessions and one session.
import '../client/index.js';
import { readAddress } from './address.js';
import { fill } from './dom.js';
import { acceptDrops } from './lobby/drop.js';
import { lobbyPage } from './lobby/page.js';
import { problemPage } from './problem.js';
import { sessionPage } from './session/page.js';

const root = document.getElementById('page') as HTMLElement;
let visit = new AbortController();

async function route(): Promise<void> {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const address = readAddress();
  const show = (page: HTMLElement): void => {
    if (signal.aborted) return;
    fill(root, page);
    page.querySelector<HTMLElement>('[data-focus]')?.focus();
  };
  const fail = (error: unknown): void => show(problemPage(error, route));
  document.title = address.session ? `${address.session} · Linecast` : 'Linecast';
  await (address.session ? sessionPage(address.session, address, signal, fail) : lobbyPage(signal)).then(show, fail);
}

addEventListener('hashchange', route);
addEventListener('keydown', ({ key }) => key === 'Tab' && root.classList.add('tabbing'));
acceptDrops(document.documentElement);
void route();
