// Brings an instance into a view. Matrices are multiplied in f64, so that coordinates in the millions do not jitter.
import {
  BLEND,
  HAS_COLORS,
  HAS_EMISSIVE_UVS,
  HAS_FACES,
  HAS_NORMALS,
  HAS_UVS,
  Instance,
  Material,
  MESH,
  Mesh,
  OPAQUE,
} from './scene';
import { area, MATRIX } from './scratch';
import { all, lowHalves } from './simd';
import {
  Actor,
  addressOf,
  COLORED,
  follow,
  GLOW_TEXTURED,
  GLOWING,
  KEEPS_ALPHA,
  LIT,
  Sweep,
  TEXTURED,
  takeForView,
} from './sweep';

/** A sheet is drawn this much nearer, in pixels of its own slope, so that it wins against the mesh it lies on. */
const SHEET_LIFT_PIXELS: f64 = 1 / 32.0;
/** The same for a sheet seen head on, in units of the last place. */
const SHEET_LIFT_ULPS = 32;

const X = 0;
const Y = 1;
const DEPTH = 2;
const W = 3;

/** @inline */
function entry(matrix: usize, row: i32, column: i32): f64 {
  return load<f64>(matrix + <usize>((column * 4 + row) * 8));
}

/** Column `column` of a·b: stored as f64 at `product`, and returned as f32. */
export function multiplyColumn(a: usize, b: usize, column: i32, product: usize): v128 {
  let low = f64x2.splat(0);
  let high = low;
  for (let k = 0; k < 4; k++) {
    const factor = f64x2.splat(entry(b, k, column));
    low = f64x2.add(low, f64x2.mul(v128.load(a + k * 32), factor));
    high = f64x2.add(high, f64x2.mul(v128.load(a + k * 32, 16), factor));
  }
  v128.store(product + column * 32, low);
  v128.store(product + column * 32, high, 16);
  return lowHalves(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high));
}

/** The determinant of three columns, without the depth row. */
function minor(m: usize, a: i32, b: i32, c: i32): f64 {
  return (
    entry(m, X, a) * (entry(m, Y, b) * entry(m, W, c) - entry(m, Y, c) * entry(m, W, b)) +
    entry(m, X, b) * (entry(m, Y, c) * entry(m, W, a) - entry(m, Y, a) * entry(m, W, c)) +
    entry(m, X, c) * (entry(m, Y, a) * entry(m, W, b) - entry(m, Y, b) * entry(m, W, a))
  );
}

/** The eye is the point that x, y and w all send to zero. Returns the matrix's determinant. */
function locateEye(actor: Actor, m: usize): f64 {
  const x = minor(m, 1, 2, 3);
  const y = -minor(m, 0, 2, 3);
  const z = minor(m, 0, 1, 3);
  const w = -minor(m, 0, 1, 2);
  const determinant = entry(m, DEPTH, 0) * x + entry(m, DEPTH, 1) * y + entry(m, DEPTH, 2) * z + entry(m, DEPTH, 3) * w;
  const scale = copysign(1 / (abs(x) + abs(y) + abs(z) + abs(w)), determinant);
  actor.eye = f32x4(<f32>(x * scale), <f32>(y * scale), <f32>(z * scale), <f32>(w * scale));
  actor.frontSign = determinant < 0 ? -1 : 1;
  return determinant;
}

function planeInClipSpace(s: Sweep, instance: Instance, column: i32): f64 {
  const m = s.fromClip;
  return (
    instance.planeA * entry(m, 0, column) +
    instance.planeB * entry(m, 1, column) +
    instance.planeC * entry(m, 2, column) +
    instance.planeD * entry(m, 3, column)
  );
}

/** All layers of a sheet get the very same depths, so that their bias alone orders them. */
function joinSheet(s: Sweep, actor: Actor, instance: Instance): void {
  const scale = -1 / planeInClipSpace(s, instance, DEPTH);
  const perX = planeInClipSpace(s, instance, X) * scale;
  const perY = planeInClipSpace(s, instance, Y) * scale;
  actor.originX = <f32>(s.width >> 1);
  actor.originY = <f32>(s.height >> 1);
  const depth = perX * actor.originX + perY * actor.originY + planeInClipSpace(s, instance, W) * scale;
  actor.depth = <f32>(depth + (abs(perX) + abs(perY)) * SHEET_LIFT_PIXELS);
  actor.depthPerX = <f32>perX;
  actor.depthPerY = <f32>perY;
  actor.depthBias = SHEET_LIFT_ULPS + instance.layer;
}

function chooseRecipe(s: Sweep, material: Material, features: i32): i32 {
  const lit = s.lit && !material.unlit;
  let recipe = 0;
  if (lit && features & (HAS_NORMALS | HAS_FACES)) recipe |= LIT;
  if (material.colorTexture && features & HAS_UVS) recipe |= TEXTURED;
  if (features & HAS_COLORS) recipe |= COLORED;
  if (lit && v128.any_true(f32x4.gt(material.emissive, all(0)))) {
    if (!material.emissiveTexture) recipe |= GLOWING;
    else if (features & (HAS_UVS | HAS_EMISSIVE_UVS)) recipe |= GLOWING | GLOW_TEXTURED;
  }
  if (material.alphaMode === BLEND) recipe |= KEEPS_ALPHA;
  return recipe;
}

function dress(s: Sweep, actor: Actor, instance: Instance, invertible: bool): void {
  const material = follow<Instance, Material>(instance, instance.materialAt);
  const features = changetype<Mesh>(instance.shape).features;
  const recipe = chooseRecipe(s, material, features);
  const varies = (recipe & (TEXTURED | COLORED | GLOW_TEXTURED)) !== 0;
  actor.material = material;
  actor.recipe = recipe;
  actor.alphaMode = material.alphaMode;
  actor.cullsBackFaces = invertible && !material.doubleSided && !s.castingShadows;
  actor.flatIsSolid = !varies && !s.picking;
  actor.plain = material.alphaMode === OPAQUE && instance.layer === 0;
  if (features & HAS_FACES) actor.marginPixels = 0;
  actor.ownEmissiveUvs = (features & HAS_EMISSIVE_UVS) !== 0;
}

/** Null if the view's memory is full. */
export function castActor(s: Sweep, instance: Instance): Actor | null {
  const actor = changetype<Actor>(takeForView(s, offsetof<Actor>()));
  if (!addressOf(actor)) return null;
  const matrix = addressOf(instance) + offsetof<Instance>();
  const product = area(s, MATRIX);
  actor.instance = instance;
  actor.clipX = multiplyColumn(s.toClip, matrix, 0, product);
  actor.clipY = multiplyColumn(s.toClip, matrix, 1, product);
  actor.clipZ = multiplyColumn(s.toClip, matrix, 2, product);
  actor.clipOrigin = multiplyColumn(s.toClip, matrix, 3, product);
  actor.cullsBackFaces = false;
  actor.depthBias = 0;
  actor.marginPixels = instance.marginPixels * s.pixelScale;
  if (instance.layer) joinSheet(s, actor, instance);
  const determinant = locateEye(actor, product);
  if (instance.kind === MESH) dress(s, actor, instance, determinant !== 0);
  return actor;
}
