// The fixed-size work areas that follow the Sweep record in memory, as byte offsets from it.
import { addressOf, MAX_COLUMNS, MAX_ROWS, Sweep } from './sweep';

/** One number for each pixel of a row. The slack takes vector overruns and keeps channels in different cache sets. */
export const CHANNEL_BYTES: usize = MAX_COLUMNS * 4 + 320;
export const CHANNEL_COUNT = 19;

/** A cluster's vertices on the screen: x, y, depth and 1/w. */
export const SCREEN_VERTICES: usize = 512;
/** For each vertex of a cluster that needs clipping, the planes it is outside of. */
export const OUTCODES: usize = SCREEN_VERTICES + 256 * 16;
/** The words of the triangles that survive culling. */
export const SURVIVORS: usize = OUTCODES + 256;
/** The set-up of four triangles, side by side. */
export const SETUP: usize = SURVIVORS + 272 * 4;
/** A product of matrices, in f64. */
export const MATRIX: usize = SETUP + 704;
/** The runs of one row. */
export const RUNS: usize = MATRIX + 128;
export const CHANNELS: usize = RUNS + (MAX_COLUMNS + 32) * 16;

/** The walls' flags, on a grid up to four times finer than the window: a winding, and a bit that it is set. */
export const FLAG_ROW_SAMPLES: usize = MAX_COLUMNS * 4 + 64;
export const WINDINGS: usize = CHANNELS + CHANNEL_BYTES * CHANNEL_COUNT;
export const FLAGS: usize = WINDINGS + FLAG_ROW_SAMPLES * 2 * MAX_ROWS * 4;

/** The coverage masks of one row of one primitive. */
export const MASKS: usize = FLAGS + (FLAG_ROW_SAMPLES / 8) * MAX_ROWS * 4;

export const SWEEP_BYTES: usize = MASKS + CHANNEL_BYTES;

/** @inline */
export function area(s: Sweep, offset: usize): usize {
  return addressOf(s) + offset;
}
