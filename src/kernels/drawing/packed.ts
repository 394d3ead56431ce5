// The records of a packed drawing. Each reference is an offset from the drawing's start, and 0 means "none".
// Records of one list follow each other, and all sizes are multiples of eight.

@unmanaged
export class Header {
  /** A hash of the contents, which tells this drawing from an earlier one at the same address. */
  digest: u32;
  digestHigh: u32;
  root: u32;
  layerCount: u32;
}

export const GROUP: u32 = 0;
export const FILL: u32 = 1;
export const STROKE: u32 = 2;
export const REGION: u32 = 3;

@unmanaged
export class Layer {
  /** The box in the drawing's plane, which strokes measured in pixels overhang by `marginPixels`. */
  minX: f64;
  minY: f64;
  maxX: f64;
  maxY: f64;
  marginPixels: f64;
  kind: u32;
  /** The layer's place among a view's records. */
  index: u32;
  /** A group's layers, or any other layer's polygons. */
  parts: u32;
  partCount: u32;
  /** From the polygons' coordinates to the plane. */
  transform: u32;
  /** One ink, or a region's, one for each rule. */
  inks: u32;
  stroke: u32;
  /** The layer whose alpha masks a group. */
  clip: u32;
  opacity: f32;
  /** A region's rules. */
  clauses: u32;
  clauseCount: u32;
  padding: u32;
}

/** (x, y) goes to (ax + cy + e, bx + dy + f). */
@unmanaged
export class Transform {
  a: f64;
  b: f64;
  c: f64;
  d: f64;
  e: f64;
  f: f64;
}

@unmanaged
export class Polygon {
  contours: u32;
  contourCount: u32;
  /** The bits of the winding number that mean "inside": 1 for even-odd, all for non-zero. */
  windingMask: i32;
  padding: u32;
}

export const LINE: u8 = 0;
export const CUBIC: u8 = 1;

/** As in geometry/path.ts. */
@unmanaged
export class Contour {
  minX: f64;
  minY: f64;
  maxX: f64;
  maxY: f64;
  numbers: u32;
  verbs: u32;
  verbCount: u32;
  closed: u32;
}

/** Joins and caps. `CUT` is a bevel or a butt, and `POINTED` a miter or a square. */
export const CUT: u32 = 0;
export const ROUND: u32 = 1;
export const POINTED: u32 = 2;

@unmanaged
export class Stroke {
  radius: f64;
  /** How far the stroke can stray from its path, miters and square caps included. */
  reach: f64;
  miterLimit: f64;
  join: u32;
  cap: u32;
  inPixels: u32;
  padding: u32;
}

/** 32 polygons' worth of one pattern of a colouring rule. Words that a pattern does not care about are left out. */
@unmanaged
export class Clause {
  word: u32;
  care: u32;
  want: u32;
  /** How many more clauses the pattern has. */
  remaining: u32;
  rule: i32;
  padding: u32;
}

@unmanaged
export class Ink {
  paint: u32;
  /** JSON, after its length in bytes. */
  properties: u32;
}

export const SOLID: u32 = 0;
export const LINEAR: u32 = 1;
export const RADIAL: u32 = 2;
export const HATCH: u32 = 3;

export const REPEAT: u32 = 1;
export const REFLECT: u32 = 2;

@unmanaged
export class Paint {
  /** Radial: the circle of offset t has its centre at (t · centerU, t · centerV) and `radius + t · growth`. */
  centerU: f64;
  centerV: f64;
  radius: f64;
  growth: f64;
  /** Hatch: the lines cover u from each integer to this much more. */
  share: f64;
  kind: u32;
  /** From the polygons' coordinates to the paint's own (u, v). A linear gradient's offset is u. */
  transform: u32;
  /** Premultiplied RGBA8. */
  color: u32;
  background: u32;
  stops: u32;
  stopCount: u32;
  spread: u32;
  padding: u32;
}

@unmanaged
export class Stop {
  offset: f32;
  /** Straight alpha, from 0 to 1. */
  red: f32;
  green: f32;
  blue: f32;
  alpha: f32;
  padding: u32;
}

/** The address of the drawing being painted. */
export let drawing: usize = 0;

export function useDrawing(address: usize): void {
  drawing = address;
}

/** A record of the drawing, or one further along its list. @inline */
export function packed<T>(offset: u32, index: u32 = 0): T {
  return changetype<T>(drawing + offset + index * offsetof<T>());
}
