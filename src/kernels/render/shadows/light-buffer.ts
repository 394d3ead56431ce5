// Shadows from light buffers (Barkan and Gordon, section 5.3): the depths that the S-buffer found from a light's
// point of view. A directional light has one square of them, and a point light one for each side of a cube.
import {
  channel,
  EXPOSURE,
  LIGHT_DEPTH,
  NORMAL_X,
  NORMAL_Y,
  NORMAL_Z,
  UPPER_TEXELS,
  WEIGHT_ACROSS,
  WEIGHT_DOWN,
  WORLD_X,
  WORLD_Y,
  WORLD_Z,
} from '../shade/channels';
import {
  add,
  all,
  clampTo,
  dot3,
  highHalves,
  lowHalves,
  most,
  mul,
  mulAdd,
  sub,
  toInts,
  withW,
  wwww,
  xxxx,
  yyyy,
  zipLow,
  zzzz,
} from '../simd';
import { Light, pixelOffset, Sweep } from '../sweep';

/** A light's buffer as one view sees it. */
@unmanaged
export class LightBuffer {
  /** Directional: the rows of the matrix from the world, less the view's origin, to column, row and depth. */
  toColumn: v128;
  toRow: v128;
  toDepth: v128;
  /** `side` × `side` f32 for each square. */
  depths: usize;
  side: i32;
  /** Directional: a texel's size in the world. Point: the depth at a distance of 1 along a side's axis. */
  scale: f32;
  spare: i32;
}

/** A point is tested this many texels off its surface, and this many towards the light, so as not to shadow itself. */
const NORMAL_LIFT: f32 = 1.5;
const LIGHT_LIFT: f32 = 1.5;

/** Keeps the window's depths, at their own rows and columns of a square. */
export function copyDepths(s: Sweep, square: usize): void {
  for (let y = s.top; y < s.bottom; y++) {
    const row = square + <usize>((y * s.width) << 2);
    for (let x = s.left; x < s.right; x += 4) v128.store(row + (x << 2), v128.load(s.depths + pixelOffset(s, x, y)));
  }
}

/** Turns the columns and rows that wait in the weights' channels into addresses and weights. */
function locate(s: Sweep, buffer: LightBuffer, bytes: usize): void {
  const last = all(<f32>buffer.side - 1.01);
  const rowBytes = i32x4.splat(buffer.side << 2);
  let at = channel(s, 0);
  const end = at + bytes;
  do {
    const x = clampTo(v128.load(at, WEIGHT_ACROSS), last);
    const y = clampTo(v128.load(at, WEIGHT_DOWN), last);
    const inSquare = i32x4.add(i32x4.mul(toInts(f32x4.floor(y)), rowBytes), i32x4.shl(toInts(f32x4.floor(x)), 2));
    v128.store(at, i32x4.add(v128.load(at, UPPER_TEXELS), inSquare), UPPER_TEXELS);
    v128.store(at, sub(x, f32x4.floor(x)), WEIGHT_ACROSS);
    v128.store(at, sub(y, f32x4.floor(y)), WEIGHT_DOWN);
    at += 16;
  } while (at < end);
}

/** Notes four pixels' squares, their places in them, and the depths that they are tested with. @inline */
function note(at: usize, squares: v128, columns: v128, rows: v128, depths: v128): void {
  v128.store(at, squares, UPPER_TEXELS);
  v128.store(at, columns, WEIGHT_ACROSS);
  v128.store(at, rows, WEIGHT_DOWN);
  v128.store(at, depths, LIGHT_DEPTH);
}

/** @inline */
function pairAt(at: usize, offset: usize): v128 {
  return v128.load64_zero(load<usize>(at, UPPER_TEXELS) + offset);
}

/** Of four pixels' pairs of texels in one row, the weight of those that are no nearer to the light. @inline */
function litInRow(at: usize, offset: usize): v128 {
  const early = zipLow(pairAt(at, offset), pairAt(at + 4, offset));
  const late = zipLow(pairAt(at + 8, offset), pairAt(at + 12, offset));
  const depths = v128.load(at, LIGHT_DEPTH);
  const across = v128.load(at, WEIGHT_ACROSS);
  const left = v128.and(f32x4.le(lowHalves(early, late), depths), sub(all(1), across));
  return add(left, v128.and(f32x4.le(highHalves(early, late), depths), across));
}

/** @inline */
function project(row: v128, x: v128, y: v128, z: v128): v128 {
  return mulAdd(xxxx(row), x, mulAdd(yyyy(row), y, mulAdd(zzzz(row), z, wwww(row))));
}

