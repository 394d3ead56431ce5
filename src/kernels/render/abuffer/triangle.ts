// Coverage masks for a triangle, the four sample rows of a pixel row side by side in one vector. Each edge is
// followed from its upper end, so the triangles on either side of it find the same crossings and leave no seam.
import { rowDepth } from '../scan/basis';
import { addSpan } from '../scan/grid';
import { fillSpans } from '../scan/spans';
import { ROWS, TOP } from '../scan/triangle-setup';
import { OPAQUE } from '../scene';
import { area, BRUSH, SPANS } from '../scratch';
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
import { maskAt, paintMasks } from './masks';
import { Brush, coverFour, loadBrush } from './pieces';

/** Fewer whole pixels than this are not worth a span of their own. */
const SHORTEST_SPAN = 5;

/** To the fine grid. @inline */
function onGrid(vertex: v128): v128 {
  return mul(add(vertex, f32x4(0.375, 0.375, 0, 0)), all(4));
}

/** @inline */
function slopeOf(from: v128, to: v128): v128 {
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

/** Paints one row, whose sample rows cover lefts ≤ x < rights from the window's left edge. Returns the spans' end. @inline */
function coverRow(s: Sweep, y: i32, lefts: v128, rights: v128, opaque: bool, spans: usize): usize {
  const ends = extremes(lefts, rights);
  const first = i32x4.extract_lane(ends, 0) >> 2;
  const end = (i32x4.extract_lane(ends, 3) + 3) >> 2;
  const wholeStart = (i32x4.extract_lane(ends, 2) + 3) >> 2;
  const wholeEnd = opaque ? i32x4.extract_lane(ends, 1) >> 2 : 0;
  const plane = s.plane;
  const base = rowDepth(plane, <f32>y);
  let next = spans;
  for (let column = first; column < end; column += 4) {
    if (column >= wholeStart && wholeEnd - column >= SHORTEST_SPAN) {
      next = addSpan(next, y, s.left + column, s.left + wholeEnd);
      column = wholeEnd;
    }
    const origin = i32x4.splat(column << 2);
    const masks = masksOf(i32x4.sub(lefts, origin), i32x4.sub(rights, origin));
    const x = s.left + column;
    if (opaque) {
      const depths = mulAdd(all(plane.depthPerX), add(all(<f32>x - plane.originX), ramp()), base);
      coverFour(s, changetype<Brush>(area(s, BRUSH)), pixelOffset(s, x, y), masks, depths);
    } else {
      v128.store64_lane(maskAt(s, x), i16x8.narrow_i32x4_u(masks, masks), 0);
    }
  }
  if (!opaque && first < end) paintMasks(s, y, s.left + first, s.left + end);
  return next;
}

/** Paints the current primitive, a triangle whose corners are given from top to bottom. */
export function coverTriangle(s: Sweep, setup: usize, top: v128, middle: v128, bottom: v128): void {
  const apex = onGrid(top);
  const bend = onGrid(middle);
  const foot = onGrid(bottom);
  const longSlope = slopeOf(apex, foot);
  const upperSlope = slopeOf(apex, bend);
  const lowerSlope = slopeOf(bend, foot);
  const left = all(<f32>(s.left << 2));
  const width = all(<f32>((s.right - s.left) << 2));
  const opaque = s.sighting.actor.alphaMode === OPAQUE;
  loadBrush(s, changetype<Brush>(area(s, BRUSH)));
  let spans = area(s, SPANS);
  const end = load<i32>(setup, TOP) + load<i32>(setup, ROWS);
  let y = load<i32>(setup, TOP);
  do {
    const rows = add(all(<f32>(y << 2)), ramp());
    const long = crossingsOf(apex, longSlope, rows);
    const bent = v128.bitselect(
      crossingsOf(apex, upperSlope, rows),
      crossingsOf(bend, lowerSlope, rows),
      f32x4.lt(rows, yyyy(bend)),
    );
    const lefts = most(all(0), sub(f32x4.ceil(least(long, bent)), left));
    const rights = least(width, sub(f32x4.ceil(most(long, bent)), left));
    const crossed = v128.and(v128.and(f32x4.ge(rows, yyyy(apex)), f32x4.lt(rows, yyyy(foot))), f32x4.lt(lefts, rights));
    spans = coverRow(
      s,
      y,
      toInts(v128.bitselect(lefts, width, crossed)),
      v128.and(toInts(rights), crossed),
      opaque,
      spans,
    );
    y++;
  } while (y < end);
  if (fillSpans(s, s.plane, addressOf(s.surface), area(s, SPANS), spans)) s.painted = 1;
}
