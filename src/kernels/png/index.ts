// PNG: one band becomes one deflate block that refers to nothing before it.
import { writeBlock } from './block';
import { filterRows } from './filter';
import { findMatches } from './matches';
import { CHANNEL_ORDER, STATE_BYTES } from './symbols';

export { adler32 } from './filter';

export function stateBytes(): usize {
  return STATE_BYTES;
}

/** Writes `rows` × (1 + `width` × `channels`) bytes to `filtered`. */
export function filterBand(
  state: usize,
  pixels: usize,
  strideBytes: usize,
  width: u32,
  rows: u32,
  channels: u32,
  filtered: usize,
): void {
  const order = state + CHANNEL_ORDER;
  for (let index: u32 = 0; index < 16; index++) store<u8>(order + index, (index / channels) * 4 + (index % channels));
  filterRows(pixels, strideBytes, width, rows, channels, order, filtered);
}

/** `sequences` needs a byte for each filtered one and 8 more, and `output` 2 and 512 more. Returns the bytes written. */
export function deflate(
  state: usize,
  filtered: usize,
  length: u32,
  channels: u32,
  sequences: usize,
  output: usize,
): usize {
  findMatches(state, filtered, length, channels, sequences);
  return writeBlock(state, filtered, sequences, output) - output;
}
