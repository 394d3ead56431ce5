// Short messages at the foot of the page.
import { button, iconButton } from './controls.js';
import { h } from './dom.js';

const MOST_SHOWN = 3;
const NOTICE_MS = 4000;
/** Long enough to read an error, or to reach a button. */
const LINGER_MS = 12_000;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

function show(text: string, kind: string, lifeMs: number, action?: HTMLElement): void {
  const toasts = document.getElementById('toasts') as HTMLElement;
  const remove = (): void => toast.remove();
  const close = lifeMs > NOTICE_MS && iconButton('close', 'Dismiss', remove);
  const toast = h('div', { class: `toast ${kind}` }, h('span', {}, text), action, close);
  for (const other of [...toasts.children]) if (other.firstChild?.textContent === text) other.remove();
  if (toasts.children.length >= MOST_SHOWN) toasts.firstChild?.remove();
  toasts.append(toast);
  action?.addEventListener('click', remove);
  setTimeout(remove, lifeMs);
}

export function notify(text: string, offer?: { label: string; act(): unknown }): void {
  show(text, 'notice', offer ? LINGER_MS : NOTICE_MS, offer && button(offer.label, offer.act));
}

export function complain(error: unknown): void {
  show(messageOf(error), 'error', LINGER_MS);
}
