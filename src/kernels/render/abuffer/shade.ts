// Shades the pieces that have kept samples, which makes them fragments like those of a translucent surface.
import { linkFragment } from '../fragments';
import { area, EDGE_PIXELS, RUNS, WAITING_PIECES } from '../scratch';
import { channel, RUN_BYTES, Run, SPAN_COLORS } from '../shade/channels';
import { setRun, shadeRuns } from '../shade/runs';
import { addressOf, MAX_COLUMNS, pixelOffset, Sweep, shaderOf } from '../sweep';
import { Piece } from './pieces';

/** The mean place of a mask's samples along one axis, from the pixel's centre; `odd` and `late` pick that axis. @inline */
function centroidOf(mask: u32, odd: u32, late: u32): f32 {
  return (<f32>(popcnt(mask & odd) + 2 * popcnt(mask & late)) * 0.25) / <f32>popcnt(mask) - 0.375;
}

/** @inline */
function finish(s: Sweep, at: usize, piece: Piece, color: u32): void {
  piece.color = color;
  piece.depth = max(piece.depth, load<i32>(s.depths + at));
  piece.blendsEncoded = false;
  linkFragment(s, at, piece);
}

/** Makes a piece the run with this number. It is shaded amid its own samples, so never outside its polygon. @inline */
function queue(s: Sweep, index: i32, piece: Piece, x: i32, y: i32): void {
  const atX = <f32>x + centroidOf(piece.ownMask, 0xaaaa, 0xcccc);
  const atY = <f32>y + centroidOf(piece.ownMask, 0xf0f0, 0xff00);
  setRun(area(s, RUNS) + index * RUN_BYTES, index << 2, piece.surface, atX, atY);
  store<Piece>(area(s, WAITING_PIECES) + (index << 3), piece);
  store<usize>(area(s, WAITING_PIECES) + (index << 3), pixelOffset(s, x, y), 4);
}

function flush(s: Sweep, count: i32): void {
  const end = area(s, RUNS) + count * RUN_BYTES;
  changetype<Run>(end).start = count << 2;
  shadeRuns(s, end, channel(s, SPAN_COLORS));
  for (let index = 0; index < count; index++) {
    const waiting = area(s, WAITING_PIECES) + (index << 3);
    finish(s, load<usize>(waiting, 4), load<Piece>(waiting), load<u32>(channel(s, SPAN_COLORS) + (index << 2)));
  }
}

/** Runs after `settlePieces`. */
export function shadePieces(s: Sweep): void {
  let count = 0;
  for (let pixel = area(s, EDGE_PIXELS); pixel < s.edgePixelsEnd; pixel += 8) {
    const at = pixelOffset(s, load<i32>(pixel), load<i32>(pixel, 4));
    let next = load<Piece>(s.fragmentLists + at);
    store<usize>(s.fragmentLists + at, 0);
    while (addressOf(next)) {
      const piece = next;
      next = changetype<Piece>(piece.next);
      if (!piece.mask) continue;
      if (shaderOf(piece.surface)) queue(s, count++, piece, load<i32>(pixel), load<i32>(pixel, 4));
      else finish(s, at, piece, piece.surface.look);
    }
    // A pixel has at most 16 pieces, one for each sample.
    if (count <= MAX_COLUMNS - 16) continue;
    flush(s, count);
    count = 0;
  }
  flush(s, count);
}
