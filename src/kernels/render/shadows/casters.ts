// Shadow polygons, seen from what casts them. Projecting from a light onto a receiver's plane and from there to the
// screen is one more camera, whose near plane is the receiver; so shadows are clipped and scanned as any polygon is.
import { samplesIn } from '../abuffer/masks';
import { multiplyColumn } from '../actor';
import { FULL_MASK } from '../fragments';
import { edgesOf, Frustum, meetsBox, outcodeOf, setFrustum } from '../frustum';
import { ClipPoint } from '../scan/clip';
import { gridShift, SPAN_BYTES, Span } from '../scan/grid';
import { discardOutline, Outline } from '../scan/outline';
import { outlinePolygon, outlineTriangle, polygonOf } from '../scan/polygons';
import { positionOf } from '../scan/project';
import { scanOutline } from '../scan/walls';
import { BLEND, Cluster, Instance, Material, MESH, Node, POLYGONS, Scene, TRIANGLES } from '../scene';
import { area, CASTING, MATRIX, SPARE_SPANS } from '../scratch';
import { lightAt } from '../shade/light';
import { Actor, addressOf, follow, Surface, Sweep } from '../sweep';

/** The receiver is moved towards the eye by this share of its depth and of a pixel, so as not to shadow itself. */
const DEPTH_LIFT: f64 = 2e-5;
const SLOPE_LIFT_PIXELS: f64 = 1 / 64.0;
/** With the A-buffer one polygon stands for a whole pixel, and its plane may dip under its neighbours there. */
const COVERAGE_LIFT_PIXELS: f64 = 0.5;

/** One of the scene's hierarchies under the shadow's camera. */
const ACTOR_BYTES: usize = (offsetof<Actor>() + 15) & ~15;
const STAGE_BYTES: usize = ACTOR_BYTES + offsetof<Frustum>();

@unmanaged
class Casting {
  bounds: v128;
  masks: usize;
  /** The pixels that are not yet wholly in shadow. */
  litPixels: i32;
}

/** Behind the Casting: the camera's matrix, the scene's and an instance's stage, and the vertices' outcodes. */
const CAMERA: usize = CASTING + 32;
const SCENE_STAGE: usize = CAMERA + 128;
const INSTANCE_STAGE: usize = SCENE_STAGE + STAGE_BYTES;
const CASTER_OUTCODES: usize = INSTANCE_STAGE + STAGE_BYTES;

/** @inline */
function pixelsIn(bounds: v128): i32 {
  return (
    (i32x4.extract_lane(bounds, 2) - i32x4.extract_lane(bounds, 0)) *
    (i32x4.extract_lane(bounds, 3) - i32x4.extract_lane(bounds, 1))
  );
}

/** @inline */
export function masksBytes(bounds: v128): usize {
  return <usize>((pixelsIn(bounds) * 2 + 15) & ~15);
}

/**
 * With h the height of a point of clip space above the receiver, a point P's shadow is h(light)·P − h(P)·light.
 * Its depth is replaced so that the near plane's test keeps h(P) ≥ 0. False if the light is behind the receiver.
 */
function aimCamera(s: Sweep, receiver: Surface, light: v128): bool {
  const perX = <f64>receiver.depthPerX;
  const perY = <f64>receiver.depthPerY;
  const lift =
    (abs(perX) + abs(perY)) * (s.coverage ? COVERAGE_LIFT_PIXELS : SLOPE_LIFT_PIXELS) +
    abs(<f64>receiver.depth) * DEPTH_LIFT;
  const perW = <f64>receiver.depth + lift - perX * receiver.originX - perY * receiver.originY;
  const lightX = <f64>f32x4.extract_lane(light, 0);
  const lightY = <f64>f32x4.extract_lane(light, 1);
  const lightW = <f64>f32x4.extract_lane(light, 3);
  const lightHeight = <f64>f32x4.extract_lane(light, 2) - perX * lightX - perY * lightY - perW * lightW;
  if (!(lightHeight > 0)) return false;
  for (let column: usize = 0; column < 128; column += 32) {
    const from = changetype<ClipPoint>(s.toClip + column);
    const to = changetype<ClipPoint>(area(s, CAMERA) + column);
    const share = (from.depth - perX * from.x - perY * from.y - perW * from.w) / lightHeight;
    to.x = from.x - share * lightX;
    to.y = from.y - share * lightY;
    to.w = from.w - share * lightW;
    to.depth = 2 * to.w - share * heightScale(lightHeight, receiver);
  }
  return true;
}

/** Makes heights as large as w, since they share a float with it. @inline */
function heightScale(lightHeight: f64, receiver: Surface): f64 {
  return (lightHeight / max(abs(<f64>receiver.depth), 1e-30)) * 64;
}

