// Lines of text over the picture: how to steer, whom one follows, and that there is nothing to see.
import { button } from '../controls.js';
import { fill, h } from '../dom.js';
import type { OpenSession } from './open-session.js';

const MOUSE_HINTS = {
  orbit: 'Drag to orbit · Scroll to zoom · Right-drag to pan · Double-click to focus',
  walk: 'Drag to look · Scroll or W A S D to walk · Double-click to go there',
  flat: 'Drag to pan · Scroll to zoom · Double-click to look closer',
};
const TOUCH_HINTS = {
  orbit: 'Drag to orbit · Pinch to zoom · Double-tap to focus',
  walk: 'Drag to look · Pinch to walk · Double-tap to go there',
  flat: 'Drag to pan · Pinch to zoom',
};

/** It fades once the user steers, and comes back when the way of steering changes. */
export function steeringHint(session: OpenSession): HTMLElement {
  const { view, client } = session;
  const hint = h('p', { class: 'steering' });
  const hints = matchMedia('(pointer: coarse)').matches ? TOUCH_HINTS : MOUSE_HINTS;
  const update = (): void => {
    if (hint.textContent === hints[view.navigation]) return;
    hint.textContent = hints[view.navigation];
    hint.classList.remove('faded');
  };
  client.on('scene', update);
  session.on('settings', update);
  for (const type of ['pointerup', 'wheel', 'keyup']) view.addEventListener(type, () => hint.classList.add('faded'));
  return hint;
}

export function followingNotice({ client }: OpenSession): HTMLElement {
  const notice = h('div', { class: 'bar following', role: 'status', hidden: true });
  const update = (): void => {
    const leader = client.users.find(({ id }) => id === client.following);
    notice.hidden = !leader;
    const stop = button('Stop', () => client.follow(), { 'data-key': 'stop' });
    fill(notice, h('span', { class: 'grow' }, 'Following ', h('strong', {}, leader?.name)), stop);
  };
  client.on('following', update);
  client.on('users', update);
  return notice;
}

export function emptyNotice(session: OpenSession): HTMLElement {
  const notice = h('p', { class: 'bar empty' });
  const update = (): void => {
    const things = session.info.objects.filter(({ type }) => type !== 'light');
    const advice = session.canEdit ? 'Show them again under Objects.' : 'An editor can show them again.';
    notice.hidden = things.some(({ visible }) => visible);
    notice.textContent = things.length
      ? `All objects are hidden. ${advice}`
      : 'This scene is empty. Objects appear here as soon as somebody adds them.';
  };
  session.on('info', update);
  update();
  return notice;
}
