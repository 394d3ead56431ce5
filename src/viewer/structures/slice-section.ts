// The panel's controls for the slice, its overlay and the cutaway.

import type { Overlay, SliceObject, StructureObject } from '../../../protocol/objects/contours.js';
import { dot } from '../../client/vector.js';
import { hint, section, select, slider, toggle } from '../controls.js';
import { type Child, h } from '../dom.js';
import type { Point, Review } from './review.js';

const WINDOWS = {
  'Soft tissue': { center: 40, width: 400 },
  Lung: { center: -600, width: 1500 },
  Bone: { center: 400, width: 1800 },
  Brain: { center: 40, width: 80 },
};
const OVERLAYS = {
  none: 'None',
  tags: 'Structures',
  distance: 'Distance',
  voronoi: 'Voronoi',
  sum: 'Sum of distances',
};
const EXPLANATIONS: Record<string, string> = {
  distance: 'To the structure chosen below, in space, with a line every 10 mm.',
  voronoi: 'Each point has the colour of the nearest structure that is shown, but for the skin.',
  sum: 'The shortest path between the two structures chosen below, through each point, with a line every 10 mm.',
};

const CUTS = {
  none: 'None',
  above: 'Above the slice',
  below: 'Below the slice',
  front: 'Front',
  back: 'Back',
  left: 'Left',
  right: 'Right',
};
type Cut = keyof typeof CUTS;
/** The patient's axis across each cut, and the way along it that is removed. */
const SIDES: Partial<Record<Cut, [number, number]>> = { left: [0, 1], right: [0, -1], back: [1, 1], front: [1, -1] };
/** A cut at the slice stops this short of it, so that the slice lies on top. */
const CLEARANCE_MM = 0.1;

const times = (vector: Point, factor: number) => vector.map((part) => part * factor + 0) as Point;
const millimetres = (value: number) => `${value.toFixed(1)} mm`;

function normalOf(review: Review, cut: Cut): Point | undefined {
  const [axis, sign] = SIDES[cut] ?? [];
  if (sign) return [0, 1, 2].map((index) => (index === axis ? sign : 0)) as Point;
  const normal = review.positions?.normal;
  if (!normal || cut === 'none') return undefined;
  return times(normal, (cut === 'above') === dot(normal, [1, 1, 1]) > 0 ? 1 : -1);
}

function currentCut(review: Review): { cut: Cut; cutaway?: StructureObject['cutaway'] } {
  const cutaway = review.structures.find((structure) => structure.cutaway)?.cutaway;
  const matches = (cut: Cut) => cutaway && dot(normalOf(review, cut) ?? [0, 0, 0], cutaway.normal) > 0.999;
  return { cut: (Object.keys(CUTS) as Cut[]).find(matches) ?? 'none', cutaway };
}

/** `at` is a slice's index for a cut at the slice, and otherwise millimetres along the patient's axis. */
function applyCut(review: Review, cut: Cut, at: number): void {
  const [normal, side, { positions }] = [normalOf(review, cut), SIDES[cut], review];
  let along = at * (side?.[1] ?? 0);
  if (!side && normal && positions) {
    along = (positions.firstMm + at * positions.stepMm) * dot(normal, positions.normal) - CLEARANCE_MM;
  }
  const cutaway = normal ? { point: times(normal, along), normal } : null;
  for (const { id } of review.structures) review.context.update(id, { cutaway });
}

export function cutawaySection(review: Review): Child {
  const bounds = review.list?.bounds;
  if (!bounds || review.structures.length === 0) return undefined;
  const { cut, cutaway } = currentCut(review);
  const choose = (next: Cut) => {
    const axis = SIDES[next]?.[0];
    applyCut(review, next, axis === undefined ? (review.slice?.index ?? 0) : (bounds.min[axis] + bounds.max[axis]) / 2);
  };
  const sides = Object.fromEntries(Object.entries(CUTS).filter(([name]) => name === 'none' || name in SIDES));
  const axis = SIDES[cut]?.[0];
  const range = cutaway &&
    axis !== undefined && {
      min: Math.floor(bounds.min[axis]),
      max: Math.ceil(bounds.max[axis]),
      step: 0.5,
      value: cutaway.point[axis],
    };
  return section(
    'Cutaway',
    select<Cut>('Cut away', review.positions ? CUTS : (sides as typeof CUTS), cut, choose),
    range && slider('Cut at', { ...range, format: millimetres }, (at) => applyCut(review, cut, at)),
  );
}

/** Presets in Hounsfield units, and the level and width themselves, which suit other images too. */
function windowControls(review: Review, { id, window = WINDOWS['Soft tissue'] }: SliceObject): Child[] {
  const set = (next: SliceObject['window']) => review.context.update(id, { window: next });
  const presets = Object.entries(WINDOWS);
  const preset = presets.find(([, { center, width }]) => center === window.center && width === window.width)?.[0];
  const choices = Object.fromEntries([
    ...presets.map(([name]) => [name, name]),
    ...(preset ? [] : [['Custom', 'Custom']]),
  ]);
  const entry = (part: 'center' | 'width', label: string) => {
    const input = h('input', {
      type: 'number',
      step: 'any',
      value: Number(window[part].toPrecision(5)),
      'aria-label': label,
      title: label,
      'data-key': label,
    });
    input.addEventListener(
      'change',
      () => Number.isFinite(input.valueAsNumber) && set({ ...window, [part]: input.valueAsNumber }),
    );
    return input;
  };
  return [
    select('Window', choices, preset ?? 'Custom', (name) =>
      set(presets.find(([known]) => known === name)?.[1] ?? window),
    ),
    h(
      'div',
      { class: 'field' },
      h('span', {}, 'Centre, width'),
      h('div', { class: 'inputs' }, entry('center', 'Window centre'), entry('width', 'Window width')),
    ),
  ];
}

export function sliceSection(review: Review): Child {
  const { slice, positions, context } = review;
  if (!slice || !positions) return undefined;
  const move = (index: number) => {
    context.update(slice.id, { index, visible: true });
    const { cut } = currentCut(review);
    if (cut === 'above' || cut === 'below') applyCut(review, cut, index);
  };
  const overlay = (kind: Overlay['kind'] | 'none') =>
    context.update(slice.id, kind === 'none' ? { overlay: null } : { overlay: review.overlayOf(kind), visible: true });
  const format = (index: number) => millimetres(positions.firstMm + index * positions.stepMm);
  const kind = slice.overlay?.kind ?? 'none';
  return section(
    'Slice',
    toggle('Show the slice', slice.visible !== false, (visible) => context.update(slice.id, { visible })),
    slider('Position', { min: 0, max: positions.count - 1, value: slice.index, format }, move),
    ...(slice.image ? windowControls(review, slice) : []),
    select('Overlay', OVERLAYS, kind, overlay),
    EXPLANATIONS[kind] && hint(EXPLANATIONS[kind]),
  );
}
