// The scanline A-buffer (Carpenter; Barkan and Gordon, section 5.2). A pixel that a primitive covers wholly goes
// through the S-buffer as usual. One that it covers in part gets a piece with a mask of 4×4 samples. Pieces of one
// smooth patch are merged, and go back to the S-buffer once they fill their pixel, so only true edges keep any.
//
// Most pixels never have more than one piece at a time. That open piece is kept in planes like the S-buffer's,
// where four pixels are merged at once without a branch; only further ones go into the pixel's list.
import { Fragment, FULL_MASK } from '../fragments';
import { add, all, least, most, mul, mulAdd, sub } from '../simd';
import { addressOf, Surface, Sweep, takeForWindow } from '../sweep';

/** An opaque fragment that is not shaded yet. Until then the lists are in no order. */
@unmanaged
export class Piece extends Fragment {
  /** The one of the merged primitives that stands for all, and its own mask. */
  surface: Surface;
  ownMask: u32;
  /** Equal for pieces that may merge. */
  kind: u32;
  spare: u32;
}

/** A primitive with this sample, next to the pixel's centre, stands for those that it merges with. */
const CENTRAL_SAMPLE = 1 << 5;
/** Pieces of one patch merge if their depths are within this share, besides what a pixel of slope explains. */
const MERGE_SLACK: f32 = 0.005;

/** How much a surface's depth changes over a pixel. @inline */
export function slopeOf(surface: Surface): f32 {
  return abs(surface.depthPerX) + abs(surface.depthPerY);
}

/** @inline */
export function kindOf(surface: Surface): u32 {
  return <u32>addressOf(surface.actor) + surface.look * 0x9e3779b1;
}

/** Puts a piece at the head of the list of the pixel at offset `at`. @inline */
export function listPiece(s: Sweep, at: usize, surface: Surface, kind: u32, mask: u32, ownMask: u32, depth: i32): void {
  const piece = changetype<Piece>(s.freePieces ? s.freePieces : takeForWindow(s, offsetof<Piece>()));
  if (!addressOf(piece)) return;
  if (s.freePieces) s.freePieces = addressOf(piece.next);
  piece.next = load<Piece | null>(s.fragmentLists + at);
  piece.depth = depth;
  piece.mask = <u16>mask;
  piece.surface = surface;
  piece.ownMask = ownMask;
  piece.kind = kind;
  store<Piece>(s.fragmentLists + at, piece);
}

/** A piece that fills its pixel leaves the list at `link` and takes the depth test. @inline */
function promote(s: Sweep, at: usize, link: usize, piece: Piece): void {
  store<usize>(link, addressOf(piece.next));
  store<usize>(addressOf(piece), s.freePieces, offsetof<Piece>('next'));
  s.freePieces = addressOf(piece);
  if (piece.depth <= load<i32>(s.depths + at)) return;
  store<i32>(s.depths + at, piece.depth);
  store<Surface>(s.pixels + at, piece.surface);
}

/** Adds the samples `mask` of the current primitive to the list of a pixel whose open piece is another's. */
function addToList(s: Sweep, at: usize, mask: u32, depth: f32): void {
  const surface = s.surface;
  const kind = kindOf(surface);
  const tolerance = slopeOf(surface) * 2 + depth * MERGE_SLACK;
  const openMask = <u32>load<u16>(s.openMasks + at);
  let covered = mask | openMask;
  let farthest = min(reinterpret<i32>(depth), openMask ? load<i32>(s.openDepths + at) : i32.MAX_VALUE);
  let merged = false;
  for (let link = s.fragmentLists + at; load<usize>(link); link = load<usize>(link)) {
    const piece = load<Piece>(link);
    if (
      piece.kind === kind &&
      !merged &&
      !(piece.mask & mask) &&
      abs(reinterpret<f32>(piece.depth) - depth) <= tolerance
    ) {
      merged = true;
      const central = (mask & CENTRAL_SAMPLE) !== 0;
      piece.surface = select<Surface>(surface, piece.surface, central);
      piece.ownMask = select(mask, piece.ownMask, central);
      piece.depth = select(reinterpret<i32>(depth), piece.depth, central);
      piece.mask |= <u16>mask;
      if (piece.mask === FULL_MASK) {
        promote(s, at, link, piece);
        return;
      }
    }
    covered |= piece.mask;
    farthest = min(farthest, piece.depth);
  }
  if (!merged) listPiece(s, at, surface, kind, mask, mask, reinterpret<i32>(depth));
  // Pieces that fill a pixel between them hide what is behind them all, which keeps culling alive along creases.
  if (covered === FULL_MASK && farthest > load<i32>(s.depths + at)) {
    store<i32>(s.depths + at, farthest);
    store<usize>(s.pixels + at, s.surfacesStart);
  }
}

