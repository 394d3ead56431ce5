// One drawing as one camera sees it, and what has been worked out about it so far.
import { keepZeroed } from './arena';
import { Header, Layer, useDrawing } from './packed';

/** Walls are filed by blocks of 2⁴ rows, which is the height of a band. */
export const BLOCK_SHIFT = 4;

/** A row has 2² scanlines when it is antialiased. Along each of them coverage is exact. */
export const SMOOTH_SHIFT = 2;

/** A stroke thinner than half a pixel gets 2⁴, or it would break up where it runs between the scanlines. */
export const HAIRLINE_SHIFT = 4;

@unmanaged
export class View {
  /** (x, y, 1) in the plane goes to (X·w, Y·w, w) on the screen. */
  xx: f64;
  xy: f64;
  x1: f64;
  yx: f64;
  yy: f64;
  y1: f64;
  wx: f64;
  wy: f64;
  w1: f64;
  width: i32;
  height: i32;
  antialiased: u32;
  drawing: usize;
  layers: usize;
}

/** A layer in one view. It is filled in when the sweep first gets there. */
@unmanaged
export class SeenLayer {
  placed: u32;
  /** The pixels that it may touch; `right` and `bottom` are past the last. */
  left: i32;
  right: i32;
  top: i32;
  bottom: i32;
  /** For each block from the layer's top one down, the first of a list of wall stretches. */
  blocks: usize;
  lineShift: i32;
}

export let view: View = changetype<View>(0);

/** Scanlines in a row of the layer at hand, as a power of two. 0 means no antialiasing. */
export let lineShift: i32 = 0;

export function useLayer(seen: SeenLayer): void {
  lineShift = seen.lineShift;
}

/** The host fills in the matrix. */
export function createView(drawing: usize, width: i32, height: i32, antialiased: bool): View {
  const created = changetype<View>(keepZeroed(offsetof<View>()));
  created.width = width;
  created.height = height;
  created.antialiased = u32(antialiased);
  created.drawing = drawing;
  created.layers = keepZeroed(<u64>changetype<Header>(drawing).layerCount * offsetof<SeenLayer>());
  return created;
}

export function useView(used: View): void {
  view = used;
  useDrawing(used.drawing);
}

/** @inline */
export function seenOf(layer: Layer): SeenLayer {
  return changetype<SeenLayer>(view.layers + layer.index * offsetof<SeenLayer>());
}

/** Also turns "not a number" into `low`. @inline */
export function clamp(value: f64, low: f64, high: f64): f64 {
  if (value > high) return high;
  return value > low ? value : low;
}

/** @inline */
export function length(x: f64, y: f64): f64 {
  return sqrt(x * x + y * y);
}
