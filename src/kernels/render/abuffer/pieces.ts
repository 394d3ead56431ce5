// The scanline A-buffer (Carpenter; Barkan and Gordon, section 5.2). A pixel that a primitive covers wholly goes
// through the S-buffer as usual. One that it covers in part gets a piece with a mask of 4×4 samples. Pieces of one
// smooth patch are merged, and go back to the S-buffer once they fill their pixel, so only true edges keep any.
//
// Most pixels never have more than one piece at a time. That open piece is kept in planes like the S-buffer's,
// where quads.ts merges four pixels at once; only further ones go into the pixel's list.
import { Fragment, FULL_MASK } from '../fragments';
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
export const CENTRAL_SAMPLE = 1 << 5;
/** Pieces of one patch merge if their depths are within this share, besides what a pixel of slope explains. */
export const MERGE_SLACK: f32 = 0.005;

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
  // A depth with no surface was set by the pixel's pieces together, and this one may have been among them.
  if (piece.depth <= load<i32>(s.depths + at) && load<usize>(s.pixels + at) !== s.surfacesStart) return;
  store<i32>(s.depths + at, max(piece.depth, load<i32>(s.depths + at)));
  store<Surface>(s.pixels + at, piece.surface);
}

/** Adds the samples `mask` of a surface to the list of a pixel whose open piece is another's. @inline */
export function addToList(s: Sweep, at: usize, surface: Surface, mask: u32, depth: f32): void {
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
