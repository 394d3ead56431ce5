// Modal dialogs. The browser's own element keeps the focus inside and closes on Escape.
import { button } from './controls.js';
import { type Child, h } from './dom.js';

export function openDialog(title: string, ...children: Child[]): HTMLDialogElement {
  const onclose = (): void => dialog.remove();
  const dialog = h('dialog', { 'aria-label': title, onclose }, h('h2', {}, title), ...children);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function confirmAction(question: string, consequence: string, action: string): Promise<boolean> {
  const cancel = button('Cancel', () => dialog.close());
  const proceed = button(action, () => dialog.close(action), { class: 'button danger' });
  const dialog = openDialog(question, h('p', {}, consequence), h('div', { class: 'buttons' }, cancel, proceed));
  return new Promise((resolve) => dialog.addEventListener('close', () => resolve(dialog.returnValue === action)));
}
