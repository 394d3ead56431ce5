// The default scene: a small museum of what Linecast draws, made by code as an ordinary scene document.
import type { LightObject } from '../../../protocol/objects/basic.js';
import type { SceneDocument } from '../../../protocol/scene.js';
import { Assets } from './assets.js';
import { building } from './building.js';
import { exhibits } from './exhibits.js';
import { gallery } from './gallery.js';

function light(
  id: string,
  name: string,
  color: string,
  intensity: number,
  how: Pick<LightObject, 'kind'> & Partial<LightObject>,
): LightObject {
  return { id, name, type: 'light', color, intensity, ...how };
}

/** Only the sun casts shadows. There is no point light, as one would more than double a frame's time. */
const LIGHTS = [
  light('sun', 'Sun', 'ffe9c4', 0.6, { kind: 'directional', direction: [0.44, -0.85, -0.29] }),
  light('daylight', 'Daylight', 'f7f4f4', 0.41, { kind: 'ambient' }),
  light('fill', 'Light from the entrance', 'fff1de', 0.4, {
    kind: 'directional',
    direction: [-0.2, -0.5, -0.84],
    castsShadows: false,
  }),
  light('bounce', 'Light from the floor', 'ffe8cc', 0.26, {
    kind: 'directional',
    direction: [0.15, 0.55, 0.82],
    castsShadows: false,
  }),
];

/** The scene document, and the files that it names, by their hashes. */
export async function museum(): Promise<{ document: SceneDocument; assets: Map<string, Uint8Array> }> {
  const assets = new Assets();
  const document: SceneDocument = {
    format: 1,
    background: 'a9cdee',
    camera: { eye: [0, 1.7, 6.7], target: [0, 1.95, 0], fov: 56 },
    shadows: 'buffer',
    objects: [...exhibits(assets), ...gallery(assets), ...building(), ...LIGHTS],
  };
  return { document, assets: assets.files };
}
