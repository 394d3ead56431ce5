// Turns the A-buffer's pieces into fragments: gives each sample to its nearest surface, then shades what is left.
import { FULL_MASK, linkFragment } from '../fragments';
import { area, RUNS, WAITING_PIECES } from '../scratch';
import { channel, RUN_BYTES, Run, SPAN_COLORS } from '../shade/channels';
import { setRun, shadeRuns } from '../shade/runs';
import { add, all, mul, mulAdd } from '../simd';
import { addressOf, DepthPlane, MAX_COLUMNS, pixelOffset, Surface, Sweep } from '../sweep';
import { depthSpread, Piece } from './pieces';

/** A surface's depths at one of the four sample rows of the pixel (x, y); 0 at the samples outside `mask`. @inline */
function sampleDepths(surface: Surface, x: i32, y: i32, row: i32, mask: u32): v128 {
  const bias = surface.actor.depthBias;
  const plane = changetype<DepthPlane>(bias ? addressOf(surface.actor) : addressOf(surface));
  const base = all(plane.depthPerY * (<f32>y + <f32>row * 0.25 - 0.375 - plane.originY) + plane.depth);
  const xs = add(all(<f32>x - plane.originX), f32x4(-0.375, -0.125, 0.125, 0.375));
  const depths = i32x4.max_s(i32x4.add(mulAdd(all(plane.depthPerX), xs, base), i32x4.splat(bias)), i32x4.splat(1));
  const bits = i32x4(1, 2, 4, 8);
  return v128.and(depths, i32x4.eq(v128.and(i32x4.splat(mask >> (row << 2)), bits), bits));
}

/** Takes from each piece the samples at which another piece, or the pixel's whole surface, is nearer. */
function compareSamples(list: Piece, whole: Surface, hasWhole: bool, x: i32, y: i32): void {
  for (let row = 0; row < 4; row++) {
    let nearest = hasWhole ? sampleDepths(whole, x, y, row, FULL_MASK) : i32x4.splat(0);
    for (let piece = list; addressOf(piece); piece = changetype<Piece>(piece.next)) {
      if (!((<i32>piece.mask >> (row << 2)) & 15)) continue;
      const depths = sampleDepths(piece.surface, x, y, row, piece.mask);
      const won = i32x4.bitmask(i32x4.gt_s(depths, nearest)) << (row << 2);
      nearest = i32x4.max_s(nearest, depths);
      const kept = won | ~(15 << (row << 2));
      piece.mask &= <u16>kept;
      for (let earlier = list; earlier !== piece; earlier = changetype<Piece>(earlier.next)) earlier.mask &= <u16>~won;
    }
  }
}

/** Whether the pieces share no sample and are all clearly in front of the whole surface, as along most edges. @inline */
function isPlain(list: Piece, wholeNearest: i32): bool {
  let covered = 0;
  for (let piece = list; addressOf(piece); piece = changetype<Piece>(piece.next)) {
    if (piece.mask & covered || (wholeNearest && piece.depth - depthSpread(piece.surface, piece.depth) <= wholeNearest))
      return false;
    covered |= piece.mask;
  }
  return true;
}

function settlePixel(s: Sweep, x: i32, y: i32): void {
  const at = pixelOffset(s, x, y);
  const list = load<Piece>(s.fragmentLists + at);
  const whole = load<Surface>(s.pixels + at);
  const hasWhole = addressOf(whole) !== s.surfacesStart;
  const depth = load<i32>(s.depths + at);
  if (!isPlain(list, hasWhole ? depth + depthSpread(whole, depth) : 0)) compareSamples(list, whole, hasWhole, x, y);

  let covered = 0;
  let largest = list;
  for (let piece = list; addressOf(piece); piece = changetype<Piece>(piece.next)) {
    covered |= piece.mask;
    if (popcnt(<u32>piece.mask) > popcnt(<u32>largest.mask)) largest = piece;
  }
  // If the pieces leave nothing of the whole surface, the largest takes its place and is shaded with the row.
  if (covered !== FULL_MASK) return;
  store<Surface>(s.pixels + at, largest.surface);
  store<i32>(s.depths + at, max(largest.depth, 1));
  largest.mask = 0;
}

/** The next column from `x` on whose pixel has a list, or the window's right edge. @inline */
function nextListed(s: Sweep, from: i32, y: i32): i32 {
  for (let x = from; x < s.right; x += 4) {
    const empty = i32x4.bitmask(i32x4.eq(v128.load(s.fragmentLists + pixelOffset(s, x, y)), i32x4.splat(0)));
    if (empty !== 15) return min(x + ctz(~empty), s.right);
  }
  return s.right;
}

/** Runs between visibility and shading. */
export function settlePieces(s: Sweep): void {
  for (let y = s.top; y < s.bottom; y++) {
    for (let x = nextListed(s, s.left, y); x < s.right; x = nextListed(s, x + 1, y)) settlePixel(s, x, y);
  }
}

/** Where a piece is shaded, from its pixel's centre: the mean of its own samples, so never outside its polygon. @inline */
function centroidOf(mask: u32): v128 {
  const x = popcnt(mask & 0xaaaa) + 2 * popcnt(mask & 0xcccc);
  const y = popcnt(mask & 0xf0f0) + 2 * popcnt(mask & 0xff00);
  return add(mul(f32x4(<f32>x, <f32>y, 0, 0), all(0.25 / <f32>popcnt(mask))), all(-0.375));
}

/** Shades the waiting pieces, each a run of one pixel, and links them into their lists as fragments. */
function flush(s: Sweep, count: i32): void {
  const end = area(s, RUNS) + count * RUN_BYTES;
  changetype<Run>(end).start = count << 2;
  shadeRuns(s, end, channel(s, SPAN_COLORS));
  for (let index = 0; index < count; index++) {
    const piece = load<Piece>(area(s, WAITING_PIECES) + (index << 3));
    const at = load<usize>(area(s, WAITING_PIECES) + (index << 3), 4);
    piece.color = load<u32>(channel(s, SPAN_COLORS) + (index << 2));
    piece.depth = max(piece.depth, load<i32>(s.depths + at));
    piece.blendsEncoded = false;
    linkFragment(s, at, piece);
  }
}

/** Runs after `settlePieces`. */
export function shadePieces(s: Sweep): void {
  let count = 0;
  for (let y = s.top; y < s.bottom; y++) {
    for (let x = nextListed(s, s.left, y); x < s.right; x = nextListed(s, x + 1, y)) {
      const at = pixelOffset(s, x, y);
      let piece = load<Piece>(s.fragmentLists + at);
      store<usize>(s.fragmentLists + at, 0);
      for (; addressOf(piece); piece = changetype<Piece>(piece.next)) {
        if (!piece.mask) continue;
        const centroid = centroidOf(piece.ownMask);
        setRun(
          area(s, RUNS) + count * RUN_BYTES,
          count << 2,
          piece.surface,
          <f32>x + f32x4.extract_lane(centroid, 0),
          <f32>y + f32x4.extract_lane(centroid, 1),
        );
        store<Piece>(area(s, WAITING_PIECES) + (count << 3), piece);
        store<usize>(area(s, WAITING_PIECES) + (count << 3), at, 4);
        count++;
      }
      // A pixel has at most 16 pieces, one for each sample.
      if (count <= MAX_COLUMNS - 16) continue;
      flush(s, count);
      count = 0;
    }
  }
  flush(s, count);
}
