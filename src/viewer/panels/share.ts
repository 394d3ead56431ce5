// A link to the exact view, invite links, and saving a picture at any size.
import type { Invite } from '../../../protocol/api.js';
import { withDefaults } from '../../client/views.js';
import { fragmentOf } from '../address.js';
import { sessionPath, urlWithToken } from '../api.js';
import { button, hint, section, select, toggle } from '../controls.js';
import { h } from '../dom.js';
import type { Panel } from '../panel.js';
import type { OpenSession, SessionContext } from '../session/open-session.js';
import { storedToken } from '../storage.js';
import { complain, notify } from '../toast.js';

const LIFETIMES = { 3600: 'An hour', 86400: 'A day', 604800: 'A week', 2592000: '30 days' };

/** A button that makes a link and copies it. The link shows as well, since plain HTTP has no clipboard. */
function linkMaker(what: string, makeFragment: () => string | Promise<string>): HTMLElement[] {
  const shown = h('input', { type: 'text', readonly: true, hidden: true, 'aria-label': what });
  async function copy(): Promise<void> {
    shown.value = new URL(await makeFragment(), location.href).href;
    shown.hidden = false;
    shown.select();
    try {
      await navigator.clipboard.writeText(shown.value);
      notify('Link copied');
    } catch {
      notify('The link is selected, ready to copy');
    }
  }
  return [button(`Copy ${what.toLowerCase()}`, () => copy().catch(complain), { class: 'button wide' }, 'link'), shown];
}

function invites({ session, request }: SessionContext): HTMLElement {
  const wanted = { role: 'viewer', expiresInSeconds: 86_400 };
  const invite = async () => fragmentOf(session.address, (await request<Invite>('invites', wanted)).token);
  return section(
    'Invite',
    select('They may', { viewer: 'Look', editor: 'Look and edit' }, 'viewer', (role) =>
      Object.assign(wanted, { role }),
    ),
    select<string>('For', LIFETIMES, '86400', (seconds) =>
      Object.assign(wanted, { expiresInSeconds: Number(seconds) }),
    ),
    ...linkMaker('Invite link', invite),
  );
}

/** A link lets the browser stream the picture to disk, however large it is. */
function download(session: OpenSession, size: string, format: string, transparent: boolean): void {
  const { codec, quality, refine, avatars, ...options } = withDefaults(session.client, session.view.options);
  const background = transparent && format !== 'jpg' ? 'transparent' : options.background;
  const fields = { ...session.view.camera, ...options, size, background, quality: format === 'jpg' ? 92 : undefined };
  const { id } = session.info;
  h('a', {
    href: urlWithToken(`${sessionPath(id)}/image.${format}`, fields),
    download: `${id}-${size}.${format}`,
  }).click();
}

function saving(session: OpenSession): HTMLElement {
  const { view, client } = session;
  const wanted = { format: 'png', transparent: false };
  const [width, height] = Object.entries({ Width: view.clientWidth, Height: view.clientHeight }).map(
    ([label, pixels]) =>
      h('input', {
        type: 'number',
        min: 1,
        max: client.limits?.maxPictureSide,
        required: true,
        value: 2 * pixels,
        'aria-label': label,
      }),
  );
  width.addEventListener('input', () => {
    height.value = String(Math.max(1, Math.round((Number(width.value) * view.clientHeight) / view.clientWidth)));
  });
  const onsubmit = (event: Event): void => {
    event.preventDefault();
    download(session, `${width.valueAsNumber}x${height.valueAsNumber}`, wanted.format, wanted.transparent);
  };
  const form = h(
    'form',
    { onsubmit },
    h('div', { class: 'field' }, h('span', {}, 'Pixels'), h('div', { class: 'inputs' }, width, '×', height)),
    select('Format', { png: 'PNG', jpg: 'JPEG', gif: 'GIF' }, 'png', (format) => Object.assign(wanted, { format })),
    toggle('Transparent background', false, (transparent) => Object.assign(wanted, { transparent })),
    button('Save picture', () => {}, { type: 'submit', class: 'button wide primary' }, 'download'),
  );
  return section('Picture', form);
}

function create(context: SessionContext): HTMLElement {
  const { session, info } = context;
  const needsAccess = storedToken.get() && hint('It opens for people who already have access.');
  const link = section('This view', ...linkMaker('Link to this view', () => fragmentOf(session.address)), needsAccess);
  return h('div', {}, link, info.role === 'admin' && invites(context), saving(session));
}

export const sharePanel: Panel<SessionContext> = { title: 'Share', icon: 'share', create };
