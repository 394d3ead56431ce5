// The fixed-size work areas that follow the Sweep record in memory, as byte offsets from it.
import { addressOf, MAX_COLUMNS, MAX_ROWS, Sweep } from './sweep';

/** One number for each pixel of a row. The slack takes vector overruns and keeps channels in different cache sets. */
export const CHANNEL_BYTES: usize = MAX_COLUMNS * 4 + 320;
export const CHANNEL_COUNT = 24;

/** A cluster's vertices on the screen: x, y, depth and 1/w. */
export const SCREEN_VERTICES: usize = (offsetof<Sweep>() + 63) & ~63;
/** For each vertex of a cluster that needs clipping, the planes it is outside of. */
export const OUTCODES: usize = SCREEN_VERTICES + 256 * 16;
/** The words of the triangles that survive culling. */
export const SURVIVORS: usize = OUTCODES + 256;
export const BACK_FACES: usize = SURVIVORS + 272 * 4;
/** The set-up of four triangles, side by side. */
export const SETUP: usize = BACK_FACES + 272 * 4;
/** A product of matrices, in f64. */
export const MATRIX: usize = SETUP + 896;
/** The runs of one row. */
export const RUNS: usize = MATRIX + 128;
export const CHANNELS: usize = RUNS + (MAX_COLUMNS + 32) * 16;

/** The walls' flags, on a grid up to four times finer than the window: a winding, and a bit that it is set. */
export const FLAG_ROW_SAMPLES: usize = MAX_COLUMNS * 4 + 64;
export const WINDINGS: usize = CHANNELS + CHANNEL_BYTES * CHANNEL_COUNT;
export const FLAGS: usize = WINDINGS + FLAG_ROW_SAMPLES * 2 * MAX_ROWS * 4;

/** The spans of a primitive; and those of a shadow on it, or of the polygon that a piece is cut from. At most every other sample starts one. */
const SPAN_LIST_BYTES: usize = (MAX_COLUMNS * 2 + 1) * MAX_ROWS * 4 * 12;
export const SPANS: usize = FLAGS + (FLAG_ROW_SAMPLES / 8) * MAX_ROWS * 4;
export const SPARE_SPANS: usize = SPANS + SPAN_LIST_BYTES;
/** The state of casting shadows onto one receiver. */
export const CASTING: usize = SPARE_SPANS + SPAN_LIST_BYTES;

/**
 * For the A-buffer: one row's masks, the quads, a convex primitive's crossings and its spans of whole pixels, and
 * the pieces that wait for colours.
 */
export const MASKS: usize = CASTING + 1024;
export const QUADS: usize = MASKS + CHANNEL_BYTES;
export const SAMPLE_ROWS: usize = QUADS + (MAX_COLUMNS / 4 + 2) * MAX_ROWS * 64;
export const WHOLE_SPANS: usize = SAMPLE_ROWS + MAX_ROWS * 32;
export const WAITING_PIECES: usize = WHOLE_SPANS + MAX_ROWS * 16;
/** The pixels that have pieces. */
export const EDGE_PIXELS: usize = WAITING_PIECES + CHANNEL_BYTES * 2;

/** For a BSP tree: each sample row's stretch inside a piece's cuts, and its list of samples that are not yet set. */
export const STRETCHES: usize = EDGE_PIXELS + MAX_COLUMNS * MAX_ROWS * 8;
export const UNSET_ROW_BYTES: usize = FLAG_ROW_SAMPLES * 2;
export const UNSET_LISTS: usize = STRETCHES + MAX_ROWS * 4 * 8;

export const SWEEP_BYTES: usize = UNSET_LISTS + UNSET_ROW_BYTES * MAX_ROWS * 4;

/** @inline */
export function area(s: Sweep, offset: usize): usize {
  return addressOf(s) + offset;
}
