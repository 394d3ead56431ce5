// Places a document's objects: a matrix and a material for each packed part, and what follows for the whole scene.
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit, type Limits } from '../../protocol/limits.js';
import type { SceneDocument, SceneObject } from '../../protocol/scene.js';
import { multiply, transformBounds, transformPoint } from '../geometry/matrix.js';
import type { Bounds, Mat4, Vec3 } from '../geometry/types.js';
import type { Stage } from '../render/camera.js';
import type { Light, Material, ModelCamera } from '../scene/model.js';
import { labelOf } from '../scene/objects/fields.js';
import { lightOf, transformDirection, transformLight } from '../scene/objects/lights.js';
import { overrideMaterial } from '../scene/objects/material.js';
import type { PackedModel, PackedPart } from './load/geometry.js';

/** A dark slate, against which both pale models and bright colours stand out. */
const SCENE_BACKGROUND = '232830';
const PAPER_BACKGROUND = 'ffffff';
const MAX_WARNINGS = 100;
/** Beyond this, the squares of distances overflow the kernels' floats. */
export const MAX_COORDINATE = 1e18;

export type Shown = Exclude<SceneObject, { type: 'light' }>;
export type PlacedPart = PackedPart & { object: string };

export interface Layout extends Stage {
  placements: PlacedPart[];
  lights: Light[];
  /** Of hidden objects too. */
  objectBounds: Map<string, Bounds>;
  warnings: string[];
}

interface PlacedObject {
  object: Shown;
  model: PackedModel;
  parts: PlacedPart[];
  bounds?: Bounds;
}

function unite(boxes: (Bounds | undefined)[]): Bounds | undefined {
  let whole: Bounds | undefined;
  for (const box of boxes) {
    if (!box) continue;
    whole ??= { min: [...box.min], max: [...box.max] };
    for (let axis = 0; axis < 3; axis++) {
      whole.min[axis] = Math.min(whole.min[axis], box.min[axis]);
      whole.max[axis] = Math.max(whole.max[axis], box.max[axis]);
    }
  }
  return whole;
}

/** An object that an edit has left alone is not placed again. */
const placedObjects = new WeakMap<Shown, PlacedObject>();

function place(object: Shown, model: PackedModel): PlacedObject {
  const known = placedObjects.get(object);
  if (known?.model === model) return known;
  const overridden = new Map<Material, Material>();
  const materialOf = (own?: Material) => {
    if (!own || !object.material) return own;
    if (!overridden.has(own)) overridden.set(own, overrideMaterial(own, object.material));
    return overridden.get(own);
  };
  const parts = model.parts.map((part) => ({
    ...part,
    object: object.id,
    matrix: object.matrix ? multiply(object.matrix, part.matrix) : part.matrix,
    priority: (object.priority ?? 0) + (part.priority ?? 0),
    material: materialOf(part.material),
  }));
  const bounds = unite(parts.map((part) => transformBounds(part.matrix, part.bounds)));
  if (bounds && ![...bounds.min, ...bounds.max].every((value) => Math.abs(value) <= MAX_COORDINATE)) {
    throw new LinecastError(
      'bad_request',
      `${labelOf(object)} has coordinates beyond ±${MAX_COORDINATE.toExponential()}`,
    );
  }
  const placed = { object, model, parts, bounds };
  placedObjects.set(object, placed);
  return placed;
}

function transformCamera(matrix: Mat4, camera: ModelCamera): ModelCamera {
  const [eye, target] = [camera.eye, camera.target].map((point) => transformPoint(matrix, point));
  const height = camera.height && camera.height * Math.hypot(matrix[4], matrix[5], matrix[6]);
  return { ...camera, eye, target, up: transformDirection(matrix, camera.up), height };
}

/** A scene has a page if it shows a drawing or picture, and all of it lies in one plane that faces +z. */
function pageOf(shown: PlacedObject[], bounds: Bounds): Bounds | undefined {
  const pages = shown.map(
    ({ object: { matrix }, model: { page } }) => page && (matrix ? transformBounds(matrix, page) : page),
  );
  const page = unite(pages);
  if (!page) return undefined;
  const { min, max } = unite([page, bounds]) as Bounds;
  const size = max.map((value, axis) => value - min[axis]) as Vec3;
  return size[2] <= Math.max(size[0], size[1]) * 1e-9 ? page : undefined;
}

function lightsOf(document: SceneDocument, shown: PlacedObject[]): Light[] {
  const lamps = document.objects.flatMap((object) =>
    object.type === 'light' && object.visible !== false ? [object] : [],
  );
  const sources = [
    ...lamps.map((lamp) => ({ matrix: lamp.matrix, lights: [lightOf(lamp)] })),
    ...shown.map(({ object, model }) => ({ matrix: object.matrix, lights: model.lights })),
  ];
  return sources.flatMap(({ matrix, lights }) =>
    matrix ? lights.map((light) => transformLight(matrix, light)) : lights,
  );
}

/** `models` holds the packed geometry of each of `objects`, which are the document's but for its lights. */
export function layOut(document: SceneDocument, objects: Shown[], models: PackedModel[], limits: Limits): Layout {
  const instances = models.reduce((sum, { parts }) => sum + parts.length, 0);
  checkLimit(limits, 'maxInstances', instances, 'Parts in the scene');
  const placed = objects.map((object, index) => place(object, models[index]));
  const shown = placed.filter(({ object }) => object.visible !== false);
  const placements = shown.flatMap(({ parts }) => parts);
  const bounds = unite(shown.map(({ bounds }) => bounds)) ?? { min: [0, 0, 0], max: [0, 0, 0] };
  const page = pageOf(shown, bounds);
  const isPaper = page && !placements.some(({ material }) => material);
  const suggested = page || shown.length === 1 ? shown[0].model.background : undefined;
  return {
    placements,
    lights: lightsOf(document, shown),
    bounds,
    page,
    camera: document.camera,
    cameras: shown.flatMap(({ object: { matrix }, model: { cameras } }) =>
      matrix ? cameras.map((camera) => transformCamera(matrix, camera)) : cameras,
    ),
    background: document.background ?? suggested ?? (isPaper ? PAPER_BACKGROUND : SCENE_BACKGROUND),
    objectBounds: new Map(placed.flatMap(({ object, bounds }) => (bounds ? [[object.id, bounds]] : []))),
    warnings: [...new Set(models.flatMap(({ warnings }) => warnings))].slice(0, MAX_WARNINGS),
  };
}
