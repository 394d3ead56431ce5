// Coverage masks for any primitive: its spans on the fine grid are gathered into one mask for each pixel of a row.
import { addFragment } from '../fragments';
import { rowDepth } from '../scan/basis';
import { SPAN_BYTES, Span } from '../scan/grid';
import { alphaThreshold, depthsAt } from '../scan/spans';
import { BLEND, OPAQUE } from '../scene';
import { area, MASKS, QUADS, RUNS } from '../scratch';
import { channel, RUN_BYTES, Run, SPAN_COLORS } from '../shade/channels';
import { setRun, shadeWithAlpha } from '../shade/runs';
import { add, all, mulAdd, ramp } from '../simd';
import { pixelOffset, Sweep } from '../sweep';
import { slopeOf } from './pieces';
import { addQuad, paintQuads } from './quads';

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

function paintOpaque(s: Sweep, y: i32, left: i32, right: i32): void {
  const plane = s.plane;
  const base = rowDepth(plane, <f32>y);
  const slope = all(slopeOf(s.surface));
  const bias = i32x4.splat(s.sighting.actor.depthBias);
  let quads = area(s, QUADS);
  for (let x = left; x < right; x += 4) {
    const depths = mulAdd(all(plane.depthPerX), add(all(<f32>x - plane.originX), ramp()), base);
    quads = addQuad(s, quads, pixelOffset(s, x, y), masksFrom(s, x), depths, slope, all(s.nearest), bias);
  }
  paintQuads(s, quads);
}

/** Paints the current primitive through the masks of the pixels left ≤ x < right of row y, and clears them. */
function paintMasks(s: Sweep, y: i32, left: i32, right: i32): void {
  const actor = s.sighting.actor;
  if (actor.alphaMode !== OPAQUE) {
    setRun(area(s, RUNS), 0, s.surface, <f32>left, <f32>y);
    changetype<Run>(area(s, RUNS) + RUN_BYTES).start = (right - left) << 2;
    shadeWithAlpha(s, s.surface, area(s, RUNS) + RUN_BYTES, actor.alphaMode !== BLEND);
    const threshold = alphaThreshold(actor);
    for (let x = left; x < right; x++) {
      const color = load<u32>(channel(s, SPAN_COLORS) + ((x - left) << 2));
      const mask = <i32>(color >> 24) < threshold ? 0 : <i32>load<u16>(maskAt(s, x));
      store<u16>(maskAt(s, x), actor.alphaMode === BLEND ? 0 : mask);
      if (!mask || actor.alphaMode !== BLEND) continue;
      const at = pixelOffset(s, x, y);
      const depth = i32x4.extract_lane(depthsAt(s, x, y), 0);
      if (depth > load<i32>(s.depths + at)) addFragment(s, at, depth, color, mask, false);
    }
  }
  if (actor.alphaMode !== BLEND) paintOpaque(s, y, left, right);
}

/** Paints spans of the fine grid, which come in row order. */
export function coverSpans(s: Sweep, first: usize, end: usize): void {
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
    paintMasks(s, y, left, right);
  }
}