/** Returns the stage's frustum; its Actor is at `stage`. */
function setStage(s: Sweep, stage: usize, instance: Instance, bounds: v128): Frustum {
  const actor = changetype<Actor>(stage);
  const matrix = addressOf(instance) + offsetof<Instance>();
  actor.clipX = multiplyColumn(area(s, CAMERA), matrix, 0, area(s, MATRIX));
  actor.clipY = multiplyColumn(area(s, CAMERA), matrix, 1, area(s, MATRIX));
  actor.clipZ = multiplyColumn(area(s, CAMERA), matrix, 2, area(s, MATRIX));
  actor.clipOrigin = multiplyColumn(area(s, CAMERA), matrix, 3, area(s, MATRIX));
  setFrustum(changetype<Frustum>(stage + ACTOR_BYTES), actor, edgesOf(bounds));
  return changetype<Frustum>(stage + ACTOR_BYTES);
}

/** Scans a shadow polygon into the masks, and frees it. */
function darken(s: Sweep, casting: Casting, shadow: Outline | null, nonZero: bool): void {
  if (!shadow) return;
  const shift = gridShift(s);
  const end = scanOutline(s, shadow, nonZero, i32x4.shl(casting.bounds, shift), area(s, SPARE_SPANS));
  const left = i32x4.extract_lane(casting.bounds, 0);
  const width = i32x4.extract_lane(casting.bounds, 2) - left;
  for (let address = area(s, SPARE_SPANS); address < end; address += SPAN_BYTES) {
    const span = changetype<Span>(address);
    const row = ((span.y >> shift) - i32x4.extract_lane(casting.bounds, 1)) * width - left;
    for (let x = span.left >> shift; x << shift < span.right; x++) {
      const at = casting.masks + <usize>((row + x) << 1);
      const before = <u32>load<u16>(at);
      const after = shift ? before | samplesIn(span, x) : <u32>FULL_MASK;
      store<u16>(at, after);
      casting.litPixels -= i32(after === FULL_MASK) - i32(before === FULL_MASK);
    }
  }
  discardOutline(s, shadow);
}

function castCluster(s: Sweep, casting: Casting, frustum: Frustum, cluster: Cluster): void {
  const actor = changetype<Actor>(area(s, INSTANCE_STAGE));
  if (cluster.kind === POLYGONS) {
    for (let index = 0; index < cluster.primitiveCount && casting.litPixels; index++) {
      const polygon = polygonOf(cluster, index);
      darken(s, casting, outlinePolygon(s, actor, cluster, polygon, true), polygon.nonZero !== 0);
    }
  } else if (cluster.kind === TRIANGLES) {
    const outcodes = area(s, CASTER_OUTCODES);
    for (let vertex = 0; vertex < cluster.vertexCount; vertex++)
      store<u8>(outcodes + vertex, outcodeOf(frustum, positionOf(cluster, vertex)));
    for (let index = 0; index < cluster.primitiveCount && casting.litPixels; index++) {
      const word = load<u32>(follow<Cluster, usize>(cluster, cluster.primitivesAt) + (index << 2));
      const outside =
        load<u8>(outcodes + (word & 255)) &
        load<u8>(outcodes + ((word >> 8) & 255)) &
        load<u8>(outcodes + ((word >> 16) & 255));
      if (!outside) darken(s, casting, outlineTriangle(s, actor, cluster, word), false);
    }
  }
}

/** Follows the scene's hierarchy into its instances', as far as the boxes can shadow the receiver. */
function castNodes(s: Sweep, casting: Casting, frustum: Frustum, firstNode: usize, count: i32, inScene: bool): void {
  for (let index = 0; index < count && casting.litPixels; index++) {
    const node = changetype<Node>(firstNode + index * offsetof<Node>());
    if (!meetsBox(frustum, node)) continue;
    const target = follow<Node, usize>(node, node.targetAt);
    const instance = changetype<Instance>(target);
    if (node.childCount) {
      castNodes(s, casting, frustum, target, node.childCount, inScene);
    } else if (!inScene) {
      castCluster(s, casting, frustum, changetype<Cluster>(target));
    } else if (
      instance.kind === MESH &&
      follow<Instance, Material>(instance, instance.materialAt).alphaMode !== BLEND
    ) {
      castNodes(s, casting, setStage(s, area(s, INSTANCE_STAGE), instance, casting.bounds), instance.shape, 1, false);
    }
  }
}

/** Fills a u16 for each pixel of `bounds` with the samples at which the receiver's plane is hidden from a light. */
export function castShadows(s: Sweep, receiver: Surface, light: i32, bounds: v128, masks: usize): void {
  const faced = aimCamera(s, receiver, lightAt(s, light).inClipSpace);
  for (let at: usize = 0; at < masksBytes(bounds); at += 16) v128.store(masks + at, i32x4.splat(faced ? 0 : -1));
  const scene = changetype<Scene>(s.scene);
  if (!faced || !scene.instanceCount) return;
  const casting = changetype<Casting>(area(s, CASTING));
  casting.bounds = bounds;
  casting.masks = masks;
  casting.litPixels = pixelsIn(bounds);
  const frustum = setStage(s, area(s, SCENE_STAGE), follow<Scene, Instance>(scene, scene.selfAt), bounds);
  castNodes(s, casting, frustum, follow<Scene, usize>(scene, scene.rootAt), 1, true);
}
