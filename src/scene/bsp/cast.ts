// Matches a BSP tree with a revision, which may be later than the one it was built for. Instances that have not
// changed are drawn by the tree, and the others by the S-buffer, so moving an object needs no new tree.
import { Records } from '../../wasm/records.js';
import * as layout from '../../wasm/render.generated.js';
import { INSTANCE_BYTES } from '../pack/scene.js';

export interface Member {
  /** Equal for instances of the same packed mesh in the same place. */
  key: string;
  polygons: number;
}

/** A tree in memory. The meshes of its members must stay where they are for as long as it is used. */
export interface StoredTree {
  address: number;
  members: Member[];
}

/** The addresses of a scene's instances, with 0 for those that no tree holds: drawings, lines, points and glass. */
export function opaqueInstances(records: Records, scene: number): number[] {
  const first = scene + records.word(scene + layout.Scene.instancesAt);
  return Array.from({ length: records.word(scene + layout.Scene.instanceCount) }, (_, index) => {
    const at = first + index * INSTANCE_BYTES;
    if (records.word(at + layout.Instance.kind) !== layout.MESH) return 0;
    const material = at + records.word(at + layout.Instance.materialAt);
    const hasFaces = records.word(records.word(at + layout.Instance.shape) + layout.Mesh.features) & layout.HAS_FACES;
    return hasFaces && records.word(material + layout.Material.alphaMode) !== layout.BLEND ? at : 0;
  });
}

export function keyOf(records: Records, instance: number): string {
  const fields = [layout.Instance.shape, layout.Instance.layer].map((field) => records.word(instance + field));
  return [...fields, ...records.doubles(instance + layout.Instance.BYTES, 16)].join();
}

export function polygonsOf(records: Records, instance: number): number {
  return records.word(records.word(instance + layout.Instance.shape) + layout.Mesh.primitiveCount);
}

/** The block that views get as their `bsp`, and the share of the revision's opaque polygons that are in the tree. */
export function castTree(
  memory: WebAssembly.Memory,
  scene: number,
  tree: StoredTree,
): { bytes: Uint8Array; share: number } {
  const source = new Records(memory.buffer);
  const instances = opaqueInstances(source, scene);
  const flagsAt = layout.BspCast.BYTES + tree.members.length * 4;
  const bytes = new Uint8Array(flagsAt + instances.length).fill(255, layout.BspCast.BYTES, flagsAt);
  const cast = new Records(bytes.buffer);
  cast.setWord(layout.BspCast.tree, tree.address);
  cast.setWord(layout.BspCast.membersAt, layout.BspCast.BYTES);
  cast.setWord(layout.BspCast.flagsAt, flagsAt);

  const vacant = new Map<string, number[]>();
  for (const [member, { key }] of [...tree.members.entries()].reverse())
    if (!vacant.get(key)?.push(member)) vacant.set(key, [member]);
  let [inTree, total] = [0, 0];
  for (const [index, instance] of instances.entries()) {
    if (!instance) continue;
    total += polygonsOf(source, instance);
    const member = vacant.get(keyOf(source, instance))?.pop();
    if (member === undefined) continue;
    inTree += tree.members[member].polygons;
    cast.setWord(layout.BspCast.BYTES + member * 4, index);
    bytes[flagsAt + index] = 1;
  }
  return { bytes, share: total > 0 ? inTree / total : 1 };
}
