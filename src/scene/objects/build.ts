// Finds the builder of each type of object. Those with heavy imports are loaded when they are first needed.
import type { SceneObject } from '../../../protocol/scene.js';
import { buildHand, buildHead } from './avatar.js';
import type { BuildContext, Built } from './builder.js';
import { buildImage } from './image.js';
import type { NameTag } from './name-tag.js';
import { buildLines, buildMesh, buildPoints, buildPolygon } from './vertices.js';

/** Whatever has geometry: a scene's objects but for lights, and the pieces of avatars. */
export type Buildable = Exclude<SceneObject, { type: 'light' }> | NameTag | { type: 'head' } | { type: 'hand' };

export async function buildObject(object: Buildable, context: BuildContext): Promise<Built> {
  switch (object.type) {
    case 'polygon':
      return buildPolygon(object, context);
    case 'mesh':
      return buildMesh(object, context);
    case 'lines':
      return buildLines(object, context);
    case 'points':
      return buildPoints(object, context);
    case 'image':
      return buildImage(object, context);
    case 'model':
      return context.readModel(object.asset, object.name ?? object.id);
    case 'path':
      return (await import('./path.js')).buildPath(object);
    case 'text':
      return (await import('./text.js')).buildText(object, context);
    case 'region':
      return (await import('./region.js')).buildRegion(object, context);
    case 'structure':
      return (await import('./contours.js')).buildStructure(object, context);
    case 'slice':
      return (await import('./contours.js')).buildSlice(object, context);
    case 'head':
      return buildHead();
    case 'hand':
      return buildHand();
    case 'nameTag':
      return (await import('./name-tag.js')).buildNameTag(object);
  }
}
