// Labelled controls, so that every panel looks and reads the same.
import { type Attributes, type Child, h } from './dom.js';
import { type IconName, icon } from './icons.js';

type Action = () => unknown;

export function button(label: string, onclick: Action, attributes: Attributes = {}, symbol?: IconName) {
  return h('button', { type: 'button', class: 'button', onclick, ...attributes }, symbol && icon(symbol), label);
}

/** A button that shows only its icon. The label is its tooltip and what a screen reader says. */
export function iconButton(symbol: IconName, label: string, onclick: Action, attributes: Attributes = {}) {
  const named = { title: label, 'aria-label': label };
  return h('button', { type: 'button', class: 'icon-button', onclick, ...named, ...attributes }, icon(symbol));
}

/** A row with a label on the left and its control on the right. */
export function field(label: string, control: HTMLElement, ...after: Child[]): HTMLLabelElement {
  control.setAttribute('aria-label', label);
  return h('label', { class: 'field' }, h('span', {}, label), control, ...after);
}

export function section(title: string, ...children: Child[]): HTMLElement {
  return h('section', { class: 'section' }, h('h3', {}, title), ...children);
}

export function hint(text: string): HTMLElement {
  return h('p', { class: 'hint' }, text);
}

/** `choices` maps each value to its label. */
export function select<Value extends string>(
  label: string,
  choices: Record<Value, string>,
  value: NoInfer<Value>,
  onChange: (value: Value) => unknown,
): HTMLLabelElement {
  const options = Object.entries<string>(choices).map(([key, text]) =>
    h('option', { value: key, selected: key === value }, text),
  );
  const onchange = (): unknown => onChange(control.value as Value);
  const control = h('select', { 'data-key': label, onchange }, ...options);
  return field(label, control);
}

export function toggle(label: string, checked: boolean, onChange: (checked: boolean) => unknown): HTMLLabelElement {
  const onchange = (): unknown => onChange(control.checked);
  const control = h('input', { type: 'checkbox', role: 'switch', 'data-key': label, checked, onchange });
  return field(label, control);
}

export interface SliderRange {
  min: number;
  max: number;
  step?: number;
  value: number;
  /** The text beside the slider. */
  format?: (value: number) => string;
}

/** `onInput` is called all through a drag. */
export function slider(label: string, range: SliderRange, onInput: (value: number) => unknown): HTMLLabelElement {
  const { format = String, ...attributes } = range;
  const readout = h('span', { class: 'readout' }, format(range.value));
  const control = h('input', { type: 'range', 'data-key': label, ...attributes });
  control.addEventListener('input', () => {
    readout.textContent = format(control.valueAsNumber);
    onInput(control.valueAsNumber);
  });
  return field(label, control, readout);
}

/** Takes and gives `rrggbb`. */
export function colorInput(color: string, onInput: (color: string) => unknown): HTMLInputElement {
  const oninput = (): unknown => onInput(control.value.slice(1));
  const control = h('input', { type: 'color', value: `#${color}`, oninput });
  return control;
}
