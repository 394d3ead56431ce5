// Linear blend skinning, done once, for the pose that the nodes are saved in.
import { identity, multiply } from '../../geometry/matrix.js';
import type { Mat4 } from '../../geometry/types.js';
import type { Mesh } from '../../scene/model.js';
import { readExactly } from './accessors.js';
import type { Asset } from './asset.js';
import type { NodeTree } from './nodes.js';
import type { Attributes } from './primitives.js';

/** For each joint of a skin, the matrix from the mesh as it was bound to the world. */
export function jointMatrices(asset: Asset, tree: NodeTree, skin: number): Mat4[] {
  const { joints, inverseBindMatrices } = asset.get('skins', skin);
  const unbind =
    inverseBindMatrices === undefined ? undefined : readExactly(asset, inverseBindMatrices, 16, joints.length);
  return joints.map((joint, at) =>
    multiply(tree.matrixOf(joint), unbind ? [...unbind.subarray(16 * at, 16 * at + 16)] : identity()),
  );
}

/** The mesh in world coordinates, or nothing if it has no joints and weights. */
export function poseMesh(asset: Asset, mesh: Mesh, attribute: Attributes, matrices: Mat4[]): Mesh | undefined {
  const sets = [0, 1].flatMap((set) => {
    const [joints, weights] = [attribute(`JOINTS_${set}`, 4)?.values, attribute(`WEIGHTS_${set}`, 4)?.values];
    return joints && weights ? [{ joints, weights }] : [];
  });
  if (sets.length === 0) return undefined;
  asset.spend(12 * mesh.positions.length);
  const positions = new Float64Array(mesh.positions.length);
  const normals = mesh.normals && new Float32Array(positions.length);
  for (let vertex = 0; 3 * vertex < positions.length; vertex++) {
    let total = 0;
    for (const { joints, weights } of sets) {
      for (let at = 4 * vertex; at < 4 * vertex + 4; at++) {
        if (weights[at] === 0) continue;
        const matrix = matrices[joints[at]];
        if (!matrix) throw asset.source.error(`a vertex uses joint ${joints[at]} of only ${matrices.length}`);
        addTransformed(positions, mesh.positions, 3 * vertex, matrix, weights[at], 1);
        if (normals && mesh.normals) addTransformed(normals, mesh.normals, 3 * vertex, matrix, weights[at], 0);
        total += weights[at];
      }
    }
    const length = normals ? Math.hypot(normals[3 * vertex], normals[3 * vertex + 1], normals[3 * vertex + 2]) : 0;
    for (let at = 3 * vertex; at < 3 * vertex + 3; at++) {
      positions[at] = total > 0 ? positions[at] / total : mesh.positions[at];
      if (normals && length > 0) normals[at] /= length;
    }
  }
  return { ...mesh, positions, normals };
}

type Vectors = Float32Array | Float64Array;

function addTransformed(sums: Vectors, from: Vectors, at: number, matrix: Mat4, weight: number, w: number): void {
  for (let row = 0; row < 3; row++) {
    const turned = matrix[row] * from[at] + matrix[4 + row] * from[at + 1] + matrix[8 + row] * from[at + 2];
    sums[at + row] += weight * (turned + matrix[12 + row] * w);
  }
}
