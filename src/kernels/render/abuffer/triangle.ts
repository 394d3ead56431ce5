// Coverage masks for a triangle, the four sample rows of a pixel row side by side in one vector. Each edge is
// followed from its upper end, so the triangles on either side of it find the same crossings and leave no seam.
import { field, rowDepth } from '../scan/basis';
import { addSpan } from '../scan/grid';
import { beginDepths, endPrimitive, fillSpans, paintSpans } from '../scan/spans';
import { addSurface } from '../scan/surface';
import { COLUMNS, LEFT, NEAREST, ROWS, TOP } from '../scan/triangle-setup';
import { Cluster, OPAQUE } from '../scene';
import { area, QUADS, SAMPLE_ROWS, SPANS } from '../scratch';
import {
  add,
  all,
  highHalves,
  least,
  lowHalves,
  most,
  mul,
  mulAdd,
  ramp,
  sub,
  toInts,
  xxxx,
  yyyy,
  zipHigh,
  zipLow,
} from '../simd';
import { addressOf, pixelOffset, Sweep } from '../sweep';
import { slopeOf } from './pieces';
import { addQuad, paintQuads } from './quads';

/** The four sample rows of one row of pixels cover lefts ≤ x < rights, from the window's left edge. */
@unmanaged
class SampleRows {
  lefts: v128;
  rights: v128;
}

/** Up to this many columns, trying them all costs less than finding out which of them a row covers. */
const FEW_COLUMNS = 8;
/** Fewer whole pixels than this are not worth a span of their own. */
const SHORTEST_SPAN = 5;

/** To the fine grid. @inline */
function onGrid(vertex: v128): v128 {
  return mul(add(vertex, f32x4(0.375, 0.375, 0, 0)), all(4));
}

/** @inline */
function stepOf(from: v128, to: v128): v128 {
  const step = sub(to, from);
  return f32x4.div(xxxx(step), yyyy(step));
}

/** @inline */
function crossingsOf(from: v128, slope: v128, rows: v128): v128 {
  return mulAdd(sub(rows, yyyy(from)), slope, xxxx(from));
}

/** The masks of four pixels, whose sample rows cover lefts ≤ x < rights from the first pixel's first sample. @inline */
function masksOf(lefts: v128, rights: v128): v128 {
  const words = i16x8.narrow_i32x4_s(lefts, rights);
  const bytes = i8x16.narrow_i16x8_u(words, words);
  // A byte for each pixel and sample row: where the span starts or ends there, and then the samples from there on.
  const firstSamples = i32x4(0, 0x04040404, 0x08080808, 0x0c0c0c0c);
  const samplesFrom = i32x4(0x080c0e0f, 0, 0, 0);
  const fromLeft = i8x16.swizzle(samplesFrom, i8x16.sub_sat_u(xxxx(bytes), firstSamples));
  const nibbles = v128.andnot(fromLeft, i8x16.swizzle(samplesFrom, i8x16.sub_sat_u(yyyy(bytes), firstSamples)));
  const pairs = v128.and(v128.or(nibbles, i16x8.shr_u(nibbles, 4)), i16x8.splat(255));
  return i32x4.dot_i16x8_s(pairs, i32x4.splat(0x01000001));
}

/** The least and the greatest of `lefts`, in lanes 0 and 2, and of `rights`, in lanes 1 and 3. @inline */
function extremes(lefts: v128, rights: v128): v128 {
  const low = i32x4.min_s(zipLow(lefts, rights), zipHigh(lefts, rights));
  const high = i32x4.max_s(zipLow(lefts, rights), zipHigh(lefts, rights));
  return lowHalves(i32x4.min_s(low, highHalves(low, low)), i32x4.max_s(high, highHalves(high, high)));
}

/** Fills SAMPLE_ROWS for the rows top ≤ y < bottom. */
function findCrossings(s: Sweep, top: i32, bottom: i32, apex: v128, bend: v128, foot: v128): void {
  const longSlope = stepOf(apex, foot);
  const upperSlope = stepOf(apex, bend);
  const lowerSlope = stepOf(bend, foot);
  const left = all(<f32>(s.left << 2));
  const width = all(<f32>((s.right - s.left) << 2));
  let rows = add(all(<f32>(top << 2)), ramp());
  let at = area(s, SAMPLE_ROWS);
  const end = at + offsetof<SampleRows>() * (bottom - top);
  do {
    const long = crossingsOf(apex, longSlope, rows);
    const bent = v128.bitselect(
      crossingsOf(apex, upperSlope, rows),
      crossingsOf(bend, lowerSlope, rows),
      f32x4.lt(rows, yyyy(bend)),
    );
    const lefts = most(all(0), sub(f32x4.ceil(least(long, bent)), left));
    const rights = least(width, sub(f32x4.ceil(most(long, bent)), left));
    const crossed = v128.and(v128.and(f32x4.ge(rows, yyyy(apex)), f32x4.lt(rows, yyyy(foot))), f32x4.lt(lefts, rights));
    changetype<SampleRows>(at).lefts = toInts(v128.bitselect(lefts, width, crossed));
    changetype<SampleRows>(at).rights = v128.and(toInts(rights), crossed);
    rows = add(rows, all(4));
    at += offsetof<SampleRows>();
  } while (at < end);
}

