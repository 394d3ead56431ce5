// Builds the mosaics of data-dependent triangulation for a revision's textures while the scene is drawn without them.
// A mosaic stays with its texture, so later revisions have it from the start.
import type { Material } from '../../scene/model.js';
import type { Derivation } from '../derived.js';

/** Each showing costs a scene block, so the waits between them double. */
const FIRST_SHOWING_MS = 500;

function mosaicsOf(isChosen: (material: Material) => boolean): Derivation['derive'] {
  return async ({ scene: { storage }, layout, mosaicsBuilt, holder, signal, publish }) => {
    const materials = new Set(layout.placements.flatMap(({ material }) => material ?? []));
    const chosen = [...materials].filter(isChosen).flatMap((material) => storage.texturesOf(material));
    const awaited = [...new Set(chosen)].filter((texture) => (texture.mosaicNumber ?? Infinity) > mosaicsBuilt);
    const start = performance.now();
    let showAfterMs = FIRST_SHOWING_MS;
    for (const texture of awaited) {
      signal.throwIfAborted();
      await storage.buildMosaic(texture);
      if (texture !== awaited.at(-1) && performance.now() - start < showAfterMs) continue;
      showAfterMs = 2 * (performance.now() - start);
      publish({ address: await storage.storeScene(layout.placements, layout.lights, holder, signal) });
    }
  };
}

export const materialMosaics: Derivation = {
  isWantedBy: ({ magnification }) => magnification === undefined,
  optional: true,
  derive: mosaicsOf(({ magnification }) => magnification === 'ddt'),
};

export const allMosaics: Derivation = {
  isWantedBy: ({ magnification }) => magnification === 'ddt',
  optional: true,
  derive: mosaicsOf(() => true),
};
