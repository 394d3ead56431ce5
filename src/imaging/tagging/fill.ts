// Tags the pixels of one slice with all its polygons in one sweep: procedure FILL, figure 6 of Gordon, Peterson and
// Reynolds, "Fast Polygon Scan Conversion with Medical Applications".
import { LinecastError } from '../../../protocol/errors.js';
import { type Condition, firstMatch, patternOf } from '../../scan/coloring-rules.js';
import { firstPixelFrom, PolygonScanner, type Ring } from '../../scan/critical-points.js';
import type { Voxels } from '../voxels.js';
import { BoundaryScanner, type Element, LAST_VISITED, LEFTMOST, RIGHTMOST } from './boundary-scanner.js';
import { type ChainCode, ringOfChain } from './chain-code.js';

/** Rings of x0, y0, x1, y1, … in pixels, or chain codes. A ring inside another is a hole. */
export type Outline = (Ring | ChainCode)[];

/** A pixel gets `label` if any of the conditions holds. They name outlines by their index. */
export interface TagRule {
  label: number;
  when: Partial<Condition>[];
}

export interface TagOptions {
  /** The first rule that holds wins. By default outline `i` gets the label `i + 1`, and the earlier outline wins. */
  rules?: TagRule[];
  /** Count every pixel that a boundary touches as inside, and not only those with their centre inside. */
  includeBoundary?: boolean;
}

/** Receives the pixels from `from` up to `to` of a row. The label is never 0. */
export type SpanSink = (row: number, from: number, to: number, label: number) => void;

const MAX_LABEL = 65_535;
/** Neighbouring rows meet the same few combinations of polygons. */
const REMEMBERED_COMBINATIONS = 4096;

function rulesFor(count: number, { rules }: TagOptions): TagRule[] {
  const all: TagRule[] =
    rules ?? Array.from({ length: count }, (_, index) => ({ label: index + 1, when: [{ inside: [index] }] }));
  for (const { label, when } of all) {
    if (!Number.isInteger(label) || label < 0 || label > MAX_LABEL) {
      throw new LinecastError('bad_request', `A label is a whole number from 0 to ${MAX_LABEL}, not ${label}`);
    }
    const named = when.flatMap(({ inside = [], outside = [] }) => [...inside, ...outside]);
    const unknown = named.find((index) => !(Number.isInteger(index) && index >= 0 && index < count));
    if (unknown !== undefined) {
      throw new LinecastError('bad_request', `A rule names the index ${unknown}, but there are only ${count} to tag`);
    }
  }
  return all;
}

/** Zeroed labels of the narrowest type that the rules allow. */
export function labelArray(length: number, count: number, options: TagOptions): Uint8Array | Uint16Array {
  return rulesFor(count, options).some(({ label }) => label > 255) ? new Uint16Array(length) : new Uint8Array(length);
}

function labeller(rules: TagRule[]): (within: bigint) => number {
  const patterns = rules.map(({ when }) =>
    when.flatMap((term) => patternOf({ inside: [], outside: [], ...term }) ?? []),
  );
  const known = new Map<bigint, number>();
  return (within) => {
    const label = known.get(within) ?? rules[firstMatch(patterns, within)]?.label ?? 0;
    if (known.size < REMEMBERED_COMBINATIONS) known.set(within, label);
    return label;
  };
}

/** The state of FILL along a row: the paper's MEM and BOUND, and `within`, which is MEM or BOUND. */
class RowState {
  within = 0n;
  readonly #inside: Uint8Array;
  readonly #stretches: Int32Array;

  constructor(polygons: number) {
    this.#inside = new Uint8Array(polygons);
    this.#stretches = new Int32Array(polygons);
  }

  pass({ polygon, type }: Element): void {
    if (type === LAST_VISITED) this.#inside[polygon] ^= 1;
    else this.#stretches[polygon] += type === LEFTMOST ? 1 : -1;
    const bit = 1n << BigInt(polygon);
    this.within = this.#inside[polygon] || this.#stretches[polygon] ? this.within | bit : this.within & ~bit;
  }
}

/** Types 1 and 4 act before their pixel is coloured, and type 2 after it. */
function actsAt({ pixel, type }: Element): number {
  return type === RIGHTMOST ? pixel + 1 : pixel;
}

/** Sweeps a slice and reports its labelled spans, row by row. */
export function sweepSlice(outlines: Outline[], size: number[], options: TagOptions, sink: SpanSink): void {
  const [width, height] = size;
  const labelOf = labeller(rulesFor(outlines.length, options));
  const boundaries = outlines.flatMap((outline, polygon) =>
    outline.map((ring) =>
      'codes' in ring ? { polygon, ring: ringOfChain(ring), isChain: true } : { polygon, ring, isChain: false },
    ),
  );
  const thin = boundaries.filter(({ isChain }) => !isChain && !options.includeBoundary);
  const centres = new PolygonScanner(thin.map(({ ring }) => ring));
  const touched = new BoundaryScanner(boundaries.filter(({ isChain }) => isChain || options.includeBoundary));
  const state = new RowState(outlines.length);
  const background = labelOf(0n);
  for (let row = 0; row < height && !(centres.finished && touched.finished && background === 0); row++) {
    const elements = touched.elementsOfRow(row);
    for (const { ring, x } of centres.advanceTo(row + 0.5)) {
      elements.push({ pixel: firstPixelFrom(x), polygon: thin[ring].polygon, type: LAST_VISITED });
    }
    let from = 0;
    for (const element of elements.sort((a, b) => actsAt(a) - actsAt(b))) {
      const to = Math.min(Math.max(actsAt(element), from), width);
      const label = to > from ? labelOf(state.within) : 0;
      if (label !== 0) sink(row, from, to, label);
      from = to;
      state.pass(element);
    }
    if (background !== 0 && from < width) sink(row, from, width, background);
  }
}

/**
 * Labels the pixels of a picture of `[width, height]` by the outlines that they lie in. Pixel (0, 0) is the square
 * from (0, 0) to (1, 1). The result has the shape `[height, width]`.
 *
 * @example
 * const vessel = [[1, 1, 9, 1, 9, 9, 1, 9]];
 * const lumen = [{ start: [4, 4], codes: '0642' }];
 * tagPixels([vessel, lumen], [10, 10], { rules: [{ label: 1, when: [{ inside: [0], outside: [1] }] }] });
 */
export function tagPixels(
  outlines: Outline[],
  [width, height]: [number, number],
  options: TagOptions = {},
): Voxels<Uint8Array | Uint16Array> {
  const isSound = (ring: Outline[number]) =>
    'codes' in ring
      ? ring.start.every(Number.isInteger)
      : ring.length % 2 === 0 && Array.from(ring).every(Number.isFinite);
  if (!outlines.every((outline) => outline.every(isSound))) {
    throw new LinecastError('bad_request', 'A ring is a list of finite x and y, and a chain starts at whole numbers');
  }
  const data = labelArray(width * height, outlines.length, options);
  sweepSlice(outlines, [width, height], options, (row, from, to, label) =>
    data.fill(label, row * width + from, row * width + to),
  );
  return { data, shape: [height, width] };
}
