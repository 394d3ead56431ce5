// The list of objects, and below it the selected one: for editors its colour, place, visibility and deletion.
import type { ObjectSummary } from '../../../protocol/api.js';
import { button, colorInput, field, hint, iconButton, section } from '../controls.js';
import { type Child, fill, h, swatch } from '../dom.js';
import type { Panel } from '../panel.js';
import type { OpenSession, SessionContext } from '../session/open-session.js';

/** A scene may have thousands of objects. The filter finds the rest. */
const MOST_ROWS = 200;
const FILTER_FROM = 12;
const PLAIN_COLOR = 'b8b8b8';

const nameOf = ({ id, name }: ObjectSummary): string => name || id;

function row(session: OpenSession, object: ObjectSummary): HTMLElement {
  const { id, visible, color = PLAIN_COLOR } = object;
  const isSelected = id === session.selected?.id;
  const onclick = () => session.select(isSelected ? undefined : id);
  const choice = {
    type: 'button',
    class: 'choice',
    'data-key': `select ${id}`,
    'aria-pressed': String(isSelected),
    onclick,
  };
  const flip = () => session.update(id, { visible: !visible });
  const label = `${visible ? 'Hide' : 'Show'} ${nameOf(object)}`;
  return h(
    'li',
    { class: visible ? 'row' : 'row dimmed' },
    h('button', choice, swatch(color), h('span', { class: 'grow' }, nameOf(object))),
    session.canEdit && iconButton(visible ? 'shown' : 'hidden', label, flip, { 'data-key': `show ${id}` }),
  );
}

function position(session: OpenSession, id: string): HTMLElement {
  const matrix = [...session.matrixOf(id)];
  const inputs = ['X', 'Y', 'Z'].map((axis, index) => {
    const value = Number(matrix[12 + index].toFixed(4));
    const input = h('input', {
      type: 'number',
      step: 'any',
      value,
      'aria-label': `Position ${axis}`,
      'data-key': axis,
    });
    input.addEventListener('change', () => {
      if (!Number.isFinite(input.valueAsNumber)) return;
      matrix[12 + index] = input.valueAsNumber;
      session.update(id, { matrix: [...matrix] });
    });
    return input;
  });
  return h('div', { class: 'field' }, h('span', {}, 'Position'), h('div', { class: 'inputs' }, ...inputs));
}

function properties(values: Record<string, unknown> = {}): Child {
  const text = (value: unknown) => (typeof value === 'object' ? JSON.stringify(value) : String(value));
  const rows = Object.entries(values).flatMap(([name, value]) => [h('dt', {}, name), h('dd', {}, text(value))]);
  return rows.length > 0 && h('dl', { class: 'properties', tabindex: 0 }, ...rows);
}

function details(session: OpenSession, object: ObjectSummary): Child[] {
  const { id, type, bounds, color = PLAIN_COLOR } = object;
  const recolor = (color: string) => session.update(id, type === 'light' ? { color } : { material: { color } });
  const frame = bounds && button('Zoom to', () => session.view.fit(bounds), { 'data-key': 'frame' }, 'fit');
  const remove = session.canEdit && button('Delete', () => session.remove(object), { 'data-key': 'delete' }, 'remove');
  return [
    h('h3', {}, nameOf(object)),
    properties(session.hit?.properties),
    ...(session.canEdit ? [field('Colour', colorInput(color, recolor)), position(session, id)] : []),
    h('div', { class: 'buttons' }, frame, remove),
  ];
}

function create({ session, keep, onChange }: SessionContext): HTMLElement {
  const filter = h('input', {
    type: 'search',
    placeholder: 'Filter',
    'aria-label': 'Filter objects',
    oninput: showList,
  });
  const list = h('ul', { class: 'list' });
  const selected = h('section', { class: 'details', 'aria-label': 'Selected object' });
  const { warnings } = session.info;

  function showList(): void {
    const { objects } = session.info;
    const matches = objects.filter((object) => nameOf(object).toLowerCase().includes(filter.value.toLowerCase()));
    const more = matches.length > MOST_ROWS && hint(`${matches.length - MOST_ROWS} more. Type a name to find them.`);
    const note =
      matches.length === 0 ? hint(objects.length ? 'No object has that name.' : 'There are no objects.') : more;
    filter.hidden = objects.length < FILTER_FROM && !filter.value;
    fill(list, ...matches.slice(0, MOST_ROWS).map((object) => row(session, object)), note && h('li', {}, note));
  }

  function showSelected(): void {
    selected.hidden = !session.selected;
    fill(selected, ...(session.selected ? details(session, session.selected) : []));
  }

  // Rebuilding an input that is in use would close its colour picker, or lose what is being typed.
  const refreshSelected = () => (session.selected && selected.querySelector('input:focus')) || showSelected();
  const reveal = () => list.querySelector('[aria-pressed=true]')?.scrollIntoView({ block: 'nearest' });
  onChange(showList);
  onChange(refreshSelected);
  keep(session.on('selection', showList));
  keep(session.on('selection', showSelected));
  keep(session.on('selection', reveal));
  requestAnimationFrame(reveal);
  showList();
  showSelected();
  const notDrawn = warnings.length > 0 && section('Not drawn', ...warnings.map(hint));
  return h('div', { class: 'split' }, filter, h('div', { class: 'scroll' }, notDrawn, list), selected);
}

export const objectsPanel: Panel<SessionContext> = { title: 'Objects', icon: 'objects', create };
