// The A-buffer's fast path. A primitive is first listed as quads, four pixels of a row with their masks, and these
// are then merged into the pixels' open pieces. Neither loop has a branch that depends on a pixel.
import { FULL_MASK } from '../fragments';
import { area, QUADS } from '../scratch';
import { add, all, least, most, mulAdd, sub } from '../simd';
import { addressOf, Sweep } from '../sweep';
import { addToList, CENTRAL_SAMPLE, kindOf, MERGE_SLACK, slopeOf } from './pieces';

@unmanaged
class Quad {
  /** 0 for a pixel that is hidden or not covered. */
  masks: v128;
  depths: v128;
  /** The first pixel's offset in the planes. */
  at: usize;
}

const QUAD_BYTES: usize = 48;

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
  quad.at = at;
  return end + QUAD_BYTES * usize(v128.any_true(live));
}

/** Merges a quad into the open pieces, and leaves in it the pixels whose open piece is another's. @inline */
function merge(s: Sweep, quad: Quad, ownSurfaces: v128, ownKinds: v128, twoSlopes: v128): void {
  const at = quad.at;
  const masks = quad.masks;
  const depths = quad.depths;
  const full = i32x4.splat(FULL_MASK);
  const whole = i32x4.eq(masks, full);
  const partial = v128.not(v128.or(isZero(masks), whole));
  const open = v128.load(s.openMasks + at);
  const openDepths = v128.load(s.openDepths + at);
  const openKinds = v128.load(s.openKinds + at);
  const vacant = isZero(v128.or(open, v128.load(s.fragmentLists + at)));
  const close = f32x4.le(f32x4.abs(sub(openDepths, depths)), mulAdd(depths, all(MERGE_SLACK), twoSlopes));
  const akin = v128.andnot(v128.and(i32x4.eq(openKinds, ownKinds), close), isZero(open));
  const taken = v128.and(partial, v128.or(vacant, v128.and(akin, isZero(v128.and(open, masks)))));
  quad.masks = v128.andnot(v128.and(masks, partial), taken);

  // An open mask has the piece's samples in its low half, and those of the primitive that stands for it in the high.
  const leads = v128.and(taken, v128.or(vacant, i32x4.shr_s(i32x4.shl(masks, 31 - ctz(CENTRAL_SAMPLE)), 31)));
  const merged = v128.bitselect(i32x4.shl(masks, 16), v128.or(open, v128.and(masks, taken)), i32x4.shl(leads, 16));
  const pieceDepths = v128.bitselect(depths, openDepths, leads);
  const pieceSurfaces = v128.bitselect(ownSurfaces, v128.load(s.openSurfaces + at), leads);
  const done = i32x4.eq(v128.and(merged, full), full);
  v128.store(s.openMasks + at, v128.andnot(merged, done));
  v128.store(s.openKinds + at, v128.bitselect(ownKinds, openKinds, leads));
  v128.store(s.openDepths + at, pieceDepths);
  v128.store(s.openSurfaces + at, pieceSurfaces);

  const before = v128.load(s.depths + at);
  const offered = v128.or(v128.and(depths, whole), v128.and(pieceDepths, done));
  const surfaces = v128.bitselect(pieceSurfaces, ownSurfaces, done);
  v128.store(s.depths + at, i32x4.max_s(offered, before));
  const shown = v128.load(s.pixels + at);
  const bare = v128.and(done, i32x4.eq(shown, i32x4.splat(<i32>s.surfacesStart)));
  v128.store(s.pixels + at, v128.bitselect(surfaces, shown, v128.or(bare, i32x4.gt_s(offered, before))));
}

function listTheRest(s: Sweep, end: usize): void {
  for (let quad = area(s, QUADS); quad < end; quad += QUAD_BYTES) {
    for (let lanes = ~i32x4.bitmask(isZero(changetype<Quad>(quad).masks)) & 15; lanes; lanes &= lanes - 1) {
      const lane = <usize>(ctz(lanes) << 2);
      const mask = load<u32>(quad + lane, offsetof<Quad>('masks'));
      addToList(s, changetype<Quad>(quad).at + lane, mask, load<f32>(quad + lane, offsetof<Quad>('depths')));
    }
  }
}

/** Paints the quads from QUADS to `end` with the current primitive, which is opaque. */
export function paintQuads(s: Sweep, end: usize): void {
  let quad = area(s, QUADS);
  if (quad === end) return;
  s.painted = 1;
  const surfaces = i32x4.splat(<i32>addressOf(s.surface));
  const kinds = i32x4.splat(kindOf(s.surface));
  const slope = all(slopeOf(s.surface));
  let rest = i32x4.splat(0);
  do {
    merge(s, changetype<Quad>(quad), surfaces, kinds, add(slope, slope));
    rest = v128.or(rest, changetype<Quad>(quad).masks);
    quad += QUAD_BYTES;
  } while (quad < end);
  if (v128.any_true(rest)) listTheRest(s, end);
}