/** What `coverFour` needs of the current primitive, in every lane. */
@unmanaged
export class Brush {
  surfaces: v128;
  kinds: v128;
  nearest: v128;
  bias: v128;
  slope: v128;
  /** The lanes that were left for the lists. */
  masks: v128;
  depths: v128;
}

/** @inline */
export function loadBrush(s: Sweep, brush: Brush): void {
  brush.surfaces = i32x4.splat(<i32>addressOf(s.surface));
  brush.kinds = i32x4.splat(kindOf(s.surface));
  brush.nearest = all(s.nearest);
  brush.bias = i32x4.splat(s.sighting.actor.depthBias);
  brush.slope = all(slopeOf(s.surface));
}

/** @inline */
function isZero(value: v128): v128 {
  return i32x4.eq(value, i32x4.splat(0));
}

/** Offers four pixels, from offset `at`, to the current opaque primitive, whose plane has these depths at their centres. */
export function coverFour(s: Sweep, brush: Brush, at: usize, masks: v128, plane: v128): void {
  const before = v128.load(s.depths + at);
  const reach = i32x4.add(least(brush.nearest, mulAdd(brush.slope, all(0.375), plane)), brush.bias);
  const live = v128.andnot(i32x4.gt_s(reach, before), isZero(masks));
  if (!v128.any_true(live)) return;
  s.painted = 1;

  const full = i32x4.splat(FULL_MASK);
  const depths = i32x4.add(most(all(0), least(brush.nearest, plane)), brush.bias);
  const whole = i32x4.eq(masks, full);
  const partial = v128.andnot(live, whole);
  const open = v128.load(s.openMasks + at);
  const openDepths = v128.load(s.openDepths + at);
  const vacant = isZero(v128.or(open, v128.load(s.fragmentLists + at)));
  const close = f32x4.le(
    f32x4.abs(sub(openDepths, depths)),
    add(add(brush.slope, brush.slope), mul(depths, all(MERGE_SLACK))),
  );
  const akin = v128.andnot(i32x4.eq(v128.load(s.openKinds + at), brush.kinds), isZero(open));
  const taken = v128.and(partial, v128.or(vacant, v128.and(v128.and(akin, close), isZero(v128.and(open, masks)))));

  // An open mask has the piece's samples in its low half, and those of the primitive that stands for it in the high.
  const leads = v128.and(taken, v128.or(vacant, i32x4.shr_s(i32x4.shl(masks, 31 - ctz(CENTRAL_SAMPLE)), 31)));
  const merged = v128.bitselect(i32x4.shl(masks, 16), v128.or(open, v128.and(masks, taken)), i32x4.shl(leads, 16));
  const pieceDepths = v128.bitselect(depths, openDepths, leads);
  const pieceSurfaces = v128.bitselect(brush.surfaces, v128.load(s.openSurfaces + at), leads);
  const done = i32x4.eq(v128.and(merged, full), full);
  v128.store(s.openMasks + at, v128.andnot(merged, done));
  v128.store(s.openKinds + at, v128.bitselect(brush.kinds, v128.load(s.openKinds + at), leads));
  v128.store(s.openDepths + at, pieceDepths);
  v128.store(s.openSurfaces + at, pieceSurfaces);

  const offered = v128.or(v128.and(depths, whole), v128.and(pieceDepths, done));
  const surfaces = v128.bitselect(pieceSurfaces, brush.surfaces, done);
  v128.store(s.depths + at, i32x4.max_s(offered, before));
  v128.store(s.pixels + at, v128.bitselect(surfaces, v128.load(s.pixels + at), i32x4.gt_s(offered, before)));

  let left = i32x4.bitmask(v128.andnot(partial, taken));
  if (!left) return;
  brush.masks = masks;
  brush.depths = depths;
  do {
    const lane = addressOf(brush) + (ctz(left) << 2);
    addToList(
      s,
      at + (ctz(left) << 2),
      load<u32>(lane, offsetof<Brush>('masks')),
      load<f32>(lane, offsetof<Brush>('depths')),
    );
    left &= left - 1;
  } while (left);
}
