// The default scene: a small museum of what Linecast draws, made by code as an ordinary scene document.
import type { SceneDocument, SceneObject } from '../../../protocol/scene.js';
import { Assets } from './assets.js';
import { building } from './building.js';
import { exhibits } from './exhibits.js';
import { gallery } from './gallery.js';

const LIGHTS: SceneObject[] = [
  {
    id: 'sun',
    name: 'Sun',
    type: 'light',
    kind: 'directional',
    direction: [0.42, -0.8, -0.43],
    color: 'ffefd2',
    intensity: 0.6,
  },
  { id: 'daylight', name: 'Daylight', type: 'light', kind: 'ambient', color: 'f2f3fa', intensity: 0.38 },
  {
    id: 'lamp',
    name: 'Hall lamp',
    type: 'light',
    kind: 'point',
    position: [1, 3.3, 4.2],
    color: 'ffeedd',
    intensity: 5.5,
  },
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
