// Sorts items into a tree by their centres: a range is cut across the middle of its longest side until it makes a leaf.
import { all, least, most } from '../render/simd';
import { coordinateOf, gather, Source, setWordAt, wordAt } from './source';

/** Each node's children come from this many rounds of halving. More rounds mean fewer levels but coarser culling. */
const ROUNDS_PER_LEVEL = 3;
/** Past this depth a range is halved by count, so that the tree stays shallow whatever the spacing. */
const MAX_SPATIAL_DEPTH = 48;
/** A sample of this many items is enough to choose a cut. */
const SAMPLES = 256;
/** A byte numbers a cluster's vertices. */
const MAX_VERTICES = 256;

@unmanaged
export class Item {
  x: f32;
  y: f32;
  z: f32;
  number: i32;
}

@unmanaged
export class Split {
  /** Items, which end up in the order of their leaves. */
  items: usize;
  /** The tree is written here in words, parents first: a count of children, or 0 and the counts of items and vertices. */
  outline: usize;
  maxItems: i32;
  /** The most in a leaf whose centres lie further apart than `sprawl`. */
  maxSprawlingItems: i32;
  sprawl: f32;
  /** Items with this many corners each share the source's vertices through `indices`. */
  corners: i32;
  indices: usize;
  source: Source;
  /** Polygons do not: this holds how many vertices each has. */
  vertexCounts: usize;
}

/** @inline */
export function itemAt(items: usize, index: i32): Item {
  return changetype<Item>(items + <usize>index * offsetof<Item>());
}

/** @inline */
function centreOf(items: usize, index: i32, axis: i32): f32 {
  return load<f32>(changetype<usize>(itemAt(items, index)) + (axis << 2));
}

export function findCentres(split: Split, count: i32): void {
  const source = split.source;
  const corners = split.corners;
  for (let number = 0; number < count; number++) {
    let x: f64 = 0;
    let y: f64 = 0;
    let z: f64 = 0;
    for (let corner = 0; corner < corners; corner++) {
      const vertex = wordAt(split.indices, number * corners + corner);
      x += coordinateOf(source, vertex, 0);
      y += coordinateOf(source, vertex, 1);
      z += coordinateOf(source, vertex, 2);
    }
    const item = itemAt(split.items, number);
    item.x = <f32>(x / corners - source.originX);
    item.y = <f32>(y / corners - source.originY);
    item.z = <f32>(z / corners - source.originZ);
    item.number = number;
  }
}

function countVertices(split: Split, start: i32, end: i32): i32 {
  const source = split.source;
  const corners = split.corners;
  let own = 0;
  source.gatheredCount = 0;
  for (let index = start; index < end; index++) {
    const number = itemAt(split.items, index).number;
    if (split.vertexCounts) own += wordAt(split.vertexCounts, number);
    else for (let k = 0; k < corners; k++) gather(source, wordAt(split.indices, number * corners + k));
  }
  return own + source.gatheredCount;
}

/** Moves the items below the cut to the front, and returns where the others start. */
function partition(items: usize, start: i32, end: i32, axis: i32, cut: f64): i32 {
  let low = start;
  let high = end - 1;
  while (true) {
    while (low <= high && centreOf(items, low, axis) < cut) low++;
    while (low <= high && !(centreOf(items, high, axis) < cut)) high--;
    if (low >= high) return low;
    const lower = changetype<usize>(itemAt(items, low));
    const higher = changetype<usize>(itemAt(items, high));
    const item = v128.load(lower);
    v128.store(lower, v128.load(higher));
    v128.store(higher, item);
  }
}

/** Where the second half of a range starts, once it is sorted across the longest side of a box. */
function halve(split: Split, start: i32, end: i32, low: v128, high: v128): i32 {
  const sides = f32x4.sub(high, low);
  const x = f32x4.extract_lane(sides, 0);
  const y = f32x4.extract_lane(sides, 1);
  const z = f32x4.extract_lane(sides, 2);
  const middle = f32x4.mul(f32x4.add(low, high), all(0.5));
  if (z > x && z > y) return partition(split.items, start, end, 2, f32x4.extract_lane(middle, 2));
  if (y > x) return partition(split.items, start, end, 1, f32x4.extract_lane(middle, 1));
  return partition(split.items, start, end, 0, f32x4.extract_lane(middle, 0));
}

/** @inline */
function emit(split: Split, word: i32): void {
  store<i32>(split.outline, word);
  split.outline += 4;
}

/** Writes the range as a leaf, if it makes one. */
function tryLeaf(split: Split, start: i32, end: i32, sides: v128): bool {
  const sprawls = (i32x4.bitmask(f32x4.gt(sides, all(split.sprawl))) & 7) !== 0;
  const count = end - start;
  if (count > (sprawls ? split.maxSprawlingItems : split.maxItems)) return false;
  const vertices = countVertices(split, start, end);
  if (count > 1 && vertices > MAX_VERTICES) return false;
  emit(split, 0);
  emit(split, count);
  emit(split, vertices);
  return true;
}

/** Returns how many children the range gives to the node above, which has `rounds` of halving left. */
function splitRange(split: Split, start: i32, end: i32, depth: i32, rounds: i32): i32 {
  let low = all(Infinity);
  let high = all(-Infinity);
  const step = (end - start + SAMPLES - 1) / SAMPLES;
  for (let index = start; index < end; index += step) {
    const centre = f32x4.replace_lane(v128.load(changetype<usize>(itemAt(split.items, index))), 3, 0);
    low = least(low, centre);
    high = most(high, centre);
  }
  if (tryLeaf(split, start, end, f32x4.sub(high, low))) return 1;
  let middle = depth < MAX_SPATIAL_DEPTH ? halve(split, start, end, low, high) : start;
  if (middle === start || middle === end) middle = (start + end) >>> 1;

  const node = split.outline;
  if (rounds === 0) emit(split, 0);
  const left = (rounds === 0 ? ROUNDS_PER_LEVEL : rounds) - 1;
  const children = splitRange(split, start, middle, depth + 1, left) + splitRange(split, middle, end, depth + 1, left);
  if (rounds > 0) return children;
  setWordAt(node, 0, children);
  return 1;
}

export function splitItems(split: Split, count: i32): void {
  splitRange(split, 0, count, 0, 0);
}
