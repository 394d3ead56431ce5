// What the renderer needs to know about a face besides its corners: the bits of its tag, and for a cluster of
// faces, the cone of their normals.
import { FLAT, OPPOSED, PATCH } from '../render/scene';
import { add, all, dot3, first, least, sub } from '../render/simd';
import { coordinateOf, Source, setWordAt, wordAt } from './source';

/** Corners whose normals differ by less than this have the same one. */
const FLAT_TOLERANCE: f32 = 1e-3;
/** A cone any nearer to a half-space would cull nothing. */
const MIN_CONE_COSINE: f32 = 0.05;
const CONE_MARGIN: f32 = 0.01;

/** @inline */
function rootOf(parents: usize, vertex: i32): i32 {
  let at = vertex;
  while (wordAt(parents, at) !== at) {
    const grandparent = wordAt(parents, wordAt(parents, at));
    setWordAt(parents, at, grandparent);
    at = grandparent;
  }
  return at;
}

export function findPatches(source: Source, vertexCount: i32, triangles: usize, indexCount: i32): void {
  const parents = source.patches;
  for (let vertex = 0; vertex < vertexCount; vertex++) setWordAt(parents, vertex, vertex);
  for (let at = 0; at < indexCount; at += 3) {
    const root = rootOf(parents, wordAt(triangles, at));
    setWordAt(parents, rootOf(parents, wordAt(triangles, at + 1)), root);
    setWordAt(parents, rootOf(parents, wordAt(triangles, at + 2)), root);
  }
  for (let vertex = 0; vertex < vertexCount; vertex++) setWordAt(parents, vertex, rootOf(parents, vertex));
}

/** @inline */
function patchBits(key: i32): u32 {
  return ((<u32>key * 0x9e3779b1) >> 26) & PATCH;
}

/** The last lane is garbage. @inline */
export function normalOf(source: Source, vertex: i32): v128 {
  return v128.load(source.normals + <usize>vertex * 12);
}

/** The tag of the face with the vertices a, b and c, whose normal is kept for `takeCone`. */
export function tagFace(source: Source, a: i32, b: i32, c: i32): u32 {
  const ux = coordinateOf(source, b, 0) - coordinateOf(source, a, 0);
  const uy = coordinateOf(source, b, 1) - coordinateOf(source, a, 1);
  const uz = coordinateOf(source, b, 2) - coordinateOf(source, a, 2);
  const vx = coordinateOf(source, c, 0) - coordinateOf(source, a, 0);
  const vy = coordinateOf(source, c, 1) - coordinateOf(source, a, 1);
  const vz = coordinateOf(source, c, 2) - coordinateOf(source, a, 2);
  const x = uy * vz - uz * vy;
  const y = uz * vx - ux * vz;
  const z = ux * vy - uy * vx;
  const scale = 1 / sqrt(x * x + y * y + z * z);
  const normal = f32x4(<f32>(x * scale), <f32>(y * scale), <f32>(z * scale), 0);
  if (scale < Infinity) v128.store(source.faceNormals + (source.faceCount++ << 4), normal);
  if (!source.normals) return FLAT | patchBits(<i32>nearest((x * 101 + y * 211 + z * 307) * scale));

  const atA = normalOf(source, a);
  const atB = normalOf(source, b);
  const atC = normalOf(source, c);
  const spread = add(f32x4.abs(sub(atA, atB)), f32x4.abs(sub(atA, atC)));
  const isFlat = (i32x4.bitmask(f32x4.lt(spread, all(FLAT_TOLERANCE))) & 7) === 7;
  const isOpposed = first(dot3(add(add(atA, atB), atC), normal)) < 0;
  return (isFlat ? FLAT : 0) | (isOpposed ? OPPOSED : 0) | patchBits(wordAt(source.patches, a));
}

/** A Node's cone for the faces tagged since the last call. */
export function takeCone(source: Source): v128 {
  const start = source.faceNormals;
  const end = start + (source.faceCount << 4);
  source.faceCount = 0;
  let sum = all(0);
  for (let at = start; at < end; at += 16) sum = add(sum, v128.load(at));
  const squaredLength = dot3(sum, sum);
  const axis = f32x4.div(sum, f32x4.sqrt(squaredLength));
  let cosines = all(1);
  for (let at = start; at < end; at += 16) cosines = least(cosines, dot3(v128.load(at), axis));
  const cosine = first(cosines);
  if (!(first(squaredLength) > 0 && cosine > MIN_CONE_COSINE)) return f32x4(0, 0, 0, 2);
  return f32x4.replace_lane(axis, 3, sqrt<f32>(1 - cosine * cosine) + CONE_MARGIN);
}
