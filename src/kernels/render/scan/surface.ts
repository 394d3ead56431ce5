// Sets a primitive up for shading: its gradients are found once, and then tight loops run along its pixels.
import { Cluster, FLAT, OPPOSED, PATCH } from '../scene';
import { mayVary, solidColor } from '../shade/solid';
import { all, cross3, dot3, lowHalves, most, mul, mulAdd, sub, withW, xxxx, yyyy, zzzz } from '../simd';
import {
  Actor,
  addressOf,
  COLOR_GRADIENTS,
  COLORED,
  follow,
  GLOW_TEXTURED,
  Gradients,
  LIT,
  MAX_SURFACE_BYTES,
  NORMAL_GRADIENTS,
  Surface,
  Sweep,
  TEXTURED,
  UV_GRADIENTS,
} from '../sweep';
import { copyDepthPlane, FACING, INVERSE_W, PER_X, PER_Y, spread, WEIGHT_B, WEIGHT_C } from './basis';
import { positionOf } from './project';

/** @inline */
function normalOf(cluster: Cluster, vertex: i32): v128 {
  return f32x4.convert_i32x4_s(v128.load16x4_s(follow<Cluster, usize>(cluster, cluster.normalsAt) + (vertex << 3)));
}

/** @inline */
function uvsOf(cluster: Cluster, vertex: i32): v128 {
  const at = addressOf(cluster) + (vertex << 3);
  return lowHalves(v128.load64_zero(at + cluster.uvsAt), v128.load64_zero(at + cluster.emissiveUvsAt));
}

/** @inline */
function colorOf(cluster: Cluster, vertex: i32): v128 {
  const words = v128.load16x4_u(follow<Cluster, usize>(cluster, cluster.colorsAt) + (vertex << 3));
  return mul(f32x4.convert_i32x4_s(words), all(1 / <f32>65535));
}

/** Scaled so that neither millimetres nor kilometres leave the range of a float when it is squared. */
function faceNormal(cluster: Cluster, a: i32, b: i32, c: i32): v128 {
  const origin = withW(v128.load(positionOf(cluster, a)), all(0));
  const toB = sub(withW(v128.load(positionOf(cluster, b)), all(0)), origin);
  const toC = sub(withW(v128.load(positionOf(cluster, c)), all(0)), origin);
  const normal = cross3(toB, toC);
  return f32x4.div(normal, most(all(1e-37), dot3(f32x4.abs(normal), all(1))));
}

/** @inline */
function toWorld(actor: Actor, normal: v128): v128 {
  const instance = actor.instance;
  if (!instance.turnsNormals) return normal;
  return mulAdd(
    instance.normalX,
    xxxx(normal),
    mulAdd(instance.normalY, yyyy(normal), mul(instance.normalZ, zzzz(normal))),
  );
}

/** @inline */
function blend(basis: usize, term: usize, a: v128, toB: v128, toC: v128): v128 {
  const rest = mulAdd(toB, spread(basis, WEIGHT_B + term), mul(toC, spread(basis, WEIGHT_C + term)));
  return mulAdd(a, spread(basis, INVERSE_W + term), rest);
}

/** @inline */
function setGradients(address: usize, basis: usize, a: v128, toB: v128, toC: v128): void {
  const gradients = changetype<Gradients>(address);
  gradients.atOrigin = blend(basis, 0, a, toB, toC);
  gradients.perX = blend(basis, PER_X, a, toB, toC);
  gradients.perY = blend(basis, PER_Y, a, toB, toC);
}

/** Makes the next Surface from the corners a, b and c of a cluster. */
export function addSurface(
  s: Sweep,
  actor: Actor,
  cluster: Cluster,
  basis: usize,
  a: i32,
  b: i32,
  c: i32,
  tag: u32,
): void {
  const address = s.surfacesNext;
  const surface = changetype<Surface>(address);
  const recipe = actor.recipe;
  copyDepthPlane(basis, surface);
  surface.actor = actor;

  // Two-sided lighting: the normals are turned to the side that is seen.
  const backSign = load<u32>(basis, FACING) & 0x80000000;
  const flip = i32x4.splat(backSign ^ ((tag & OPPOSED) << 25));
  let normal = all(0);
  if (recipe & LIT || s.picking) {
    normal = v128.xor(toWorld(actor, cluster.normalsAt ? normalOf(cluster, a) : faceNormal(cluster, a, b, c)), flip);
  }
  const flat = (tag & FLAT) !== 0 || (!(recipe & LIT) && !s.picking);
  if (flat && actor.flatIsSolid && !(s.localLights && recipe & LIT && mayVary(s, normal))) {
    surface.look = solidColor(s, actor, normal);
    s.surfacesNext = address + offsetof<Surface>();
    return;
  }

  surface.look = (backSign >> 24) | (tag & PATCH);
  surface.receiver = 0;
  const toB = flat ? all(0) : sub(v128.xor(toWorld(actor, normalOf(cluster, b)), flip), normal);
  const toC = flat ? all(0) : sub(v128.xor(toWorld(actor, normalOf(cluster, c)), flip), normal);
  setGradients(address + NORMAL_GRADIENTS, basis, withW(normal, all(1)), toB, toC);
  let bytes = UV_GRADIENTS;
  if (recipe & (TEXTURED | GLOW_TEXTURED)) {
    const uvs = uvsOf(cluster, a);
    setGradients(address + UV_GRADIENTS, basis, uvs, sub(uvsOf(cluster, b), uvs), sub(uvsOf(cluster, c), uvs));
    bytes = COLOR_GRADIENTS;
  }
  if (recipe & COLORED) {
    const color = colorOf(cluster, a);
    setGradients(
      address + COLOR_GRADIENTS,
      basis,
      color,
      sub(colorOf(cluster, b), color),
      sub(colorOf(cluster, c), color),
    );
    bytes = MAX_SURFACE_BYTES;
  }
  s.surfacesNext = address + bytes;
}

/** The same for the triangle `word`. @inline */
export function addTriangleSurface(s: Sweep, actor: Actor, cluster: Cluster, basis: usize, word: u32): void {
  addSurface(s, actor, cluster, basis, word & 255, (word >> 8) & 255, (word >> 16) & 255, word >> 24);
}
