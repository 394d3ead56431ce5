// The scanline A-buffer (Carpenter; Barkan and Gordon, section 5.2). A pixel that a primitive covers wholly goes
// through the S-buffer as usual. One that it covers in part gets a piece with a mask of 4×4 samples. Pieces of one
// smooth patch are merged, and go back to the S-buffer once they fill their pixel, so only true edges keep a list.
import { Fragment, FULL_MASK } from '../fragments';
import { addressOf, Surface, Sweep, takeForWindow } from '../sweep';

/** An opaque fragment that is not shaded yet. Until then the lists are in no order. */
@unmanaged
export class Piece extends Fragment {
  /** Of the merged primitives, the one that covers most, and its own mask. */
  surface: Surface;
  ownMask: u32;
  /** Its surface's actor and look, which must be equal for a merge. */
  kind: u64;
}

/** The largest gap in depth within one patch, besides what the slopes explain, in units of the last place. */
const MERGE_SLACK_ULPS = 64;

/** How much a surface's depth changes over a pixel, in units of the last place of `depth`. @inline */
export function depthSpread(surface: Surface, depth: i32): i32 {
  return reinterpret<i32>(reinterpret<f32>(depth) + abs(surface.depthPerX) + abs(surface.depthPerY)) - depth;
}

/** @inline */
function takePiece(s: Sweep): Piece {
  const free = s.freePieces;
  if (!free) return changetype<Piece>(takeForWindow(s, offsetof<Piece>()));
  s.freePieces = load<usize>(free, offsetof<Piece>('next'));
  return changetype<Piece>(free);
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

/** Adds the samples `mask` of the current primitive to the pixel at offset `at`, where its depth is `depth`. @inline */
export function addPiece(s: Sweep, at: usize, mask: u32, depth: i32, spread: i32): void {
  const surface = s.surface;
  const kind = load<u64>(addressOf(surface), offsetof<Surface>('actor'));
  let covered = mask;
  let farthest = depth;
  let merged = false;
  for (let link = s.fragmentLists + at; load<usize>(link); link = load<usize>(link)) {
    const piece = load<Piece>(link);
    if (
      !merged &&
      piece.kind === kind &&
      !(piece.mask & mask) &&
      abs(piece.depth - depth) <= spread + depthSpread(piece.surface, piece.depth) + MERGE_SLACK_ULPS
    ) {
      merged = true;
      const larger = popcnt(mask) > popcnt(piece.ownMask);
      piece.surface = select<Surface>(surface, piece.surface, larger);
      piece.ownMask = select(mask, piece.ownMask, larger);
      piece.depth = select(depth, piece.depth, larger);
      piece.mask |= <u16>mask;
      if (piece.mask === FULL_MASK) {
        promote(s, at, link, piece);
        return;
      }
    }
    covered |= piece.mask;
    farthest = min(farthest, piece.depth);
  }
  if (!merged) {
    const piece = takePiece(s);
    if (!addressOf(piece)) return;
    piece.next = load<Piece | null>(s.fragmentLists + at);
    piece.depth = depth;
    piece.mask = <u16>mask;
    piece.surface = surface;
    piece.ownMask = mask;
    piece.kind = kind;
    store<Piece>(s.fragmentLists + at, piece);
  }
  // Pieces that fill a pixel between them hide what is behind them all, which keeps culling alive along creases.
  if (covered === FULL_MASK && farthest > load<i32>(s.depths + at)) {
    store<i32>(s.depths + at, farthest);
    store<usize>(s.pixels + at, s.surfacesStart);
  }
}

/** Offers the samples `mask` of one pixel to the current opaque primitive. @inline */
export function coverPixel(s: Sweep, at: usize, mask: u32, plane: f32, nearest: i32, bias: i32): void {
  const depth = min(max(reinterpret<i32>(plane), 0), nearest) + bias;
  const before = load<i32>(s.depths + at);
  if (mask === FULL_MASK) {
    if (depth <= before) return;
    store<i32>(s.depths + at, depth);
    store<Surface>(s.pixels + at, s.surface);
  } else {
    const spread = depthSpread(s.surface, depth);
    if (!mask || min(depth + (spread >> 1), nearest + bias) <= before) return;
    addPiece(s, at, mask, depth, spread);
  }
  s.painted = 1;
}
