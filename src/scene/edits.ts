// Scene documents are values: a batch of ops gives a new one, or an error and no change.
// Objects that a batch leaves alone stay the same objects, which is how their packed geometry is found again.
import { z } from 'zod';
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit, DEFAULT_LIMITS, type Limits } from '../../protocol/limits.js';
import { parseOrRefuse } from '../../protocol/parse.js';
import { type Op, objectSchema, type SceneDocument, type SceneObject, sceneSchema } from '../../protocol/scene.js';
import { assetsOfObject, checkIds, labelOf } from './objects/fields.js';

type Fields = Record<string, unknown>;

/** Checks a document from outside. */
export function parseScene(json: unknown): SceneDocument {
  const document = parseOrRefuse(sceneSchema, json, 'Scene document');
  checkIds(document);
  return document;
}

/** The hash of every asset that a document names, once each. */
export function assetsOf({ objects }: SceneDocument): string[] {
  return [...new Set(objects.flatMap(assetsOfObject))];
}

/** The document after the ops. A replaced object keeps its place in the list. */
export function applyOps(document: SceneDocument, ops: Op[], limits: Limits = DEFAULT_LIMITS): SceneDocument {
  const objects = new Map(document.objects.map((object) => [object.id, object]));
  let settings: SceneDocument = { ...document, objects: [] };
  for (const [index, op] of ops.entries()) {
    const where = `ops[${index}]`;
    if (op.op === 'configure') settings = configure(settings, op.set, where);
    else if (op.op === 'put') objects.set(op.object.id, op.object);
    else {
      const object = objects.get(op.id);
      if (!object) throw new LinecastError('not_found', `${where}: There is no object ${JSON.stringify(op.id)}`);
      if (op.op === 'remove') objects.delete(op.id);
      else objects.set(op.id, update(object, op.set, `${where}: ${labelOf(object)}`));
    }
  }
  // A scene that is over a lowered limit can still be edited down.
  if (objects.size > document.objects.length) checkLimit(limits, 'maxObjects', objects.size, 'Objects in the scene');
  return { ...settings, objects: [...objects.values()] };
}

function merge(fields: Fields | undefined, changes: Fields): Fields {
  return Object.fromEntries(Object.entries({ ...fields, ...changes }).filter(([, value]) => value != null));
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function configure(settings: SceneDocument, set: Fields, where: string): SceneDocument {
  if ('objects' in set) throw new LinecastError('bad_request', `${where}: Objects change by put, update and remove`);
  return parseOrRefuse(sceneSchema, merge(settings, set), where);
}

const PLACING_FIELDS = ['name', 'matrix', 'visible', 'priority', 'properties', 'material'];

/** For each type, a schema of the placing fields alone, so that a drag does not check a mesh's vertices again. */
const placingSchemas = new Map<string, z.ZodType<Fields>>();

function placingSchemaOf(type: string): z.ZodType<Fields> {
  let schema = placingSchemas.get(type);
  if (!schema) {
    const shape = objectSchema.options.find((option) => option.shape.type.value === type)?.shape ?? {};
    const placing = Object.entries<z.ZodType>(shape).filter(([name]) => PLACING_FIELDS.includes(name));
    schema = z.strictObject(Object.fromEntries(placing));
    placingSchemas.set(type, schema);
  }
  return schema;
}

function update(object: SceneObject, set: Fields, where: string): SceneObject {
  for (const name of ['id', 'type'] as const) {
    if (name in set && set[name] !== object[name]) {
      throw new LinecastError('bad_request', `${where}: An update cannot change the ${name}; put a new object`);
    }
  }
  const { material } = object as { material?: Fields };
  const changes = isFields(set.material) ? { ...set, material: merge(material, set.material) } : set;
  const updated = merge(object, changes);
  if (Object.keys(set).some((name) => !PLACING_FIELDS.includes(name)))
    return parseOrRefuse(objectSchema, updated, where);
  return { ...updated, ...parseOrRefuse(placingSchemaOf(object.type), merge({}, changes), where) } as SceneObject;
}
