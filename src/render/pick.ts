// Reads what a window of one pixel has found.
import { vec3 } from 'gl-matrix';
import { transformPoint } from '../geometry/matrix.js';
import type { Vec3 } from '../geometry/types.js';
import type { Records } from '../wasm/records.js';
import { Actor, DepthPlane, Gradients, Instance, Surface } from '../wasm/render.generated.js';
import type { DrawingPainter } from './drawing/painter.js';
import { sightedDrawings } from './drawings.js';
import type { Sweep, SweepSettings } from './sweep.js';

export interface Pick {
  /** Its number among the placements of the scene, or of the overlay. */
  placement: number;
  overlay: boolean;
  point: Vec3;
  /** On the side that is seen. */
  normal: Vec3;
  /** Those of a drawing's topmost layer there. */
  properties?: Record<string, unknown>;
}

interface Hit {
  instance: number;
  depth: number;
  normal?: Vec3;
  properties?: Record<string, unknown>;
}

/** One step of the depth bias, as a share of the depth. */
const BIAS_STEP = 2 ** -23.5;

function depthAt(records: Records, plane: number, x: number, y: number): number {
  const [originX, originY, depth, perX, perY] = records.floats(plane + DepthPlane.originX, 5);
  return depth + perX * (x - originX) + perY * (y - originY);
}

function surfaceHit(sweep: Sweep, x: number, y: number): Hit | undefined {
  const { records } = sweep;
  const offset = y * sweep.get('strideBytes') + x * 4;
  const surface = records.word((sweep.get('pixels') + offset) >>> 0);
  if (surface === sweep.get('surfacesStart')) return undefined;
  const [originX, originY] = records.floats(surface + Surface.originX, 2);
  const term = (field: number): number[] => records.floats(surface + Surface.BYTES + field, 3);
  const normal = term(Gradients.atOrigin) as Vec3;
  vec3.scaleAndAdd(normal, normal, term(Gradients.perX), x - originX);
  vec3.scaleAndAdd(normal, normal, term(Gradients.perY), y - originY);
  return {
    instance: records.word(records.word(surface + Surface.actor) + Actor.instance),
    depth: records.float((sweep.get('depths') + offset) >>> 0),
    normal: vec3.length(normal) > 0 ? normal : undefined,
  };
}

export function readPick(
  sweep: Sweep,
  settings: SweepSettings,
  painter: () => DrawingPainter,
  x: number,
  y: number,
): Pick | undefined {
  const { records } = sweep;
  let nearest = surfaceHit(sweep, x, y);
  for (const { actor, instance, address, toScreen } of sightedDrawings(sweep, settings)) {
    const depth = depthAt(records, actor, x, y) * (1 + records.word(actor + Actor.depthBias) * BIAS_STEP);
    const found = depth > (nearest?.depth ?? 0) && depth <= 2 && painter().hit(address, toScreen, x + 0.5, y + 0.5);
    if (found) nearest = { instance, depth, ...found };
  }
  if (!nearest) return undefined;

  const { instance, depth, properties } = nearest;
  const { fromClip } = settings.viewpoint;
  const point = transformPoint(fromClip, [x, y, depth]);
  const towardsEye = vec3.subtract([0, 0, 0], transformPoint(fromClip, [x, y, 2]), point) as Vec3;
  const plane = records.doubles(instance + Instance.planeA, 3) as Vec3;
  const isFlat = records.word(instance + Instance.layer) > 0;
  const normal =
    nearest.normal ?? (isFlat ? vec3.scale(plane, plane, Math.sign(vec3.dot(plane, towardsEye))) : towardsEye);
  const overlayOffset = instance - sweep.overlayAddress;
  return {
    placement: records.word(instance + Instance.placement),
    overlay: overlayOffset >= 0 && overlayOffset < (settings.scene.overlay?.length ?? 0),
    point,
    normal: vec3.normalize([0, 0, 0], normal) as Vec3,
    ...(properties && { properties }),
  };
}
