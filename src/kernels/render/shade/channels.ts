// Shading is a chain of stages over a batch: neighbouring pixels of one actor. Stages hand each other
// channels, with one number for each pixel, and work on four pixels at a time whatever their polygons.
import { area, CHANNEL_BYTES, CHANNELS } from '../scratch';
import { Surface, Sweep } from '../sweep';

export const NORMAL_X: usize = 0;
export const NORMAL_Y: usize = 1 * CHANNEL_BYTES;
export const NORMAL_Z: usize = 2 * CHANNEL_BYTES;
export const U: usize = 3 * CHANNEL_BYTES;
export const V: usize = 4 * CHANNEL_BYTES;
/** The square of a pixel's longer side, in texels. */
export const FOOTPRINT: usize = 5 * CHANNEL_BYTES;
/** The address of each pixel's upper pair of texels, and its weights as pairs of i16. */
export const UPPER_TEXELS: usize = 6 * CHANNEL_BYTES;
export const WEIGHT_DOWN: usize = 7 * CHANNEL_BYTES;
export const WEIGHT_ACROSS: usize = 8 * CHANNEL_BYTES;
/** RGBA8. */
export const TEXELS: usize = 9 * CHANNEL_BYTES;
/** Light in linear units, and at last the gain that it gives an sRGB value. */
export const RED: usize = 10 * CHANNEL_BYTES;
export const GREEN: usize = 11 * CHANNEL_BYTES;
export const BLUE: usize = 12 * CHANNEL_BYTES;
/** The vertex colours. */
export const TINT_RED: usize = 13 * CHANNEL_BYTES;
export const TINT_GREEN: usize = 14 * CHANNEL_BYTES;
export const TINT_BLUE: usize = 15 * CHANNEL_BYTES;
export const ALPHA: usize = 16 * CHANNEL_BYTES;
/** The place in the world, less the view's origin. */
export const WORLD_X: usize = 17 * CHANNEL_BYTES;
export const WORLD_Y: usize = 18 * CHANNEL_BYTES;
export const WORLD_Z: usize = 19 * CHANNEL_BYTES;
/** How much of one light arrives. */
export const EXPOSURE: usize = 20 * CHANNEL_BYTES;
/** Where finished colours go that are not for the window's own pixels. */
export const SPAN_COLORS: usize = 21 * CHANNEL_BYTES;
/** A pixel's depth as a light sees it. Looking that up borrows the texture's addresses and weights. */
export const LIGHT_DEPTH: usize = 22 * CHANNEL_BYTES;
/** A translucent run's depths, once it is shaded. */
export const SPAN_DEPTHS: usize = LIGHT_DEPTH;
/** u16: the samples that are in shadow. */
export const SHADOW_MASKS: usize = 23 * CHANNEL_BYTES;

/** @inline */
export function channel(s: Sweep, name: usize): usize {
  return area(s, CHANNELS + name);
}

/** Consecutive pixels of one Surface, from (x, y) to the right. It ends where the next Run starts. */
@unmanaged
export class Run {
  /** Its place in a channel, in bytes. */
  start: usize;
  surface: Surface;
  x: f32;
  y: f32;
}

export const RUN_BYTES: usize = offsetof<Run>();

/** @inline */
export function startOf(run: usize): usize {
  return changetype<Run>(run).start;
}
