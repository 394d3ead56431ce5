// Coverage masks for a triangle, the four sample rows of a pixel row side by side in one vector. Each edge is
// followed from its upper end, so the triangles on either side of it find the same crossings and leave no seam.
import { addSpan } from '../scan/grid';
import { fillSpans } from '../scan/spans';
import { ROWS, TOP } from '../scan/triangle-setup';
import { OPAQUE } from '../scene';
import { area, SPANS } from '../scratch';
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
import { coverPixel } from './pieces';

/** Fewer whole pixels than this are not worth a span of their own. */
const SHORTEST_SPAN = 3;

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

/** Each of the first two sample rows' numbers four times, as i16; or those of the last two. @inline */
function forMask(samples: v128, late: bool): v128 {
  const doubled = v128.or(samples, i32x4.shl(samples, 16));
  return late ? zipHigh(doubled, doubled) : zipLow(doubled, doubled);
}

/** The least and the greatest of `lefts`, in lanes 0 and 2, and of `rights`, in lanes 1 and 3. @inline */
function extremes(lefts: v128, rights: v128): v128 {
  const low = i32x4.min_s(zipLow(lefts, rights), zipHigh(lefts, rights));
  const high = i32x4.max_s(zipLow(lefts, rights), zipHigh(lefts, rights));
  return lowHalves(i32x4.min_s(low, highHalves(low, low)), i32x4.max_s(high, highHalves(high, high)));
}

/** Paints one row, whose sample rows cover lefts ≤ x < rights from the window's left edge. Returns the end of the spans. @inline */
function coverRow(s: Sweep, y: i32, lefts: v128, rights: v128, opaque: bool, spans: usize): usize {
  const ends = extremes(lefts, rights);
  const first = i32x4.extract_lane(ends, 0) >> 2;
  const end = (i32x4.extract_lane(ends, 3) + 3) >> 2;
  const wholeEnd = i32x4.extract_lane(ends, 1) >> 2;
  const wholeStart = (i32x4.extract_lane(ends, 2) + 3) >> 2;
  const skipAt = opaque && wholeEnd - wholeStart >= SHORTEST_SPAN ? wholeStart : -1;
  const plane = s.plane;
  const base = plane.depthPerY * (<f32>y - plane.originY) + plane.depth;
  for (let column = first; column < end; column++) {
    if (column === skipAt) column = wholeEnd;
    const samples = i16x8.add(i16x8.splat(<i16>(column << 2)), i16x8(0, 1, 2, 3, 0, 1, 2, 3));
    const early = v128.andnot(i16x8.gt_s(forMask(rights, false), samples), i16x8.gt_s(forMask(lefts, false), samples));
    const late = v128.andnot(i16x8.gt_s(forMask(rights, true), samples), i16x8.gt_s(forMask(lefts, true), samples));
    const mask = i8x16.bitmask(i8x16.narrow_i16x8_s(early, late));
    const x = s.left + column;
    if (!opaque) {
      store<u16>(maskAt(s, x), mask);
    } else {
      const depth = plane.depthPerX * (<f32>x - plane.originX) + base;
      coverPixel(
        s,
        pixelOffset(s, x, y),
        mask,
        depth,
        reinterpret<i32>(s.sighting.nearest),
        s.sighting.actor.depthBias,
      );
    }
  }
  if (!opaque && first < end) paintMasks(s, y, s.left + first, s.left + end);
  return skipAt < 0 ? spans : addSpan(spans, y, s.left + wholeStart, s.left + wholeEnd);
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
  let spans = area(s, SPANS);
  for (let y = load<i32>(setup, TOP), end = y + load<i32>(setup, ROWS); y < end; y++) {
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
  }
  if (spans !== area(s, SPANS) && fillSpans(s, s.plane, addressOf(s.surface), area(s, SPANS), spans)) s.painted = 1;
}
