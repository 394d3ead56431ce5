// The list of sessions, with a place to open files.
import type { SessionList } from '../../../protocol/api.js';
import { fragmentOf } from '../address.js';
import { request, sessionPath, urlWithToken } from '../api.js';
import { button, iconButton } from '../controls.js';
import { confirmAction } from '../dialog.js';
import { fill, h } from '../dom.js';
import { icon } from '../icons.js';
import { complain } from '../toast.js';
import { openFiles } from './upload.js';

const REFRESH_MS = 5000;

type Entry = SessionList['sessions'][number];

function card({ id, revision, users }: Entry, remove?: (id: string) => unknown): HTMLElement {
  const src = urlWithToken(`${sessionPath(id)}/thumbnail.jpg`, { revision });
  const onerror = (): void => thumbnail.removeAttribute('src');
  const thumbnail = h('img', { loading: 'lazy', alt: '', width: 320, height: 200, onerror, src });
  const present = users > 0 && h('span', { class: 'present' }, `${users} here`);
  const link = { href: fragmentOf({ session: id, options: {} }), 'data-key': id };
  return h(
    'li',
    { class: 'card' },
    h('a', link, thumbnail, h('span', { class: 'caption' }, h('strong', { class: 'grow' }, id), present)),
    remove && iconButton('remove', `Delete ${id}`, () => remove(id)),
  );
}

function fileChooser(): HTMLElement {
  const onchange = (): void => {
    void openFiles([...(input.files ?? [])].map((file) => ({ path: file.name, file })));
    input.value = '';
  };
  const input = h('input', { type: 'file', multiple: true, hidden: true, onchange });
  return h(
    'section',
    { class: 'chooser' },
    icon('upload'),
    h(
      'div',
      { class: 'grow' },
      h('h2', {}, 'Drop a model, drawing or picture here'),
      h(
        'p',
        {},
        'glTF, OBJ, STL, PLY, SVG, GeoJSON, DICOM, PNG or JPEG. Include its textures, or use a folder or zip.',
      ),
    ),
    button('Choose files', () => input.click(), { class: 'button primary' }),
    input,
  );
}

export async function lobbyPage(signal: AbortSignal): Promise<HTMLElement> {
  const fetchList = () => request<SessionList>('GET', 'v1/sessions');
  const first = await fetchList();
  const isAdmin = first.role === 'admin';
  const cards = h('ul', { class: 'cards' });
  const advice = isAdmin ? 'Open a file to start one.' : 'Ask whoever invited you for a new link.';
  let shown = '';

  function show({ sessions }: SessionList): void {
    if (JSON.stringify(sessions) === shown) return;
    shown = JSON.stringify(sessions);
    const empty = sessions.length === 0 && h('li', { class: 'hint' }, `There are no sessions. ${advice}`);
    fill(cards, empty, ...sessions.map((entry) => card(entry, isAdmin ? remove : undefined)));
  }

  async function remove(id: string): Promise<void> {
    if (!(await confirmAction(`Delete “${id}”?`, 'Its files and edits are deleted for everybody.', 'Delete'))) return;
    await request('DELETE', sessionPath(id)).then(fetchList).then(show, complain);
  }

  show(first);
  // A refresh that fails leaves the last list in place; the next one will do.
  const timer = setInterval(
    () => (signal.aborted ? clearInterval(timer) : document.hidden || fetchList().then(show, () => {})),
    REFRESH_MS,
  );
  const brand = h(
    'header',
    { class: 'brand' },
    h('img', { src: 'icon.svg', alt: '', width: 32, height: 32 }),
    'Linecast',
  );
  const lead = h('p', { class: 'lead' }, 'One shared scene, drawn on the server. Everybody has a camera of their own.');
  return h('main', { class: 'lobby' }, brand, h('h1', {}, 'Sessions'), lead, cards, isAdmin && fileChooser());
}
