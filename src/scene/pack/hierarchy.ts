// Sorts items into a tree of boxes by their centres, and writes it as the kernel's Node records.
import type { Bounds, Vec3, Vec4 } from '../../geometry/types.js';
import type { Records } from '../../wasm/records.js';
import { Node } from '../../wasm/render.generated.js';

/** Each node's children come from this many rounds of halving. More rounds mean fewer levels but coarser culling. */
const ROUNDS_PER_LEVEL = 3;
/** Past this depth a range is halved by count, so that the tree stays shallow whatever the spacing. */
const MAX_SPATIAL_DEPTH = 48;

const NO_CONE: Vec4 = [0, 0, 0, 2];

export interface Leaf {
  bounds: Bounds;
  /** The axis that its face normals lie around, and the sine of the widest angle from it. */
  cone?: Vec4;
  /** The byte offset of what it holds, in the block that the nodes go into. */
  target: number;
}

export type Tree<Item> = { leaf: Item } | { children: Tree<Item>[] };

/** Whether these items make a leaf. `extent` is the longest side of the box around their centres. */
export type LeafTest = (items: Uint32Array, extent: number) => boolean;

interface Range {
  start: number;
  end: number;
  depth: number;
  isLeaf?: boolean;
}

class Splitter {
  private readonly centres: Float32Array;
  private readonly fits: LeafTest;
  readonly items: Uint32Array;

  constructor(centres: Float32Array, fits: LeafTest) {
    this.centres = centres;
    this.fits = fits;
    this.items = new Uint32Array(centres.length / 3);
    for (let index = 0; index < this.items.length; index++) this.items[index] = index;
  }

  private longestSide({ start, end }: Range): { axis: number; low: number; high: number } {
    const { centres } = this;
    let best = { axis: 0, low: 0, high: 0 };
    // A sample is enough to choose a cut in a large range.
    const step = 3 * Math.ceil((end - start) / 256);
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = start * 3 + axis; at < end * 3; at += step) {
        if (centres[at] < low) low = centres[at];
        if (centres[at] > high) high = centres[at];
      }
      if (high - low > best.high - best.low) best = { axis, low, high };
    }
    return best;
  }

  private partition(start: number, end: number, axis: number, cut: number): number {
    const { centres, items } = this;
    let low = start;
    let high = end - 1;
    for (;;) {
      while (low <= high && centres[low * 3 + axis] < cut) low++;
      while (low <= high && !(centres[high * 3 + axis] < cut)) high--;
      if (low >= high) return low;
      for (let k = 0; k < 3; k++) {
        const centre = centres[low * 3 + k];
        centres[low * 3 + k] = centres[high * 3 + k];
        centres[high * 3 + k] = centre;
      }
      const item = items[low];
      items[low] = items[high];
      items[high] = item;
    }
  }

  private halve(range: Range): Range[] {
    if (range.isLeaf) return [range];
    const { start, end, depth } = range;
    const { axis, low, high } = this.longestSide(range);
    if (end - start === 1 || this.fits(this.items.subarray(start, end), high - low))
      return [{ ...range, isLeaf: true }];
    let middle = depth < MAX_SPATIAL_DEPTH ? this.partition(start, end, axis, (low + high) / 2) : start;
    if (middle === start || middle === end) middle = (start + end) >>> 1;
    return [
      { start, end: middle, depth: depth + 1 },
      { start: middle, end, depth: depth + 1 },
    ];
  }

  split(range: Range): Tree<Uint32Array> {
    let parts = [range];
    for (let round = 0; round < ROUNDS_PER_LEVEL; round++) parts = parts.flatMap((part) => this.halve(part));
    if (parts.length === 1) return { leaf: this.items.subarray(range.start, range.end) };
    return { children: parts.map((part) => this.split(part)) };
  }
}

/** Groups item numbers by their centres, three numbers each, which are reordered on the way. */
export function buildTree(centres: Float32Array, fits: LeafTest): Tree<Uint32Array> {
  return new Splitter(centres, fits).split({ start: 0, end: centres.length / 3, depth: 0 });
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
