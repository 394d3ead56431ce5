// The node tree: where each node stands, and which nodes the scene shows.
import { mat4, quat } from 'gl-matrix';
import { checkLimit } from '../../../protocol/limits.js';
import { identity, multiply } from '../../geometry/matrix.js';
import type { Mat4, Vec3, Vec4 } from '../../geometry/types.js';
import { readExactly } from './accessors.js';
import type { Asset } from './asset.js';
import type { GltfNode } from './schema.js';

export interface PlacedNode {
  node: GltfNode;
  matrix: Mat4;
}

function compose(translation: Vec3 = [0, 0, 0], rotation: Vec4 = [0, 0, 0, 1], scale: Vec3 = [1, 1, 1]): Mat4 {
  return mat4.fromRotationTranslationScale(
    identity(),
    quat.normalize([0, 0, 0, 1], rotation),
    translation,
    scale,
  ) as Mat4;
}

export class NodeTree {
  readonly #asset: Asset;
  readonly #parents = new Map<number, number>();
  readonly #matrices = new Map<number, Mat4>();

  constructor(asset: Asset) {
    this.#asset = asset;
    for (const [parent, { children }] of asset.gltf.nodes.entries()) {
      for (const child of children) this.#parents.set(child, parent);
    }
  }

  #checkDepth(depth: number, index: number): void {
    const { source } = this.#asset;
    if (depth > this.#asset.gltf.nodes.length) throw source.error(`nodes[${index}] is its own ancestor`);
    checkLimit(source.limits, 'maxNesting', depth, `Nesting of nodes in ${source.file.name}`);
  }

  /** Where a node stands in the world, whether or not the scene shows it. For joints. */
  matrixOf(index: number, depth = 1): Mat4 {
    const node = this.#asset.get('nodes', index);
    this.#checkDepth(depth, index);
    const parent = this.#parents.get(index);
    const matrix =
      this.#matrices.get(index) ?? place(node, parent === undefined ? identity() : this.matrixOf(parent, depth + 1));
    this.#matrices.set(index, matrix);
    return matrix;
  }

  /** The visible nodes of the default scene, or of the first; with no scene, of every root. */
  list(): PlacedNode[] {
    const { gltf, source } = this.#asset;
    if (gltf.scenes.length > 1) source.warn(`Of ${gltf.scenes.length} scenes, only the default one is drawn`);
    const roots =
      gltf.scenes.length > 0
        ? this.#asset.get('scenes', gltf.scene ?? 0).nodes
        : [...gltf.nodes.keys()].filter((index) => !this.#parents.has(index));
    const placed: PlacedNode[] = [];
    let visits = 0;
    const visit = (index: number, above: Mat4, depth: number) => {
      const node = this.#asset.get('nodes', index);
      this.#checkDepth(depth, index);
      // Only a node with several parents is visited twice, and a chain of those doubles at each step.
      checkLimit(source.limits, 'maxInstances', ++visits - gltf.nodes.length, `Repeated nodes in ${source.file.name}`);
      if (node.extensions?.KHR_node_visibility?.visible === false) return;
      const matrix = place(node, above);
      placed.push({ node, matrix });
      for (const child of node.children) visit(child, matrix, depth + 1);
    };
    for (const root of roots) visit(root, identity(), 1);
    return placed;
  }
}

function place(node: GltfNode, above: Mat4): Mat4 {
  return multiply(above, node.matrix ?? compose(node.translation, node.rotation, node.scale));
}

/** The matrix of each copy of a node's mesh: one, or those of EXT_mesh_gpu_instancing. */
export function instancesOf(asset: Asset, { node, matrix }: PlacedNode): Mat4[] {
  const attributes = node.extensions?.EXT_mesh_gpu_instancing?.attributes ?? {};
  const [first] = Object.values(attributes);
  if (first === undefined) return [matrix];
  const { count } = asset.get('accessors', first);
  checkLimit(asset.source.limits, 'maxInstances', count, `Instances in ${asset.source.file.name}`);
  const column = <T>(name: string, width: number) => {
    const values = attributes[name] === undefined ? undefined : readExactly(asset, attributes[name], width, count);
    return (copy: number) => (values ? ([...values.subarray(width * copy, width * (copy + 1))] as T) : undefined);
  };
  const [translation, rotation, scale] = [
    column<Vec3>('TRANSLATION', 3),
    column<Vec4>('ROTATION', 4),
    column<Vec3>('SCALE', 3),
  ];
  return Array.from({ length: count }, (_, copy) =>
    multiply(matrix, compose(translation(copy), rotation(copy), scale(copy))),
  );
}
