// Builds elements. Strings become text nodes and never markup, so users' names and messages stay text.

export type Child = Node | string | false | undefined | null;

/** Attributes by name, or listeners under `onclick` and the like. `false` and `undefined` leave an attribute out. */
export type Attributes = Record<string, string | number | boolean | undefined | ((event: never) => unknown)>;

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice(2), value as EventListener);
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? '' : String(value));
  }
  fill(element, ...children);
  return element;
}

/** Replaces an element's children. Keyboard focus moves to the new child with the same `data-key`. */
export function fill(element: Element, ...children: Child[]): void {
  const focused = element.contains(document.activeElement) && document.activeElement?.getAttribute('data-key');
  element.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
  if (focused) element.querySelector<HTMLElement>(`[data-key="${CSS.escape(focused)}"]`)?.focus();
}

/** A round sample of a colour given as `rrggbb`. Set through the CSSOM, which the page's security policy allows. */
export function swatch(color: string, ...children: Child[]): HTMLElement {
  const element = h('span', { class: 'swatch', 'aria-hidden': 'true' }, ...children);
  element.style.background = `#${color}`;
  return element;
}
