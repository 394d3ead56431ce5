// The reference renderer's shading: one pixel at a time, in linear light throughout.
import { vec3, vec4 } from 'gl-matrix';
import { transformPoint } from '../../geometry/matrix.js';
import type { Vec2, Vec3, Vec4 } from '../../geometry/types.js';
import type { Texture } from '../../scene/model.js';
import type { Lamp, Lighting } from '../lighting.js';
import { type ScreenPolygon, weightsAt } from './project.js';
import { sampleTexture } from './texture.js';

/** A step small enough to give a derivative, in pixels. */
const STEP = 1e-4;

function interpolate(polygon: ScreenPolygon, values: ArrayLike<number>, size: number, x: number, y: number): number[] {
  const weights = weightsAt(polygon, x, y);
  const total = weights[0] + weights[1] + weights[2];
  return Array.from({ length: size }, (_, k) =>
    polygon.corners.reduce((sum, vertex, corner) => sum + (values[vertex * size + k] * weights[corner]) / total, 0),
  );
}

function texel(
  polygon: ScreenPolygon,
  texture: Texture | undefined,
  uvs: Float32Array | undefined,
  x: number,
  y: number,
): Vec4 {
  if (!texture || !uvs) return [1, 1, 1, 1];
  const uv = interpolate(polygon, uvs, 2, x, y) as Vec2;
  const rate = (dx: number, dy: number): Vec2 =>
    interpolate(polygon, uvs, 2, x + dx, y + dy).map((value, k) => (value - uv[k]) / STEP) as Vec2;
  return sampleTexture(texture, uv, rate(STEP, 0), rate(0, STEP));
}

function exposure(lamp: Lamp, point: Vec3, normal: Vec3): number {
  if (lamp.kind === 'directional') return Math.max(0, -vec3.dot(normal, lamp.direction) / vec3.length(lamp.direction));
  const toLamp = vec3.subtract([0, 0, 0], lamp.position, point);
  const distance = vec3.length(toLamp);
  const fade = lamp.range ? Math.max(0, 1 - (distance / lamp.range) ** 4) : 1;
  return (Math.max(0, vec3.dot(normal, toLamp)) * fade) / distance ** 3;
}

function lightAt(polygon: ScreenPolygon, { ambient, sky, lamps }: Lighting, x: number, y: number): Vec3 {
  const { mesh, matrix } = polygon.part;
  const own = mesh.normals ? (interpolate(polygon, mesh.normals, 3, x, y) as Vec3) : polygon.faceNormal;
  const normal = vec3.normalize([0, 0, 0], polygon.toSeenNormal(own)) as Vec3;
  const point = transformPoint(matrix, interpolate(polygon, mesh.positions, 3, x, y) as Vec3);
  const light = vec3.scaleAndAdd([0, 0, 0], ambient, sky, normal[1]) as Vec3;
  for (const lamp of lamps) vec3.scaleAndAdd(light, light, lamp.color, exposure(lamp, point, normal));
  return light;
}

/** Linear colour and alpha. Without `lighting` it is unlit. */
export function shade(polygon: ScreenPolygon, lighting: Lighting | undefined, x: number, y: number): Vec4 {
  const { mesh, material } = polygon.part;
  const color = vec4.multiply(
    [0, 0, 0, 0],
    material.color,
    texel(polygon, material.colorTexture, mesh.uvs, x, y),
  ) as Vec4;
  if (mesh.colors) vec4.multiply(color, color, interpolate(polygon, mesh.colors, 4, x, y));
  if (!lighting || material.unlit) return color;
  const light = lightAt(polygon, lighting, x, y);
  const glow = texel(polygon, material.emissiveTexture, mesh.emissiveUvs ?? mesh.uvs, x, y);
  return color.map((value, k) =>
    k === 3 ? value : Math.min(1, value * light[k] + glow[k] * material.emissive[k]),
  ) as Vec4;
}
