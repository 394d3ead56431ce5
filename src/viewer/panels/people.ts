// Who is here, with a button to follow each, and this user's own name.
import type { LinecastClient, User } from '../../client/index.js';
import { button, field, hint, section } from '../controls.js';
import { fill, h, swatch } from '../dom.js';
import type { Panel } from '../panel.js';
import type { SessionContext } from '../session/open-session.js';
import { storedName } from '../storage.js';

const MOST_ROWS = 200;

function row(client: LinecastClient, { id, name, color, role, following }: User): HTMLElement {
  const isLeader = id === client.following;
  const attributes = { 'aria-label': `Follow ${name}`, 'aria-pressed': String(isLeader), 'data-key': id };
  const follow = button(isLeader ? 'Following' : 'Follow', () => client.follow(isLeader ? undefined : id), attributes);
  const followsMe = following === client.user;
  const note = h('small', {}, followsMe ? `${role} · follows you` : role);
  return h(
    'li',
    { class: 'row person' },
    swatch(color),
    h('span', { class: 'grow' }, h('bdi', {}, name), note),
    !followsMe && follow,
  );
}

function create({ session: { client }, keep }: SessionContext): HTMLElement {
  const name = h('input', { type: 'text', maxlength: 64, autocomplete: 'nickname', onchange: rename });
  const list = h('ul', { class: 'list' });

  function rename(): void {
    if (!name.value.trim()) return;
    storedName.set(name.value.trim());
    client.setProfile({ name: name.value.trim() });
  }

  function update(): void {
    const others = client.users.filter(({ id }) => id !== client.user);
    const alone = others.length === 0 && hint('Nobody else yet. Send somebody a link from Share.');
    const note = others.length > MOST_ROWS ? hint(`And ${others.length - MOST_ROWS} more.`) : alone;
    if (document.activeElement !== name) name.value = client.users.find(({ id }) => id === client.user)?.name ?? '';
    fill(list, ...others.slice(0, MOST_ROWS).map((user) => row(client, user)), note && h('li', {}, note));
  }

  keep(client.on('users', update));
  keep(client.on('following', update));
  update();
  return h('div', {}, field('Your name', name), section('Also here', list));
}

export const peoplePanel: Panel<SessionContext> = { title: 'People', icon: 'people', create };