/** A row of the matrix, which also moves its point `towards` the light. @inline */
function moved(row: v128, towards: v128): v128 {
  return withW(row, add(dot3(row, towards), row));
}

function underDirectional(s: Sweep, light: Light, buffer: LightBuffer, bytes: usize): void {
  const lift = all(buffer.scale * NORMAL_LIFT);
  const towards = mul(light.place, all(buffer.scale * LIGHT_LIFT));
  const toColumn = moved(buffer.toColumn, towards);
  const toRow = moved(buffer.toRow, towards);
  const toDepth = moved(buffer.toDepth, towards);
  const square = i32x4.splat(<i32>buffer.depths);
  let at = channel(s, 0);
  const end = at + bytes;
  do {
    const x = mulAdd(v128.load(at, NORMAL_X), lift, v128.load(at, WORLD_X));
    const y = mulAdd(v128.load(at, NORMAL_Y), lift, v128.load(at, WORLD_Y));
    const z = mulAdd(v128.load(at, NORMAL_Z), lift, v128.load(at, WORLD_Z));
    note(at, square, project(toColumn, x, y, z), project(toRow, x, y, z), most(all(0), project(toDepth, x, y, z)));
    at += 16;
  } while (at < end);
}

/** Squares 0 to 5 look along +x, −x, +y, −y, +z, −z; their columns and rows are the next two axes in turn. @inline */
function underPoint(light: Light, buffer: LightBuffer, at: usize): void {
  const fromX = sub(v128.load(at, WORLD_X), xxxx(light.place));
  const fromY = sub(v128.load(at, WORLD_Y), yyyy(light.place));
  const fromZ = sub(v128.load(at, WORLD_Z), zzzz(light.place));
  const texelShare: f32 = 2 / <f32>buffer.side;
  const lift = mul(most(f32x4.abs(fromX), most(f32x4.abs(fromY), f32x4.abs(fromZ))), all(texelShare * NORMAL_LIFT));
  const x = mulAdd(v128.load(at, NORMAL_X), lift, fromX);
  const y = mulAdd(v128.load(at, NORMAL_Y), lift, fromY);
  const z = mulAdd(v128.load(at, NORMAL_Z), lift, fromZ);
  const distance = most(f32x4.abs(x), most(f32x4.abs(y), f32x4.abs(z)));
  const onX = f32x4.eq(f32x4.abs(x), distance);
  const onY = v128.andnot(f32x4.eq(f32x4.abs(y), distance), onX);
  const axes = i32x4.add(i32x4.splat(4), i32x4.add(i32x4.shl(onX, 2), i32x4.shl(onY, 1)));
  const squares = i32x4.add(axes, i32x4.shr_u(v128.bitselect(x, v128.bitselect(y, z, onY), onX), 31));
  const inverse = f32x4.div(all(1), distance);
  const half = all(<f32>buffer.side / 2);
  const centre = sub(half, all(0.5));
  const columns = mulAdd(mul(v128.bitselect(y, v128.bitselect(z, x, onY), onX), inverse), half, centre);
  const rows = mulAdd(mul(v128.bitselect(z, v128.bitselect(x, y, onY), onX), inverse), half, centre);
  const starts = i32x4.add(
    i32x4.mul(squares, i32x4.splat((buffer.side * buffer.side) << 2)),
    i32x4.splat(<i32>buffer.depths),
  );
  note(at, starts, columns, rows, mul(inverse, all(buffer.scale * (1 + texelShare * LIGHT_LIFT))));
}

/** Darkens EXPOSURE by the depth test at the four nearest texels, blended, which softens their steps. */
export function applyLightBuffer(s: Sweep, light: Light, bytes: usize): void {
  const buffer = changetype<LightBuffer>(light.buffer);
  const end = channel(s, 0) + bytes;
  if (!light.isPoint) underDirectional(s, light, buffer, bytes);
  else for (let at = channel(s, 0); at < end; at += 16) underPoint(light, buffer, at);
  locate(s, buffer, bytes);
  const rowBytes = <usize>(buffer.side << 2);
  let at = channel(s, 0);
  do {
    const above = litInRow(at, 0);
    const lit = mulAdd(sub(litInRow(at, rowBytes), above), v128.load(at, WEIGHT_DOWN), above);
    v128.store(at, mul(v128.load(at, EXPOSURE), lit), EXPOSURE);
    at += 16;
  } while (at < end);
}