/** @inline */
function sampleRowsOf(s: Sweep, row: i32): SampleRows {
  return changetype<SampleRows>(area(s, SAMPLE_ROWS) + offsetof<SampleRows>() * row);
}

/** Lists the quads of one column of them, `column` pixels from the window's left edge. Returns the list's end. */
function coverColumn(s: Sweep, column: i32, top: i32, rows: i32, quads: usize): usize {
  const plane = s.plane;
  const slope = all(slopeOf(s.surface));
  const nearest = all(s.nearest);
  const bias = i32x4.splat(s.sighting.actor.depthBias);
  const origin = i32x4.splat(column << 2);
  const across = mul(all(plane.depthPerX), add(all(<f32>(s.left + column) - plane.originX), ramp()));
  let at = pixelOffset(s, s.left + column, top);
  let next = quads;
  let row = 0;
  do {
    const masks = masksOf(
      i32x4.sub(sampleRowsOf(s, row).lefts, origin),
      i32x4.sub(sampleRowsOf(s, row).rights, origin),
    );
    next = addQuad(s, next, at, masks, add(across, rowDepth(plane, <f32>(top + row))), slope, nearest, bias);
    at += s.strideBytes;
  } while (++row < rows);
  return next;
}

/** Lists the pixels along a wide triangle's edges as quads, and those between as spans. Returns the quads' end. */
function coverRows(s: Sweep, top: i32, rows: i32): usize {
  const plane = s.plane;
  const slope = all(slopeOf(s.surface));
  const nearest = all(s.nearest);
  const bias = i32x4.splat(s.sighting.actor.depthBias);
  let quads = area(s, QUADS);
  let spans = area(s, SPANS);
  let y = top;
  do {
    const samples = sampleRowsOf(s, y - top);
    const ends = i32x4.shr_s(i32x4.add(extremes(samples.lefts, samples.rights), i32x4(0, 0, 3, 3)), 2);
    const wholeStart = i32x4.extract_lane(ends, 2);
    const wholeEnd = i32x4.extract_lane(ends, 1);
    const base = rowDepth(plane, <f32>y);
    let column = i32x4.extract_lane(ends, 0);
    do {
      const spanEnd = select(
        wholeEnd,
        column,
        <bool>(i32(column >= wholeStart) & i32(wholeEnd - column >= SHORTEST_SPAN)),
      );
      spans = addSpan(spans, y, s.left + column, s.left + spanEnd);
      const origin = i32x4.splat(spanEnd << 2);
      const masks = masksOf(i32x4.sub(samples.lefts, origin), i32x4.sub(samples.rights, origin));
      const depths = mulAdd(all(plane.depthPerX), add(all(<f32>(s.left + spanEnd) - plane.originX), ramp()), base);
      quads = addQuad(s, quads, pixelOffset(s, s.left + spanEnd, y), masks, depths, slope, nearest, bias);
      column = spanEnd + 4;
    } while (column < i32x4.extract_lane(ends, 3));
  } while (++y < top + rows);
  s.spansEnd = spans;
  return quads;
}

/** A triangle that must be shaded for its alpha goes the general way, as spans of the fine grid. */
function listSpans(s: Sweep, top: i32, rows: i32): void {
  let spans = area(s, SPANS);
  for (let row = 0; row < rows << 2; row++) {
    const lane = addressOf(sampleRowsOf(s, row >> 2)) + ((row & 3) << 2);
    const left = load<i32>(lane, offsetof<SampleRows>('lefts'));
    spans = addSpan(
      spans,
      (top << 2) + row,
      (s.left << 2) + left,
      (s.left << 2) + load<i32>(lane, offsetof<SampleRows>('rights')),
    );
  }
  s.spansEnd = spans;
}

/** Draws the triangle `word`, whose corners are given from top to bottom. */
export function coverTriangle(
  s: Sweep,
  cluster: Cluster,
  setup: usize,
  word: u32,
  apex: v128,
  bend: v128,
  foot: v128,
): void {
  const actor = s.sighting.actor;
  const top = load<i32>(setup, TOP);
  const rows = load<i32>(setup, ROWS);
  findCrossings(s, top, top + rows, onGrid(apex), onGrid(bend), onGrid(foot));
  beginDepths(s, setup, field(setup, NEAREST));

  let quads = area(s, QUADS);
  s.spansEnd = area(s, SPANS);
  if (actor.alphaMode !== OPAQUE) {
    listSpans(s, top, rows);
  } else if (load<i32>(setup, COLUMNS) > FEW_COLUMNS) {
    quads = coverRows(s, top, rows);
  } else {
    quads = coverColumn(s, load<i32>(setup, LEFT) - s.left, top, rows, quads);
    if (load<i32>(setup, COLUMNS) > 4) quads = coverColumn(s, load<i32>(setup, LEFT) - s.left + 4, top, rows, quads);
  }
  if (actor.alphaMode === OPAQUE)
    s.painted = i32(fillSpans(s, s.plane, addressOf(s.surface), area(s, SPANS), s.spansEnd));
  if (actor.alphaMode === OPAQUE && !s.painted && quads === area(s, QUADS)) return;

  addSurface(s, actor, cluster, setup, word & 255, (word >> 8) & 255, (word >> 16) & 255, word >> 24);
  if (actor.alphaMode === OPAQUE) paintQuads(s, quads);
  else paintSpans(s, area(s, SPANS), s.spansEnd);
  endPrimitive(s);
}
