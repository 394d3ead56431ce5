// Writes a cluster: its record, its primitives, and its own copy of the vertices that they use.
import { Cluster, FLAT, Node, TRIANGLES } from '../render/scene';
import { all, clampTo, dot3, least, most, mul, toInts, withW } from '../render/simd';
import { coordinateOf, gather, Source, setWordAt, wordAt } from './source';
import { itemAt, Split } from './split';
import { normalOf, tagFace, takeCone } from './tags';

const NORMAL_SCALE: f32 = 32767;
const COLOR_SCALE: f32 = 65535;

/** Also gives the leaf its box. */
function writePositions(source: Source, out: usize, leaf: Node): void {
  let low = all(Infinity);
  let high = all(-Infinity);
  for (let index = 0; index < source.gatheredCount; index++) {
    const vertex = wordAt(source.gathered, index);
    const x = <f32>(coordinateOf(source, vertex, 0) - source.originX);
    const y = <f32>(coordinateOf(source, vertex, 1) - source.originY);
    const z = <f32>(coordinateOf(source, vertex, 2) - source.originZ);
    const position = f32x4(x, y, z, 0);
    v128.store(out + index * 12, position);
    low = least(low, position);
    high = most(high, position);
  }
  v128.store(changetype<usize>(leaf), low, offsetof<Node>('minX'));
  v128.store(changetype<usize>(leaf), high, offsetof<Node>('maxX'));
}

function writeNormals(source: Source, out: usize): void {
  for (let index = 0; index < source.gatheredCount; index++) {
    const normal = withW(normalOf(source, wordAt(source.gathered, index)), all(0));
    const scaled = mul(normal, f32x4.div(all(NORMAL_SCALE), f32x4.sqrt(dot3(normal, normal))));
    const whole = i32x4.trunc_sat_f32x4_s(f32x4.nearest(scaled));
    v128.store64_lane(out + (index << 3), i16x8.narrow_i32x4_s(whole, whole), 0);
  }
}

function writeUvs(source: Source, out: usize, uvs: usize): void {
  for (let index = 0; index < source.gatheredCount; index++) {
    store<u64>(out + (index << 3), load<u64>(uvs + ((<usize>wordAt(source.gathered, index)) << 3)));
  }
}

function writeColors(source: Source, out: usize): void {
  for (let index = 0; index < source.gatheredCount; index++) {
    const color = v128.load(source.colors + ((<usize>wordAt(source.gathered, index)) << 4));
    const whole = toInts(mul(clampTo(color, all(1)), all(COLOR_SCALE)));
    v128.store64_lane(out + (index << 3), i16x8.narrow_i32x4_u(whole, whole), 0);
  }
}

/** Adds the gathered vertices at `offset`, after the primitives, and gives the leaf its box and cone. */
export function finishCluster(source: Source, cluster: Cluster, offset: i32, leaf: Node): void {
  const start = changetype<usize>(cluster);
  const count = source.gatheredCount;
  cluster.vertexCount = count;
  cluster.primitivesAt = offsetof<Cluster>();
  cluster.positionsAt = offset;
  writePositions(source, start + offset, leaf);
  let next = offset + count * 12;
  if (source.normals) {
    cluster.normalsAt = next;
    writeNormals(source, start + next);
    next += count * 8;
  }
  if (source.uvs) {
    cluster.uvsAt = cluster.emissiveUvsAt = next;
    writeUvs(source, start + next, source.uvs);
    next += count * 8;
  }
  if (source.emissiveUvs) {
    cluster.emissiveUvsAt = next;
    writeUvs(source, start + next, source.emissiveUvs);
    next += count * 8;
  }
  if (source.colors) {
    cluster.colorsAt = next;
    writeColors(source, start + next);
  }
  leaf.cone = takeCone(source);
}

/** Writes the triangles, lines or points from the item `start` on, and gathers their vertices. */
export function writeIndexed(split: Split, start: i32, cluster: Cluster): void {
  const source = split.source;
  const corners = split.corners;
  source.gatheredCount = 0;
  for (let index = 0; index < cluster.primitiveCount; index++) {
    const at = itemAt(split.items, start + index).number * corners;
    const a = wordAt(split.indices, at);
    const b = wordAt(split.indices, at + min(1, corners - 1));
    const c = wordAt(split.indices, at + corners - 1);
    const tag = cluster.kind === TRIANGLES ? tagFace(source, a, b, c) : source.normals ? 0 : FLAT;
    const word = gather(source, a) | (gather(source, b) << 8) | (gather(source, c) << 16) | ((<i32>tag) << 24);
    setWordAt(changetype<usize>(cluster) + offsetof<Cluster>(), index, word);
  }
}
