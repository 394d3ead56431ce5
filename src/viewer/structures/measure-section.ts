// The panel's controls for one structure: its opacity, a margin around it, and its distance to another.
import type { LeastDistance, StructureObject } from '../../../protocol/objects/contours.js';
import { button, field, section, select, slider } from '../controls.js';
import { type Child, h } from '../dom.js';
import { nameOf, type Review } from './review.js';

const MARGIN_OPACITY = 0.35;

/** The outer of the two is made translucent, so that both are seen. */
async function addMargin(review: Review, source: StructureObject, marginMm: number): Promise<void> {
  const id = `${source.id}${marginMm > 0 ? '+' : ''}${marginMm}mm`;
  const object: StructureObject = {
    ...source,
    id,
    name: `${nameOf(source).slice(0, 230)} ${marginMm > 0 ? '+' : '−'} ${Math.abs(marginMm)} mm`,
    visible: true,
    priority: (source.priority ?? 0) - Math.sign(marginMm),
    marginsMm: [...(source.marginsMm ?? []), marginMm],
    material: {
      ...source.material,
      opacity: marginMm > 0 ? Math.min(MARGIN_OPACITY, source.material?.opacity ?? 1) : 1,
    },
  };
  const structures = [...review.structures.filter((structure) => structure.id !== id), object];
  if (!(await review.context.edit([{ op: 'put', object }]))) return;
  if (marginMm < 0 && (source.material?.opacity ?? 1) > MARGIN_OPACITY) {
    review.context.update(source.id, { material: { opacity: MARGIN_OPACITY } });
  }
  review.refreshOverlay(structures);
}

/** A button that is off while its work is under way. */
function slowButton(label: string, work: () => Promise<unknown>): HTMLButtonElement {
  const run = async () => {
    control.disabled = true;
    await work().finally(() => control.removeAttribute('disabled'));
  };
  const control = button(label, run, { 'data-key': label });
  return control;
}

/** Makes the section's renderer. The margin and the last result outlast each rendering. */
export function measureSection(review: Review, redraw: () => void): () => Child {
  const { context } = review;
  const margin = h('input', { type: 'number', step: 'any', required: true, value: 5, 'data-key': 'margin' });
  const result = h('output', { class: 'readout', 'aria-label': 'Least distance' });

  const choose = (which: 'chosen' | 'other') => (id: string) => {
    review[which] = id;
    result.textContent = '';
    review.refreshOverlay();
    redraw();
  };

  async function measure(): Promise<void> {
    const query = new URLSearchParams({ from: review.chosen ?? '', to: review.other ?? '' });
    try {
      const { distanceMm, voxelMm } = await context.request<LeastDistance>(`least-distance?${query}`);
      result.textContent = `${distanceMm.toFixed(1)} ± ${voxelMm.toFixed(1)} mm`;
    } catch (error) {
      context.notify((error as Error).message);
    }
  }

  function editing(source: StructureObject): Child[] {
    const opacity = { min: 0.05, max: 1, step: 0.05, value: source.material?.opacity ?? 1 };
    const percent = (value: number) => `${Math.round(value * 100)}%`;
    const add = async () =>
      margin.reportValidity() && margin.valueAsNumber !== 0 && addMargin(review, source, margin.valueAsNumber);
    const remove = async () => {
      const rest = review.structures.filter(({ id }) => id !== source.id);
      if (await context.edit([{ op: 'remove', id: source.id }])) review.refreshOverlay(rest);
    };
    return [
      slider('Opacity', { ...opacity, format: percent }, (value) =>
        context.update(source.id, { material: { opacity: value } }),
      ),
      field('Margin in mm', margin),
      h(
        'div',
        { class: 'buttons' },
        slowButton('Add margin', add),
        source.marginsMm && button('Delete', remove, { 'data-key': 'delete' }, 'remove'),
      ),
    ];
  }

  return () => {
    const all = context.info.objects.filter(({ type }) => type === 'structure');
    if (!review.chosen) return undefined;
    const choices = Object.fromEntries(all.map((structure) => [structure.id, nameOf(structure)]));
    const source = review.structures.find(({ id }) => id === review.chosen);
    const ask = slowButton('Least distance', measure);
    return section(
      'Measure',
      select('Structure', choices, review.chosen, choose('chosen')),
      ...(source ? editing(source) : []),
      all.length > 1 && select('Against', choices, review.other ?? '', choose('other')),
      all.length > 1 && h('div', { class: 'field' }, ask, result),
    );
  };
}
