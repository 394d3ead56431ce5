// The page for when there is nothing to show: it says what is wrong and offers the way out.
import { LinecastError } from '../../protocol/errors.js';
import { button } from './controls.js';
import { type Child, h } from './dom.js';
import { storedToken } from './storage.js';
import { messageOf } from './toast.js';

function page(title: string, ...children: Child[]): HTMLElement {
  const logo = h('img', { src: 'icon.svg', alt: '', width: 48, height: 48 });
  return h('main', { class: 'problem' }, logo, h('h1', {}, title), ...children);
}

function tokenPage(error: LinecastError, retry: () => void): HTMLElement {
  const input = h('input', {
    type: 'password',
    'aria-label': 'Token',
    placeholder: 'Token',
    required: true,
    'data-focus': true,
  });
  const onsubmit = (event: Event): void => {
    event.preventDefault();
    storedToken.set(input.value.trim());
    retry();
  };
  return page(
    'This server needs a token',
    h('p', {}, 'Open an invite link, or enter the token that the server printed when it started.'),
    h('form', { class: 'buttons', onsubmit }, input, h('button', { class: 'button primary' }, 'Continue')),
    storedToken.get() && h('p', { class: 'refusal', role: 'alert' }, error.message),
  );
}

export function problemPage(error: unknown, retry: () => void): HTMLElement {
  if (error instanceof LinecastError && error.code === 'unauthorized') return tokenPage(error, retry);
  const code = error instanceof LinecastError && error.code;
  const title = code === 'not_found' ? 'This session is not here' : 'This page could not be opened';
  const list = location.hash.includes('session=') && h('a', { class: 'button', href: '#' }, 'All sessions');
  const again = button('Try again', retry, { class: 'button primary', 'data-focus': true });
  return page(title, h('p', {}, messageOf(error)), h('div', { class: 'buttons' }, again, list));
}
