// Settles the pixels that the A-buffer has left in pieces: each sample goes to its nearest surface.
import { FULL_MASK, occupied } from '../fragments';
import { rowDepth } from '../scan/basis';
import { area, EDGE_PIXELS, MATRIX } from '../scratch';
import { add, all, mulAdd } from '../simd';
import { addressOf, DepthPlane, pixelOffset, Surface, Sweep } from '../sweep';
import { listPiece, Piece, slopeOf } from './pieces';

/** Scratch for one piece: its depths at the four rows of samples. */
const SAMPLE_BYTES: usize = 64;

/** @inline */
function storeRow(at: usize, row: i32, depths: v128, bias: v128, masks: v128): void {
  const bits = i32x4.shl(i32x4(1, 2, 4, 8), row << 2);
  const covered = i32x4.eq(v128.and(masks, bits), bits);
  v128.store(at + (row << 4), v128.and(i32x4.max_s(i32x4.add(depths, bias), i32x4.splat(1)), covered));
}

/** Stores a surface's depths at the samples of the pixel (x, y); 0 at those outside `mask`. @inline */
function storeSamples(at: usize, surface: Surface, x: i32, y: i32, mask: u32): void {
  const bias = surface.actor.depthBias;
  const plane = changetype<DepthPlane>(bias ? addressOf(surface.actor) : addressOf(surface));
  const xs = add(all(<f32>x - plane.originX), f32x4(-0.375, -0.125, 0.125, 0.375));
  const top = mulAdd(all(plane.depthPerX), xs, rowDepth(plane, <f32>y - 0.375));
  const step = all(plane.depthPerY * 0.25);
  storeRow(at, 0, top, i32x4.splat(bias), i32x4.splat(mask));
  storeRow(at, 1, add(top, step), i32x4.splat(bias), i32x4.splat(mask));
  storeRow(at, 2, add(add(top, step), step), i32x4.splat(bias), i32x4.splat(mask));
  storeRow(at, 3, mulAdd(step, all(3), top), i32x4.splat(bias), i32x4.splat(mask));
}

/** @inline */
function keepNearer(nearest: usize, samples: usize, offset: usize): v128 {
  const before = v128.load(nearest + offset);
  v128.store(nearest + offset, i32x4.max_s(before, v128.load(samples + offset)));
  return i32x4.gt_s(v128.load(samples + offset), before);
}

/** Takes from each piece the samples at which another piece, or the pixel's whole surface, is nearer. */
function compareSamples(s: Sweep, list: Piece, whole: Surface, x: i32, y: i32): void {
  const nearest = area(s, MATRIX);
  const samples = nearest + SAMPLE_BYTES;
  if (addressOf(whole) === s.surfacesStart) storeSamples(nearest, list.surface, x, y, 0);
  else storeSamples(nearest, whole, x, y, FULL_MASK);
  let claimed = 0;
  for (let piece = list; addressOf(piece); piece = changetype<Piece>(piece.next)) {
    storeSamples(samples, piece.surface, x, y, piece.mask);
    const early = i16x8.narrow_i32x4_s(keepNearer(nearest, samples, 0), keepNearer(nearest, samples, 16));
    const late = i16x8.narrow_i32x4_s(keepNearer(nearest, samples, 32), keepNearer(nearest, samples, 48));
    const won = i8x16.bitmask(i8x16.narrow_i16x8_s(early, late));
    piece.mask = <u16>won;
    if (won & claimed) {
      for (let earlier = list; earlier !== piece; earlier = changetype<Piece>(earlier.next)) earlier.mask &= <u16>~won;
    }
    claimed |= won;
  }
}

/**
 * Drops the pieces that are clearly behind what covers the pixel. Returns whether the others share no sample and
 * are all clearly in front of its whole surface, as along most edges.
 * @inline
 */
function dropHidden(s: Sweep, at: usize, whole: Surface): bool {
  const depth = load<f32>(s.depths + at);
  const hasWhole = addressOf(whole) !== s.surfacesStart;
  const wholeSlope: f32 = hasWhole ? slopeOf(whole) : 0;
  let covered = 0;
  let plain = true;
  for (let link = s.fragmentLists + at; load<usize>(link); ) {
    const piece = load<Piece>(link);
    const gap = reinterpret<f32>(piece.depth) - depth;
    const doubt = (slopeOf(piece.surface) + wholeSlope) * 0.375;
    if (hasWhole && gap < -doubt) {
      store<usize>(link, addressOf(piece.next));
      continue;
    }
    if (piece.mask & covered || (hasWhole && gap <= doubt)) plain = false;
    covered |= piece.mask;
    link = addressOf(piece);
  }
  return plain;
}

/** @inline */
function settlePixel(s: Sweep, x: i32, y: i32): void {
  const at = pixelOffset(s, x, y);
  const open = load<u32>(s.openMasks + at);
  store<u32>(s.openMasks + at, 0);
  if (open) listPiece(s, at, load<Surface>(s.openSurfaces + at), 0, open, open >> 16, load<i32>(s.openDepths + at));
  if (s.overflow) return;
  const whole = load<Surface>(s.pixels + at);
  const plain = dropHidden(s, at, whole);
  const list = load<Piece>(s.fragmentLists + at);
  if (!addressOf(list)) return;
  if (!plain) compareSamples(s, list, whole, x, y);

  let covered = 0;
  let largest = list;
  for (let piece = list; addressOf(piece); piece = changetype<Piece>(piece.next)) {
    covered |= piece.mask;
    largest = select<Piece>(piece, largest, popcnt(<u32>piece.mask) > popcnt(<u32>largest.mask));
  }
  // If the pieces leave nothing of the whole surface, the largest takes its place and is shaded with the row.
  if (covered !== FULL_MASK) return;
  store<Surface>(s.pixels + at, largest.surface);
  store<i32>(s.depths + at, max(largest.depth, 1));
  largest.mask = 0;
}

/** Lists the pixels that have pieces at EDGE_PIXELS, each as its x and y. Returns the list's end. */
function findEdgePixels(s: Sweep): usize {
  let next = area(s, EDGE_PIXELS);
  for (let y = s.top; y < s.bottom; y++) {
    let lists = s.fragmentLists + pixelOffset(s, s.left, y);
    const toMasks = s.openMasks - s.fragmentLists;
    let x = s.left;
    do {
      let bits = occupied(lists) | occupied(lists + toMasks);
      for (; bits; bits &= bits - 1) {
        store<i32>(next, x + ctz(bits));
        store<i32>(next, y, 4);
        next += 8;
      }
      lists += 64;
      x += 16;
    } while (x < s.right);
  }
  return next;
}

/** Runs between visibility and shading, also after an overflow: it is what leaves the open masks empty. */
export function settlePieces(s: Sweep): void {
  s.edgePixelsEnd = findEdgePixels(s);
  for (let pixel = area(s, EDGE_PIXELS); pixel < s.edgePixelsEnd; pixel += 8)
    settlePixel(s, load<i32>(pixel), load<i32>(pixel, 4));
}
