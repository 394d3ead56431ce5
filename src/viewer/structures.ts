// The panel of a session made from a DICOM structure set: the structures with their volumes, the slice, and measures.
import type { ObjectSummary } from '../../protocol/api.js';
import type { StructureList } from '../../protocol/objects/contours.js';
import { colorInput, hint, iconButton } from './controls.js';
import { fill, h, swatch } from './dom.js';
import type { Panel, PanelContext } from './panel.js';
import { measureSection } from './structures/measure-section.js';
import { isSkin, nameOf, PLAIN_COLOR, Review } from './structures/review.js';
import { cutawaySection, sliceSection } from './structures/slice-section.js';

/** The controls are left alone for this long after the user's last input, which the session may not show yet. */
const SETTLE_MS = 700;

const isStructure = ({ type }: ObjectSummary): boolean => type === 'structure';

function volumeText(volumeCc: number | undefined): string {
  if (volumeCc === undefined) return '…';
  return volumeCc === 0 ? '–' : `${volumeCc.toFixed(volumeCc < 10 ? 2 : 1)} cc`;
}

function row(review: Review, object: ObjectSummary): HTMLElement {
  const { id, visible, color = PLAIN_COLOR } = object;
  const { canEdit } = review.context;
  const picker = colorInput(color, (next) => review.change(id, { material: { color: next } }));
  picker.setAttribute('aria-label', `Colour of ${nameOf(object)}`);
  const flip = () => review.change(id, { visible: !visible });
  return h(
    'li',
    { class: visible ? 'row' : 'row dimmed' },
    canEdit ? picker : swatch(color),
    h('span', { class: 'grow' }, nameOf(object)),
    h('span', { class: 'readout' }, volumeText(review.volumeOf(id))),
    canEdit &&
      iconButton(visible ? 'shown' : 'hidden', `${visible ? 'Hide' : 'Show'} ${nameOf(object)}`, flip, {
        'data-key': `show ${id}`,
      }),
  );
}

/** Keeps the chosen pair among the structures: at first, those that the overlay names, or else the two largest inside. */
function keepChoices(review: Review): void {
  const { structures = [] } = review.list ?? {};
  const skins = review.structures.filter(isSkin).map(({ id }) => id);
  const overlay = review.slice?.overlay;
  const named = overlay?.kind === 'distance' || overlay?.kind === 'sum' ? overlay.structures : [];
  const overlaid = named.flatMap(({ roi, marginsMm }) =>
    review.structures.filter((it) => it.roi === roi && String(it.marginsMm) === String(marginsMm)),
  );
  const size = ({ id, volumeCc }: StructureList['structures'][number]) => (skins.includes(id) ? 0 : volumeCc);
  const ids = [...overlaid, ...[...structures].sort((a, b) => size(b) - size(a))].map(({ id }) => id);
  if (!ids.includes(review.chosen ?? '')) review.chosen = ids[0];
  if (!ids.includes(review.other ?? '')) review.other = ids.find((id) => id !== review.chosen);
}

/** Fetches the volumes when the structures are other ones, one request at a time. */
function listLoader(review: Review, onLoad: () => void): () => Promise<void> {
  const { context } = review;
  const keyOf = () =>
    JSON.stringify(
      review.structures.length > 0
        ? review.structures.map((it) => [it.id, it.asset, it.roi, it.marginsMm])
        : context.info.revision,
    );
  let [loaded, isLoading] = ['', false];
  return async () => {
    if (isLoading) return;
    isLoading = true;
    while (loaded !== keyOf()) {
      loaded = keyOf();
      await context.request<StructureList>('structures').then(
        (list) => Object.assign(review, { list }),
        (error: Error) => context.notify(error.message),
      );
      keepChoices(review);
      onLoad();
    }
    isLoading = false;
  };
}

function create(context: PanelContext): HTMLElement {
  const review = new Review(context);
  const panel = h('div');
  const measure = measureSection(review, draw);
  let [isHeld, settling]: [boolean, ReturnType<typeof setTimeout>?] = [false];

  function draw(): void {
    fill(
      panel,
      h('ul', { class: 'list' }, ...context.info.objects.filter(isStructure).map((object) => row(review, object))),
      sliceSection(review),
      cutawaySection(review),
      measure(),
      hint(`${context.canEdit ? '' : 'Editors move the slice and the cutaway for everybody. '}Not a medical device.`),
    );
  }

  // Rebuilding a control that is in use would end a drag, close a picker or lose what is being typed.
  function drawWhenIdle(): void {
    const isInUse = isHeld || panel.querySelector('[type=color]:focus, [type=number]:focus');
    if (isInUse) settle();
    else if (!settling) draw();
  }

  function settle(): void {
    clearTimeout(settling);
    settling = setTimeout(() => {
      settling = undefined;
      if (panel.isConnected) drawWhenIdle();
    }, SETTLE_MS);
  }

  panel.addEventListener('input', ({ target }) => (target as Element).matches('[type=range]') && settle());
  panel.addEventListener('pointerdown', ({ target }) => {
    isHeld = !(target as Element).matches('select');
  });
  for (const ending of ['pointerup', 'pointercancel', 'pointerleave']) {
    panel.addEventListener(ending, () => {
      isHeld = false;
    });
  }
  const loadList = listLoader(review, drawWhenIdle);
  context.onChange(drawWhenIdle);
  context.onChange(loadList);
  draw();
  void loadList();
  return panel;
}

export const structuresPanel: Panel = {
  title: 'Structures',
  icon: 'layers',
  available: ({ info }) => info.objects.some(isStructure),
  create,
};
