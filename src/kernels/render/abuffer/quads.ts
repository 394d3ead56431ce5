// The A-buffer's fast path. Primitives are first listed as quads, four pixels of a row with their masks, and these
// are then merged into the pixels' open pieces. Small triangles share one list, which saves a short loop for each.
import { FULL_MASK } from '../fragments';
import { area, QUADS } from '../scratch';
import { add, all, first, least, most, mulAdd, sub } from '../simd';
import { addressOf, Surface, Sweep } from '../sweep';
import { addToList, CENTRAL_SAMPLE, kindOf, MERGE_SLACK } from './pieces';

@unmanaged
export class Quad {
  masks: v128;
  /** At the pixels' centres, and the nearest that any of their samples can be. */
  depths: v128;
  reach: v128;
  /** The first pixel's offset in the planes. */
  at: usize;
  surface: Surface;
  twoSlopes: f32;
}

export const QUAD_BYTES: usize = 64;

/** @inline */
function isZero(value: v128): v128 {
  return i32x4.eq(value, i32x4.splat(0));
}

/**
 * Writes a quad of the current primitive, whose plane has these depths at the pixels' centres, at the end of the
 * list. Returns the new end, which is the old one if nothing of the quad can show.
 * @inline
 */
export function addQuad(
  s: Sweep,
  end: usize,
  at: usize,
  masks: v128,
  plane: v128,
  slope: v128,
  nearest: v128,
  bias: v128,
): usize {
  const reach = i32x4.add(least(nearest, mulAdd(slope, all(0.375), plane)), bias);
  const live = v128.and(masks, i32x4.gt_s(reach, v128.load(s.depths + at)));
  const quad = changetype<Quad>(end);
  quad.masks = live;
  quad.depths = i32x4.add(most(all(0), least(nearest, plane)), bias);
  quad.reach = reach;
  quad.at = at;
  quad.surface = s.surface;
  quad.twoSlopes = first(add(slope, slope));
  return select<usize>(end + QUAD_BYTES, end, v128.any_true(live));
}

/** Merges a quad into the open pieces. Returns the masks of the pixels whose open piece is another's. @inline */
function merge(s: Sweep, quad: Quad): v128 {
  const at = quad.at;
  const depthsAt = s.depths + at;
  const pixelsAt = s.pixels + at;
  const openAt = s.openMasks + at;
  const kindsAt = s.openKinds + at;
  const openDepthsAt = s.openDepths + at;
  const surfacesAt = s.openSurfaces + at;
  const ownSurfaces = v128.load32_splat(addressOf(quad), offsetof<Quad>('surface'));
  const ownKinds = i32x4.splat(kindOf(quad.surface));
  const twoSlopes = v128.load32_splat(addressOf(quad), offsetof<Quad>('twoSlopes'));
  const before = v128.load(depthsAt);
  const masks = v128.and(quad.masks, i32x4.gt_s(quad.reach, before));
  const depths = quad.depths;
  const full = i32x4.splat(FULL_MASK);
  const whole = i32x4.eq(masks, full);
  const partial = v128.andnot(masks, whole);
  const open = v128.load(openAt);
  const openDepths = v128.load(openDepthsAt);
  const openKinds = v128.load(kindsAt);
  const vacant = isZero(v128.or(open, v128.load(s.fragmentLists + at)));
  const close = f32x4.le(f32x4.abs(sub(openDepths, depths)), mulAdd(depths, all(MERGE_SLACK), twoSlopes));
  const akin = v128.andnot(v128.and(i32x4.eq(openKinds, ownKinds), close), isZero(open));
  const taken = v128.and(partial, v128.or(vacant, v128.and(akin, isZero(v128.and(open, masks)))));

  // An open mask has the piece's samples in its low half, and those of the primitive that stands for it in the high.
  const follows = isZero(v128.and(taken, v128.or(vacant, i32x4.splat(CENTRAL_SAMPLE))));
  const covered = v128.or(open, taken);
  const merged = v128.bitselect(covered, i32x4.shl(masks, 16), v128.or(follows, full));
  const pieceDepths = v128.bitselect(openDepths, depths, follows);
  const pieceSurfaces = v128.bitselect(v128.load(surfacesAt), ownSurfaces, follows);
  const done = i32x4.eq(v128.and(covered, full), full);
  v128.store(openAt, v128.andnot(merged, done));
  v128.store(kindsAt, v128.bitselect(openKinds, ownKinds, follows));
  v128.store(openDepthsAt, pieceDepths);
  v128.store(surfacesAt, pieceSurfaces);

  const offered = v128.or(v128.and(depths, whole), v128.and(pieceDepths, done));
  const surfaces = v128.bitselect(pieceSurfaces, ownSurfaces, done);
  const shown = v128.load(pixelsAt);
  const bare = v128.and(done, i32x4.eq(shown, v128.load32_splat(addressOf(s), offsetof<Sweep>('surfacesStart'))));
  v128.store(depthsAt, i32x4.max_s(offered, before));
  v128.store(pixelsAt, v128.bitselect(surfaces, shown, v128.or(bare, i32x4.gt_s(offered, before))));
  return v128.xor(partial, taken);
}

function listTheRest(s: Sweep, quad: Quad): void {
  let lanes = ~i32x4.bitmask(isZero(quad.masks)) & 15;
  do {
    const lane = <usize>(ctz(lanes) << 2);
    const mask = load<u32>(addressOf(quad) + lane, offsetof<Quad>('masks'));
    addToList(s, quad.at + lane, quad.surface, mask, load<f32>(addressOf(quad) + lane, offsetof<Quad>('depths')));
    lanes &= lanes - 1;
  } while (lanes);
}

/** Paints the quads that wait, in order. */
export function paintQuads(s: Sweep): void {
  const end = quadsEnd(s);
  let address = area(s, QUADS);
  if (address === end) return;
  s.quadBytes = 0;
  do {
    const quad = changetype<Quad>(address);
    const rest = merge(s, quad);
    if (v128.any_true(rest)) {
      quad.masks = rest;
      listTheRest(s, quad);
    }
    address += QUAD_BYTES;
  } while (address < end);
}

/** Where the next quad goes. @inline */
export function quadsEnd(s: Sweep): usize {
  return area(s, QUADS) + s.quadBytes;
}

/** Lets the quads up to `end` wait for painting. Returns whether there are new ones. @inline */
export function keepQuads(s: Sweep, end: usize): bool {
  const before = s.quadBytes;
  s.quadBytes = end - area(s, QUADS);
  return s.quadBytes !== before;
}
