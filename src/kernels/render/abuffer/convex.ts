// Coverage for a primitive with one span on each row of samples. The four sample rows of a pixel row stand side by
// side in one vector, and only the pixels along its edges get masks.
import { rowDepth } from '../scan/basis';
import { addSpan } from '../scan/grid';
import { fillSpans } from '../scan/spans';
import { OPAQUE } from '../scene';
import { area, SAMPLE_ROWS, WHOLE_SPANS } from '../scratch';
import { add, all, highHalves, lowHalves, mulAdd, ramp, xxxx, yyyy, zipHigh, zipLow } from '../simd';
import { addressOf, pixelOffset, Sweep } from '../sweep';
import { slopeOf } from './pieces';
import { addQuad, keepQuads, quadsEnd } from './quads';

/**
 * The four sample rows of one row of pixels cover lefts ≤ x < rights, from the window's left edge. A row without
 * samples has its left at or after every other's right, and its right at 0.
 */
@unmanaged
export class SampleRows {
  lefts: v128;
  rights: v128;
}

/** Fewer whole pixels than this are not worth a span of their own. */
const SHORTEST_SPAN = 5;

/** The masks of the first or second four pixels of a row whose sample rows cover lefts ≤ x < rights. @inline */
export function masksOf(lefts: v128, rights: v128, quad: i32): v128 {
  const words = i16x8.narrow_i32x4_s(lefts, rights);
  const bytes = i8x16.narrow_i16x8_u(words, words);
  // A byte for each pixel and sample row: where the span starts or ends there, and then the samples from there on.
  const firstSamples = quad
    ? i32x4(0x10101010, 0x14141414, 0x18181818, 0x1c1c1c1c)
    : i32x4(0, 0x04040404, 0x08080808, 0x0c0c0c0c);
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

/** @inline */
export function sampleRowsOf(s: Sweep, row: i32): SampleRows {
  return changetype<SampleRows>(area(s, SAMPLE_ROWS) + offsetof<SampleRows>() * row);
}

/**
 * Lists the current primitive's pixels as quads, but fills the whole ones at once if it is opaque. No other quads may be
 * waiting. Returns whether any of it may show.
 */
export function coverRows(s: Sweep, top: i32, rows: i32): bool {
  const plane = s.plane;
  const slope = all(slopeOf(s.surface));
  const nearest = all(s.nearest);
  const shortest = s.sighting.actor.alphaMode === OPAQUE ? SHORTEST_SPAN : i32.MAX_VALUE;
  const bias = i32x4.splat(s.sighting.actor.depthBias);
  let quads = quadsEnd(s);
  let spans = area(s, WHOLE_SPANS);
  let y = top;
  do {
    const samples = sampleRowsOf(s, y - top);
    const ends = i32x4.shr_s(i32x4.add(extremes(samples.lefts, samples.rights), i32x4(0, 0, 3, 3)), 2);
    const wholeStart = i32x4.extract_lane(ends, 2);
    const wholeEnd = i32x4.extract_lane(ends, 1);
    const base = rowDepth(plane, <f32>y);
    let column = i32x4.extract_lane(ends, 0);
    do {
      const spanEnd = select(wholeEnd, column, <bool>(i32(column >= wholeStart) & i32(wholeEnd - column >= shortest)));
      spans = addSpan(spans, y, s.left + column, s.left + spanEnd);
      const origin = i32x4.splat(spanEnd << 2);
      const masks = masksOf(i32x4.sub(samples.lefts, origin), i32x4.sub(samples.rights, origin), 0);
      const depths = mulAdd(all(plane.depthPerX), add(all(<f32>(s.left + spanEnd) - plane.originX), ramp()), base);
      quads = addQuad(s, quads, pixelOffset(s, s.left + spanEnd, y), masks, depths, slope, nearest, bias);
      column = spanEnd + 4;
    } while (column < i32x4.extract_lane(ends, 3));
  } while (++y < top + rows);
  const hasWhole = fillSpans(s, plane, addressOf(s.surface), area(s, WHOLE_SPANS), spans);
  return keepQuads(s, quads) || hasWhole;
}
