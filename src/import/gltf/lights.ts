// Cameras, and KHR_lights_punctual. Exporters disagree on light units by factors of hundreds, and a viewer is
// expected to set the exposure, so the lights keep their ratios and are scaled together to light the model well.
import { vec3 } from 'gl-matrix';
import { transformPoint } from '../../geometry/matrix.js';
import type { Mat4, Vec3 } from '../../geometry/types.js';
import type { Light, MeshPart, ModelCamera } from '../../scene/model.js';
import type { Asset } from './asset.js';
import type { PlacedNode } from './nodes.js';

/** What a typical point of the model receives after scaling, and the fill that stands in for bounced light. */
const TYPICAL_LIGHT = 0.9;
const AMBIENT = 0.15;
const SAMPLES = 256;

function axisOf(matrix: Mat4, column: number, sign = 1): Vec3 {
  return vec3.normalize(
    [0, 0, 0],
    matrix.slice(4 * column, 4 * column + 3).map((value) => sign * value) as Vec3,
  ) as Vec3;
}

const originOf = (matrix: Mat4) => matrix.slice(12, 15) as Vec3;

/** Points spread over the parts and their vertices. */
function samplePoints(parts: MeshPart[]): Vec3[] {
  return Array.from({ length: parts.length > 0 ? SAMPLES : 0 }, (_, sample) => {
    const { mesh, matrix } = parts[Math.floor((sample * parts.length) / SAMPLES)];
    const at = 3 * mesh.indices[(sample * 7919) % mesh.indices.length];
    return transformPoint(matrix, [...mesh.positions.subarray(at, at + 3)] as Vec3);
  });
}

const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1];

export function readCameras(asset: Asset, nodes: PlacedNode[], parts: MeshPart[]): ModelCamera[] {
  const points = samplePoints(parts);
  return nodes.flatMap(({ node, matrix }) => {
    if (node.camera === undefined) return [];
    const { name, perspective, orthographic } = asset.get('cameras', node.camera);
    const [eye, forward, up] = [originOf(matrix), axisOf(matrix, 2, -1), axisOf(matrix, 1)];
    // The target is what a viewer orbits, so it goes as far ahead as the model is.
    const reach = median(points.map((point) => vec3.distance(point, eye))) || 1;
    const target = vec3.scaleAndAdd([0, 0, 0], eye, forward, reach) as Vec3;
    const fov = ((perspective?.yfov ?? 0) * 180) / Math.PI;
    const lens = fov > 0 && fov < 180 ? { fov } : orthographic?.ymag && { height: 2 * Math.abs(orthographic.ymag) };
    const isUsable = lens && vec3.length(vec3.cross([0, 0, 0], forward, up)) > 1e-6;
    return isUsable ? [{ name: node.name ?? name, eye, target, up, ...lens }] : [];
  });
}

function readLight(asset: Asset, index: number, matrix: Mat4): Light {
  const light = asset.gltf.extensions?.KHR_lights_punctual?.lights[index];
  if (!light) throw asset.source.error(`it refers to lights[${index}], which does not exist`);
  const color = light.color.map((value) => Math.min(1e18, Math.max(0, value * light.intensity))) as Vec3;
  if (light.type === 'directional') return { kind: 'directional', color, direction: axisOf(matrix, 2, -1) };
  if (light.type === 'spot') asset.source.warn('Spot lights shine in every direction');
  return { kind: 'point', color, position: originOf(matrix), range: (light.range ?? 0) > 0 ? light.range : undefined };
}

function lightAt(point: Vec3, light: Light): number {
  const strength = Math.max(...light.color);
  return light.kind === 'point' ? strength / vec3.squaredDistance(point, light.position) : strength;
}

export function readLights(asset: Asset, nodes: PlacedNode[], parts: MeshPart[]): Light[] {
  const lights = nodes.flatMap(({ node, matrix }) => {
    const index = node.extensions?.KHR_lights_punctual?.light;
    return index === undefined ? [] : [readLight(asset, index, matrix)];
  });
  const typical = median(
    samplePoints(parts).map((point) => lights.reduce((sum, light) => sum + lightAt(point, light), 0)),
  );
  if (!(typical > 0 && Number.isFinite(typical))) return [];
  for (const light of lights) vec3.scale(light.color, light.color, TYPICAL_LIGHT / typical);
  return [{ kind: 'ambient', color: [AMBIENT, AMBIENT, AMBIENT] }, ...lights];
}
