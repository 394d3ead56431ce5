// Opens a scene that has no session and no store, and will not be edited.
import { LinecastError } from '../../protocol/errors.js';
import { assetsOfObject } from '../scene/objects/fields.js';
import type { Engine, Imported, LoadOptions, Revision, Scene } from './engine.js';

export interface Opened {
  scene: Scene;
  revision: Revision;
  warnings: string[];
}

/** The assets are used up. */
export async function openAlone(
  engine: Engine,
  { document, assets, warnings }: Imported,
  options: LoadOptions,
): Promise<Opened> {
  const named = document.objects.flatMap(assetsOfObject);
  const readAsset = async (hash: string) => {
    const bytes = assets.get(hash);
    if (!bytes)
      throw new LinecastError('not_found', `There is no asset ${hash}; outside a server, name its file instead`);
    // What one object alone needs is moved to the loader's thread, and not copied.
    return named.indexOf(hash) === named.lastIndexOf(hash) ? bytes : new Uint8Array(bytes);
  };
  const scene = engine.openScene({ readAsset });
  try {
    const revision = await scene.prepare(document, options);
    return { scene, revision, warnings: [...warnings, ...revision.warnings] };
  } catch (error) {
    scene.close();
    throw error;
  } finally {
    assets.clear();
  }
}
