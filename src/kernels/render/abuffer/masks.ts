// Coverage masks for any primitive: its spans on the fine grid are gathered into one mask for each pixel of a row.
import { rowDepth } from '../scan/basis';
import { SPAN_BYTES, Span } from '../scan/grid';
import { area, MASKS } from '../scratch';
import { add, all, mulAdd, ramp } from '../simd';
import { addressOf, pixelOffset, Sweep } from '../sweep';
import { paintPrimitive } from './alpha';
import { coverRows, SampleRows, sampleRowsOf } from './convex';
import { slopeOf } from './pieces';
import { addQuad, keepQuads, quadsEnd } from './quads';

/** The masks are all zero between rows. @inline */
function maskAt(s: Sweep, x: i32): usize {
  return area(s, MASKS) + <usize>((x - s.left) << 1);
}

/** The samples of a span that lie in pixel column x, as bits of that pixel's mask. @inline */
export function samplesIn(span: Span, x: i32): u32 {
  const from = max(span.left - (x << 2), 0);
  const to = min(span.right - (x << 2), 4);
  return ((1 << to) - (1 << from)) << ((span.y & 3) << 2);
}

/** @inline */
function gather(s: Sweep, span: Span): void {
  const last = (span.right - 1) >> 2;
  let x = span.left >> 2;
  store<u16>(maskAt(s, x), load<u16>(maskAt(s, x)) | samplesIn(span, x));
  const whole = i32x4.splat(0xf000f << ((span.y & 3) << 2));
  for (x++; x + 8 <= last; x += 8) v128.store(maskAt(s, x), v128.or(v128.load(maskAt(s, x)), whole));
  for (; x <= last; x++) store<u16>(maskAt(s, x), load<u16>(maskAt(s, x)) | samplesIn(span, x));
}

/** @inline */
function masksFrom(s: Sweep, x: i32): v128 {
  const masks = v128.load16x4_u(maskAt(s, x));
  store<u64>(maskAt(s, x), 0);
  return masks;
}

/** Lists the masks of the pixels left ≤ x < right of row y as quads, and clears them. */
function listQuads(s: Sweep, y: i32, left: i32, right: i32): void {
  const plane = s.plane;
  const base = rowDepth(plane, <f32>y);
  const slope = all(slopeOf(s.surface));
  const bias = i32x4.splat(s.sighting.actor.depthBias);
  let quads = quadsEnd(s);
  for (let x = left; x < right; x += 4) {
    const depths = mulAdd(all(plane.depthPerX), add(all(<f32>x - plane.originX), ramp()), base);
    quads = addQuad(s, quads, pixelOffset(s, x, y), masksFrom(s, x), depths, slope, all(s.nearest), bias);
  }
  keepQuads(s, quads);
}

/** Copies the spans to SAMPLE_ROWS, for `rows` rows of pixels from `top`. False if two are on one row of samples. */
function copyConvex(s: Sweep, first: usize, end: usize, top: i32, rows: i32): bool {
  for (let row = 0; row < rows; row++) {
    sampleRowsOf(s, row).lefts = i32x4.splat((s.right - s.left) << 2);
    sampleRowsOf(s, row).rights = i32x4.splat(0);
  }
  for (let address = first; address < end; address += SPAN_BYTES) {
    const span = changetype<Span>(address);
    const lane = addressOf(sampleRowsOf(s, (span.y >> 2) - top)) + ((span.y & 3) << 2);
    if (load<i32>(lane, offsetof<SampleRows>('rights'))) return false;
    store<i32>(lane, span.left - (s.left << 2), offsetof<SampleRows>('lefts'));
    store<i32>(lane, span.right - (s.left << 2), offsetof<SampleRows>('rights'));
  }
  return true;
}

/** Returns whether any of the spans may show. */
function coverAnySpans(s: Sweep, first: usize, end: usize): bool {
  for (let address = first; address < end; ) {
    const y = changetype<Span>(address).y >> 2;
    let left = i32.MAX_VALUE;
    let right = 0;
    for (; address < end && changetype<Span>(address).y >> 2 === y; address += SPAN_BYTES) {
      const span = changetype<Span>(address);
      gather(s, span);
      left = min(left, span.left >> 2);
      right = max(right, (span.right + 3) >> 2);
    }
    listQuads(s, y, left, right);
  }
  return s.quadBytes !== 0;
}

/** Paints spans of the fine grid, which come in row order. */
export function coverSpans(s: Sweep, first: usize, end: usize): void {
  if (first === end) return;
  const top = changetype<Span>(first).y >> 2;
  const rows = (changetype<Span>(end - SPAN_BYTES).y >> 2) - top + 1;
  if (copyConvex(s, first, end, top, rows) ? coverRows(s, top, rows) : coverAnySpans(s, first, end)) paintPrimitive(s);
}
