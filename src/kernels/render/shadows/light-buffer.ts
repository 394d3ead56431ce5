// Shadows from light buffers (Barkan and Gordon, section 5.3): the depths that the S-buffer found from a light's
// point of view. A directional light has one square of them, and a point light one for each side of a cube.
import { channel, EXPOSURE, NORMAL_X, NORMAL_Y, NORMAL_Z, WORLD_X, WORLD_Y, WORLD_Z } from '../shade/channels';
import {
  add,
  all,
  clampTo,
  highHalves,
  lowHalves,
  most,
  mul,
  mulAdd,
  sub,
  toInts,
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

/** Two neighbouring texels for each of four places: how much of the way between them is no nearer than `depths`. @inline */
function litBetween(addresses: v128, depths: v128, fraction: v128): v128 {
  const early = zipLow(
    v128.load64_zero(i32x4.extract_lane(addresses, 0)),
    v128.load64_zero(i32x4.extract_lane(addresses, 1)),
  );
  const late = zipLow(
    v128.load64_zero(i32x4.extract_lane(addresses, 2)),
    v128.load64_zero(i32x4.extract_lane(addresses, 3)),
  );
  const left = v128.and(f32x4.le(lowHalves(early, late), depths), sub(all(1), fraction));
  return add(left, v128.and(f32x4.le(highHalves(early, late), depths), fraction));
}

/** The depth test at the four nearest texels, blended, which softens their steps. @inline */
function litShare(buffer: LightBuffer, squares: v128, columns: v128, rows: v128, depths: v128): v128 {
  const side = i32x4.splat(buffer.side);
  const x = clampTo(columns, all(<f32>buffer.side - 1.01));
  const y = clampTo(rows, all(<f32>buffer.side - 1.01));
  const texels = i32x4.add(
    i32x4.mul(i32x4.add(i32x4.mul(squares, side), toInts(f32x4.floor(y))), side),
    toInts(f32x4.floor(x)),
  );
  const upper = i32x4.add(i32x4.shl(texels, 2), i32x4.splat(<i32>buffer.depths));
  const above = litBetween(upper, depths, sub(x, f32x4.floor(x)));
  const below = litBetween(i32x4.add(upper, i32x4.shl(side, 2)), depths, sub(x, f32x4.floor(x)));
  return mulAdd(sub(below, above), sub(y, f32x4.floor(y)), above);
}

/** @inline */
function project(row: v128, x: v128, y: v128, z: v128): v128 {
  return mulAdd(xxxx(row), x, mulAdd(yyyy(row), y, mulAdd(zzzz(row), z, wwww(row))));
}

/** @inline */
function underDirectional(light: Light, buffer: LightBuffer, at: usize): v128 {
  const lift = all(buffer.scale * NORMAL_LIFT);
  const towards = mul(light.place, all(buffer.scale * LIGHT_LIFT));
  const x = mulAdd(v128.load(at, NORMAL_X), lift, add(v128.load(at, WORLD_X), xxxx(towards)));
  const y = mulAdd(v128.load(at, NORMAL_Y), lift, add(v128.load(at, WORLD_Y), yyyy(towards)));
  const z = mulAdd(v128.load(at, NORMAL_Z), lift, add(v128.load(at, WORLD_Z), zzzz(towards)));
  const depths = most(all(0), project(buffer.toDepth, x, y, z));
  return litShare(buffer, i32x4.splat(0), project(buffer.toColumn, x, y, z), project(buffer.toRow, x, y, z), depths);
}

/** Squares 0 to 5 look along +x, −x, +y, −y, +z, −z; their columns and rows are the next two axes in turn. @inline */
function underPoint(light: Light, buffer: LightBuffer, at: usize): v128 {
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
  return litShare(buffer, squares, columns, rows, mul(inverse, all(buffer.scale * (1 + texelShare * LIGHT_LIFT))));
}

/** Darkens EXPOSURE where something is nearer to the light. */
export function applyLightBuffer(s: Sweep, light: Light, bytes: usize): void {
  const buffer = changetype<LightBuffer>(light.buffer);
  for (let at = channel(s, 0); at < channel(s, 0) + bytes; at += 16) {
    const exposure = v128.load(at, EXPOSURE);
    if (!v128.any_true(exposure)) continue;
    v128.store(
      at,
      mul(exposure, light.isPoint ? underPoint(light, buffer, at) : underDirectional(light, buffer, at)),
      EXPOSURE,
    );
  }
}
