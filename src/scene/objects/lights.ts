// Lights, from a `light` object or a model, in the scene's coordinates.
import type { LightObject } from '../../../protocol/objects/basic.js';
import { linearOfHex } from '../../geometry/color.js';
import { transformPoint, transformVec4 } from '../../geometry/matrix.js';
import type { Mat4, Vec3 } from '../../geometry/types.js';
import type { Light } from '../model.js';

export function lightOf(object: LightObject): Light {
  const { kind, color: hex = 'ffffff', intensity = 1, direction, position, range, castsShadows } = object;
  const color = linearOfHex(hex).map((value) => value * intensity) as Vec3;
  if (kind === 'ambient') return { kind, color };
  if (kind === 'point') return { kind, color, position: position ?? [0, 0, 0], range, castsShadows };
  return { kind, color, direction: direction ?? [0, -1, 0], castsShadows };
}

export function transformDirection(matrix: Mat4, direction: Vec3): Vec3 {
  const [x, y, z] = transformVec4(matrix, [...direction, 0]);
  const length = Math.hypot(x, y, z) || 1;
  return [x / length, y / length, z / length];
}

/** A point light is scaled with its object, so that a model lights itself the same at any size. */
export function transformLight(matrix: Mat4, light: Light): Light {
  if (light.kind === 'ambient') return light;
  if (light.kind === 'directional') return { ...light, direction: transformDirection(matrix, light.direction) };
  const scale = Math.hypot(matrix[0], matrix[1], matrix[2]);
  return {
    ...light,
    color: light.color.map((value) => value * scale * scale) as Vec3,
    position: transformPoint(matrix, light.position),
    range: light.range && light.range * scale,
  };
}
