// Sorts items into a tree of boxes by their centres, and writes it as the kernel's Node records.
import type { Bounds, Vec3, Vec4 } from '../../geometry/types.js';
import { Item, Source, Split } from '../../wasm/pack.generated.js';
import { Packer } from '../../wasm/pack.js';
import type { Records } from '../../wasm/records.js';
import { Node } from '../../wasm/render.generated.js';

const NO_CONE: Vec4 = [0, 0, 0, 2];

export interface Leaf {
  bounds: Bounds;
  /** The axis that its face normals lie around, and the sine of the widest angle from it. */
  cone?: Vec4;
  /** The byte offset of what it holds, in the block that the nodes go into. */
  target: number;
}

export type Tree<Item> = { leaf: Item } | { children: Tree<Item>[] };

/** A leaf's items, which follow one another once they are sorted, and how many vertices they need. */
export interface Group {
  start: number;
  count: number;
  vertices: number;
}

/** Sorts the items of a Split record. Their centres are those of its primitives, unless given: three numbers each. */
export function splitItems(packer: Packer, split: number, count: number, centres?: Float32Array): Tree<Group> {
  const items = packer.reserve(count * Item.BYTES);
  // At worst each item is a leaf of three words, with a parent of one.
  let next = packer.reserve((count + 1) * 16);
  const { records, kernel } = packer;
  records.setWord(split + Split.items, items);
  records.setWord(split + Split.outline, next);
  if (!centres) kernel.findCentres(split, count);
  for (let number = 0; centres && number < count; number++) {
    records.setFloats(items + number * Item.BYTES + Item.x, centres.subarray(number * 3, number * 3 + 3));
    records.setWord(items + number * Item.BYTES + Item.number, number);
  }
  kernel.splitItems(split, count);

  let start = 0;
  const readWord = (): number => {
    next += 4;
    return records.word(next - 4);
  };
  const readTree = (): Tree<Group> => {
    const children = [];
    for (let left = readWord(); left > 0; left--) children.push(readTree());
    if (children.length > 0) return { children };
    const leaf = { start, count: readWord(), vertices: readWord() };
    start += leaf.count;
    return { leaf };
  };
  return readTree();
}

/** The numbers that a group's items had before they were sorted. */
export function numbersOf({ records }: Packer, split: number, { start, count }: Group): number[] {
  const first = records.word(split + Split.items) + start * Item.BYTES;
  const numbers = [];
  for (let index = 0; index < count; index++) numbers.push(records.word(first + index * Item.BYTES + Item.number));
  return numbers;
}

/** A tree with a leaf for each item's number, from their centres: three numbers each. */
export function buildTree(centres: Float32Array): Tree<number> {
  return Packer.use((packer) => {
    const split = packer.record(Split, { source: packer.record(Source, {}), maxItems: 1, maxSprawlingItems: 1 });
    const groups = splitItems(packer, split, centres.length / 3, centres);
    return mapTree(groups, (group) => numbersOf(packer, split, group)[0]);
  });
}

export function mapTree<From, To>(tree: Tree<From>, convert: (leaf: From) => To): Tree<To> {
  return 'leaf' in tree ? { leaf: convert(tree.leaf) } : { children: tree.children.map((it) => mapTree(it, convert)) };
}

export function countNodes(tree: Tree<unknown>): number {
  return 'leaf' in tree ? 1 : tree.children.reduce((sum, child) => sum + countNodes(child), 1);
}

export function unionOf(boxes: readonly Bounds[]): Bounds {
  const min: Vec3 = [Infinity, Infinity, Infinity];
  const max: Vec3 = [-Infinity, -Infinity, -Infinity];
  for (const box of boxes) {
    for (let axis = 0; axis < 3; axis++) {
      min[axis] = Math.min(min[axis], box.min[axis]);
      max[axis] = Math.max(max[axis], box.max[axis]);
    }
  }
  return { min, max };
}

/** Writes the root at `rootAt` and all other nodes from `restAt` on, siblings side by side. */
export function writeTree(records: Records, tree: Tree<Leaf>, rootAt: number, restAt: number): void {
  let next = restAt;
  const write = (node: Tree<Leaf>, at: number): Bounds => {
    const children = 'leaf' in node ? [] : node.children;
    const target = 'leaf' in node ? node.leaf.target : next;
    next += children.length * Node.BYTES;
    const bounds =
      'leaf' in node
        ? node.leaf.bounds
        : unionOf(children.map((child, index) => write(child, target + index * Node.BYTES)));
    records.setFloats(at + Node.minX, bounds.min);
    records.setFloats(at + Node.maxX, bounds.max);
    records.setFloats(at + Node.cone, ('leaf' in node && node.leaf.cone) || NO_CONE);
    records.setWord(at + Node.targetAt, target - at);
    records.setWord(at + Node.childCount, children.length);
    return bounds;
  };
  write(tree, rootAt);
}
