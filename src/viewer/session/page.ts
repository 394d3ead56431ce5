// The page of one session: the picture, with the controls floating over it.
import type { SessionInfo } from '../../../protocol/api.js';
import type { LinecastClient, LinecastError } from '../../client/index.js';
import { type Address, fragmentOf } from '../address.js';
import { request, sessionPath } from '../api.js';
import { h } from '../dom.js';
import { icon } from '../icons.js';
import { storedName, storedToken } from '../storage.js';
import { complain } from '../toast.js';
import { dock } from './dock.js';
import { emptyNotice, followingNotice, steeringHint } from './notices.js';
import { OpenSession } from './open-session.js';
import { selectionOverlay } from './selection.js';
import { sidebar } from './sidebar.js';
import { statistics } from './statistics.js';

/** Safari refuses more than a few changes of address a second. */
const ADDRESS_DELAY_MS = 400;

/** Keeps the view in the address, so that a reload or a bookmark comes back to it. */
function trackAddress(session: OpenSession, signal: AbortSignal): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const schedule = (): void => {
    clearTimeout(timer);
    timer = setTimeout(
      () => signal.aborted || history.replaceState(null, '', fragmentOf(session.address)),
      ADDRESS_DELAY_MS,
    );
  };
  session.view.addEventListener('camerachange', schedule);
  session.on('settings', schedule);
}

/** The server sends its reason just before it closes a connection for good. */
function reportErrors(client: LinecastClient, fail: (error: unknown) => void): void {
  let last: LinecastError | undefined;
  client.on('error', (error) => {
    last = error;
    if (!['unauthorized', 'not_found'].includes(error.code)) complain(error);
  });
  client.on('status', (status) => status === 'closed' && fail(last ?? 'The server has closed the connection.'));
}

function controls(session: OpenSession): (HTMLElement | SVGElement)[] {
  const back = h(
    'a',
    { class: 'icon-button', href: '#', title: 'All sessions', 'aria-label': 'All sessions' },
    icon('back'),
  );
  const title = h('header', { class: 'bar title' }, back, h('h1', {}, session.info.id));
  const notices = [steeringHint(session), followingNotice(session), emptyNotice(session)];
  return [selectionOverlay(session), title, ...sidebar(session), dock(session), statistics(session), ...notices];
}

export async function sessionPage(
  id: string,
  { camera, options }: Address,
  signal: AbortSignal,
  fail: (error: unknown) => void,
): Promise<HTMLElement> {
  const info = await request<SessionInfo>('GET', sessionPath(id));
  const view = h('linecast-view', {
    src: sessionPath(id),
    token: storedToken.get(),
    name: storedName.get(),
    'data-focus': true,
  });
  const page = h('main', { class: 'session' }, view);
  Object.assign(view, { camera, options });
  view.addEventListener('connect', () => {
    const session = new OpenSession(info, view, view.client as LinecastClient);
    reportErrors(session.client, fail);
    trackAddress(session, signal);
    page.append(...controls(session));
  });
  return page;
}
