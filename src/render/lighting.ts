// The lights of one view: the scene's own, or a neutral rig for a scene that has none.
import { vec3 } from 'gl-matrix';
import { transformVec4 } from '../geometry/matrix.js';
import type { Mat4, Vec3 } from '../geometry/types.js';
import type { Light } from '../scene/model.js';
import { LIGHT_KINDS } from '../scene/pack/material.js';
import type { Records } from '../wasm/records.js';
import * as layout from '../wasm/render.generated.js';
import type { RenderView } from './view.js';
import type { Viewpoint } from './viewpoint.js';

export type Lamp = Exclude<Light, { kind: 'ambient' }>;

export interface Lighting {
  ambient: Vec3;
  /** Added to the ambient light in proportion to a normal's y. */
  sky: Vec3;
  lamps: Lamp[];
}

const grey = (level: number): Vec3 => [level, level, level];

/** The sun stays put, so that everyone sees the same shadows. From here it gives a box three different shades. */
const SUN: Lamp = { kind: 'directional', color: grey(0.5), direction: [0.35, -0.9, -0.15], castsShadows: true };
const DARK: Lamp = { kind: 'directional', color: grey(0), direction: [0, -1, 0], castsShadows: false };

export function readLights(records: Records, scene: number): Light[] {
  return Array.from({ length: records.word(scene + layout.Scene.lightCount) }, (_, index): Light => {
    const at = scene + records.word(scene + layout.Scene.lightsAt) + index * layout.SceneLight.BYTES;
    const kind = LIGHT_KINDS[records.word(at + layout.SceneLight.kind)];
    const color = records.floats(at + layout.SceneLight.red, 3) as Vec3;
    const place = records.doubles(at + layout.SceneLight.x, 3) as Vec3;
    const castsShadows = records.word(at + layout.SceneLight.castsShadows) !== 0;
    if (kind === 'point')
      return { kind, color, castsShadows, position: place, range: records.float(at + layout.SceneLight.range) };
    return kind === 'ambient' ? { kind, color } : { kind, color, castsShadows, direction: place };
  });
}

/** `pose` takes the camera's space to the world. The rig's second lamp shines from it, so nothing seen is black. */
export function lightingOf(lights: readonly Light[], pose: Mat4): Lighting {
  if (lights.length === 0) {
    const headlight: Lamp = {
      kind: 'directional',
      color: grey(0.46),
      direction: [-pose[8], -pose[9], -pose[10]],
      castsShadows: false,
    };
    return { ambient: grey(0.22), sky: grey(0.08), lamps: [SUN, headlight] };
  }
  const lighting: Lighting = { ambient: grey(0), sky: grey(0), lamps: [] };
  for (const light of lights) {
    if (light.kind === 'ambient') vec3.add(lighting.ambient, lighting.ambient, light.color);
    else lighting.lamps.push(light);
  }
  return lighting;
}

function isGrey([red, green, blue]: Vec3): boolean {
  return red === green && green === blue;
}

/** Writes the lighting into a Sweep whose `lights` are set, all but the light buffers. */
export function writeLighting(
  records: Records,
  sweep: number,
  { ambient, sky, lamps }: Lighting,
  { origin, toClip }: Viewpoint,
  shadows: RenderView['shadows'],
): void {
  const isLocal = lamps.some(({ kind, castsShadows }) => kind === 'point' || (castsShadows && shadows !== 'none'));
  const allGrey = isGrey(ambient) && lamps.every(({ color }) => isGrey(color));
  records.setFloats(sweep + layout.Sweep.ambient, [...ambient, 0]);
  records.setFloats(sweep + layout.Sweep.sky, [...sky, 0]);
  records.setWord(sweep + layout.Sweep.lightCount, lamps.length);
  records.setWord(sweep + layout.Sweep.simpleLights, lamps.length <= 2 && allGrey && !isLocal);
  records.setWord(sweep + layout.Sweep.localLights, isLocal);
  records.setWord(sweep + layout.Sweep.shadowPolygons, shadows === 'polygons');
  for (const [index, lamp] of [...lamps, DARK, DARK].entries()) {
    const at = records.word(sweep + layout.Sweep.lights) + index * layout.Light.BYTES;
    const place: Vec3 = [0, 0, 0];
    if (lamp.kind === 'point') vec3.subtract(place, lamp.position, origin);
    else vec3.negate(place, vec3.normalize(place, lamp.direction));
    records.setFloats(at + layout.Light.color, [...lamp.color, 0]);
    records.setFloats(at + layout.Light.place, [...place, 0]);
    records.setWord(at + layout.Light.isPoint, lamp.kind === 'point');
    records.setFloat(at + layout.Light.falloff, lamp.kind === 'point' && lamp.range ? lamp.range ** -2 : 0);
    records.setWord(at + layout.Light.buffer, 0);
    records.setWord(at + layout.Light.castsPolygons, shadows === 'polygons' && lamp.castsShadows === true);
    records.setFloats(
      at + layout.Light.inClipSpace,
      transformVec4(toClip, lamp.kind === 'point' ? [...lamp.position, 1] : [...place, 0]),
    );
  }
}
