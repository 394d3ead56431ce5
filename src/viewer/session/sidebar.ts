// The row of panel buttons, and the panel that is open.
import { iconButton } from '../controls.js';
import { fill, h } from '../dom.js';
import type { Panel } from '../panel.js';
import { displayPanel } from '../panels/display.js';
import { objectsPanel } from '../panels/objects.js';
import { peoplePanel } from '../panels/people.js';
import { sharePanel } from '../panels/share.js';
import { structuresPanel } from '../structures.js';
import type { OpenSession, SessionContext } from './open-session.js';

type AnyPanel = Panel<SessionContext>;

const PANELS: AnyPanel[] = [structuresPanel, objectsPanel, peoplePanel, displayPanel, sharePanel];

/** A count in the corner of a button, which the style sheet shows. */
function setBadge(tab: HTMLElement | undefined, count: number): void {
  if (count > 0) tab?.setAttribute('data-badge', String(count));
  else tab?.removeAttribute('data-badge');
}

export function sidebar(session: OpenSession): HTMLElement[] {
  const sheet = h('aside', { class: 'panel', hidden: true });
  const tabs = new Map(PANELS.map((panel) => [panel, tabFor(panel)]));
  let open: AnyPanel | undefined;
  let visit = new AbortController();

  function tabFor(panel: AnyPanel): HTMLElement {
    const tab = iconButton(panel.icon, panel.title, () => show(panel === open ? undefined : panel));
    tab.append(h('span', { class: 'label' }, panel.title));
    return tab;
  }

  function show(panel?: AnyPanel): void {
    if (open && sheet.contains(document.activeElement)) tabs.get(open)?.focus();
    visit.abort();
    visit = new AbortController();
    open = panel;
    sheet.hidden = !panel;
    for (const [owner, tab] of tabs) tab.setAttribute('aria-expanded', String(owner === panel));
    fill(sheet);
    if (!panel) return;
    const heading = h(
      'header',
      {},
      h('h2', {}, panel.title),
      iconButton('close', `Close ${panel.title}`, () => show()),
    );
    sheet.setAttribute('aria-label', panel.title);
    fill(sheet, heading, h('div', { class: 'content' }, panel.create(session.contextFor(visit.signal))));
  }

  function updateTabs(): void {
    for (const [panel, tab] of tabs) tab.hidden = panel.available?.(session.contextFor(visit.signal)) === false;
    setBadge(tabs.get(objectsPanel), session.info.warnings.length);
    if (open && tabs.get(open)?.hidden) show();
  }

  const bar = h('nav', { class: 'bar tabs', 'aria-label': 'Panels' }, ...tabs.values());
  for (const part of [bar, sheet]) part.addEventListener('keydown', ({ key }) => key === 'Escape' && show());
  session.on('info', updateTabs);
  session.client.on('users', ({ length }) => setBadge(tabs.get(peoplePanel), length > 1 ? length : 0));
  updateTabs();
  show(tabs.get(structuresPanel)?.hidden ? undefined : structuresPanel);
  return [bar, sheet];
}
