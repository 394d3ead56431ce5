// A task: packs the scene block of a revision with many parts. They travel as one array of numbers,
// because copying that many objects to a thread would hold up the event loop as long as packing them.
import type { Vec3, Vec4 } from '../../geometry/types.js';
import type { Light, Material } from '../../scene/model.js';
import { type Placement, packScene } from '../../scene/pack/scene.js';
import type { TaskContext } from '../task-protocol.js';
import type { TextureRef } from './textures.js';

/** Where each field starts among a placement's numbers. A missing plane or material is NaN. */
const AT = { address: 0, priority: 1, material: 2, min: 3, max: 6, plane: 9, matrix: 13, end: 29 };

export interface SceneBlockRequest {
  memory: WebAssembly.Memory;
  numbers: Float64Array;
  materials: Material[];
  lights: Light[];
  textures: Map<string, { address: number; mosaic?: number }>;
}

export function flattenPlacements(placements: Placement[]): Pick<SceneBlockRequest, 'numbers' | 'materials'> {
  const numbers = new Float64Array(placements.length * AT.end).fill(Number.NaN);
  const materials = new Map<Material, number>();
  for (const [index, { address, priority = 0, material, bounds, plane, matrix }] of placements.entries()) {
    const at = index * AT.end;
    if (material && !materials.has(material)) materials.set(material, materials.size);
    numbers[at + AT.address] = address;
    numbers[at + AT.priority] = priority;
    if (material) numbers[at + AT.material] = materials.get(material) as number;
    numbers.set(bounds.min, at + AT.min);
    numbers.set(bounds.max, at + AT.max);
    if (plane) numbers.set(plane, at + AT.plane);
    numbers.set(matrix, at + AT.matrix);
  }
  return { numbers, materials: [...materials.keys()] };
}

/** Returns the block's address. */
export async function loadSceneBlock(request: SceneBlockRequest, task: TaskContext): Promise<number> {
  const { numbers, materials, lights, textures } = request;
  const placements = Array.from({ length: numbers.length / AT.end }, (_, index): Placement => {
    const own = Array.from(numbers.subarray(index * AT.end, (index + 1) * AT.end));
    return {
      address: own[AT.address],
      priority: own[AT.priority],
      material: materials[own[AT.material]],
      bounds: { min: own.slice(AT.min, AT.max) as Vec3, max: own.slice(AT.max, AT.plane) as Vec3 },
      plane: Number.isNaN(own[AT.plane]) ? undefined : (own.slice(AT.plane, AT.matrix) as Vec4),
      matrix: own.slice(AT.matrix),
    };
  });
  const bytes = packScene({ placements, lights, textureAt: (texture) => textures.get((texture as TextureRef).key) });
  return task.store(bytes);
}
