// How a scene object becomes geometry. Builders run in the loader thread, never on the event loop.
import type { Limits } from '../../../protocol/limits.js';
import type { Model } from '../model.js';

export interface BuildContext {
  limits: Limits;
  /** The bytes of a stored file. */
  readAsset(hash: string): Promise<Uint8Array>;
  /** A stored file, imported. `name` stands in for its file name. */
  readModel(hash: string, name: string): Promise<Model>;
  /** A stored image, turned upright, as one textured rectangle with a unit to the pixel. */
  readPicture(hash: string, name: string): Promise<Model>;
}

export type Built = Pick<Model, 'parts'> & Partial<Model>;

/**
 * Gives an object's parts in its own coordinates. The fields that all objects have are applied afterwards, so a
 * builder ignores them: `material` is laid over each mesh part's own. Drawings have their colours built in, so the
 * builders of the types in `PAINTED_TYPES` do read `material`, and run again when it changes.
 */
export type Builder<Source> = (object: Source, context: BuildContext) => Built | Promise<Built>;

export const PAINTED_TYPES: readonly string[] = ['path', 'text', 'region'];
