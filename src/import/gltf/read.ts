// glTF 2.0 and GLB (Khronos). Nodes that share a mesh share its Mesh, so instances are packed once.
// Only what the scene shows is decoded, and plain float data is not copied.
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit } from '../../../protocol/limits.js';
import { identity } from '../../geometry/matrix.js';
import { DEFAULT_MATERIAL, type MeshPart } from '../../scene/model.js';
import { withFiniteValues } from '../mesh/clean.js';
import { POINT_PIXELS } from '../mesh/parts.js';
import type { Contents } from '../read.js';
import { quote, type Source } from '../source.js';
import { Asset, memoize } from './asset.js';
import { openContainer } from './container.js';
import { createDracoDecoder } from './draco.js';
import { readCameras, readLights } from './lights.js';
import { Materials, type Surface } from './materials.js';
import { instancesOf, NodeTree, type PlacedNode } from './nodes.js';
import { Primitives } from './primitives.js';
import type { Gltf, GltfNode, Primitive } from './schema.js';
import { jointMatrices, poseMesh } from './skins.js';

const SUPPORTED = new Set([
  'EXT_mesh_gpu_instancing',
  'EXT_meshopt_compression',
  'EXT_texture_webp',
  'KHR_draco_mesh_compression',
  'KHR_lights_punctual',
  'KHR_materials_emissive_strength',
  'KHR_materials_pbrSpecularGlossiness',
  'KHR_materials_transmission',
  'KHR_materials_unlit',
  'KHR_mesh_quantization',
  'KHR_meshopt_compression',
  'KHR_node_visibility',
  'KHR_texture_transform',
]);
/** Extensions that the geometry can be drawn without, even where a file requires them. */
const COSMETIC = /_(materials|texture|lights|animation|xmp)(_|$)/;
const MAX_MATRIX_ENTRY = 1e18;

/** A primitive, ready to be placed. A posed one is in world coordinates already. */
type Piece = Pick<MeshPart, 'mesh' | 'material'> & { isPosed: boolean };

export async function readGltf(source: Source): Promise<Contents> {
  const container = openContainer(source);
  checkExtensions(source, container.gltf);
  const asset = await Asset.open(source, container);
  const usesDraco = asset.gltf.meshes.some(({ primitives }) =>
    primitives.some(({ extensions }) => extensions?.KHR_draco_mesh_compression),
  );
  const tree = new NodeTree(asset);
  const builder = new PartBuilder(
    asset,
    tree,
    new Primitives(asset, usesDraco ? await createDracoDecoder(asset) : undefined),
  );
  const nodes = listNodes(asset, tree);
  for (const [at, placed] of nodes.entries()) {
    builder.add(placed);
    if (at % 64 === 0) source.progress(at / nodes.length);
  }
  const { parts } = builder;
  return { parts, lights: readLights(asset, nodes, parts), cameras: readCameras(asset, nodes, parts) };
}

function checkExtensions(source: Source, { extensionsUsed, extensionsRequired, animations }: Gltf): void {
  const needed = extensionsRequired.find((name) => !SUPPORTED.has(name) && !COSMETIC.test(name));
  if (needed !== undefined) {
    throw new LinecastError(
      'unsupported_format',
      `${source.file.name} needs the extension ${quote(needed)}; export it without`,
    );
  }
  for (const name of extensionsUsed) if (!SUPPORTED.has(name)) source.warn('Extensions that are not supported', name);
  if (animations.length > 0) source.warn('Animations are not played; the model stands in its default pose');
}

function isPlaceable(source: Source, matrix: number[]): boolean {
  const fits = matrix.every((entry) => Math.abs(entry) <= MAX_MATRIX_ENTRY);
  if (!fits) source.warn('Nodes whose transforms are not finite are left out');
  return fits;
}

/** A file that is only a library of meshes shows each of them where it is. */
function listNodes({ gltf, source }: Asset, tree: NodeTree): PlacedNode[] {
  if (gltf.nodes.length > 0) return tree.list().filter(({ matrix }) => isPlaceable(source, matrix));
  return gltf.meshes.map((_, mesh) => ({ node: { mesh, name: undefined, children: [] }, matrix: identity() }));
}

class PartBuilder {
  readonly parts: MeshPart[] = [];
  readonly #asset: Asset;
  readonly #primitives: Primitives;
  readonly #materials: Materials;
  readonly #joints: (skin: number) => number[][];
  readonly #pieces = new Map<string, Piece[]>();

  constructor(asset: Asset, tree: NodeTree, primitives: Primitives) {
    this.#asset = asset;
    this.#primitives = primitives;
    this.#materials = new Materials(asset);
    this.#joints = memoize((skin: number) => jointMatrices(asset, tree, skin));
  }

  add(placed: PlacedNode): void {
    const { node } = placed;
    if (node.mesh === undefined) return;
    const { source } = this.#asset;
    const { name, primitives, weights } = this.#asset.get('meshes', node.mesh);
    const key = `${node.mesh} ${node.skin} ${node.weights}`;
    if (!this.#pieces.has(key)) this.#asset.spend(256 * primitives.length);
    const pieces =
      this.#pieces.get(key) ?? primitives.flatMap((each) => this.#piece(each, node, node.weights ?? weights));
    this.#pieces.set(key, pieces);
    if (pieces.length === 0) return;
    const matrices = instancesOf(this.#asset, placed).filter((matrix) => isPlaceable(source, matrix));
    const total = this.parts.length + matrices.length * pieces.length;
    checkLimit(source.limits, 'maxInstances', total, `Parts in ${source.file.name}`);
    for (const matrix of matrices) {
      for (const { mesh, material, isPosed } of pieces) {
        this.parts.push({
          kind: 'mesh',
          name: node.name ?? name,
          mesh,
          material,
          matrix: isPosed ? identity() : matrix,
        });
      }
    }
  }

  #piece(primitive: Primitive, { skin }: GltfNode, weights: number[]): Piece[] {
    const surface =
      primitive.material === undefined ? plainSurface(primitive) : this.#materials.surface(primitive.material);
    const read = this.#primitives.read(primitive, surface, weights);
    if (!read) return [];
    const posed = skin === undefined ? undefined : poseMesh(this.#asset, read.mesh, read.attribute, this.#joints(skin));
    const mesh = withFiniteValues(posed ?? read.mesh, this.#asset.source);
    const material = mesh.topology === 'points' ? { ...surface.material, sizePixels: POINT_PIXELS } : surface.material;
    return mesh.indices.length > 0 ? [{ mesh, material, isPosed: posed !== undefined }] : [];
  }
}

function plainSurface({ attributes }: Primitive): Surface {
  const color = attributes.COLOR_0 === undefined ? DEFAULT_MATERIAL.color : ([1, 1, 1, 1] as const);
  return { material: { ...DEFAULT_MATERIAL, color: [...color], doubleSided: false } };
}
