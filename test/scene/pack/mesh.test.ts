import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildTree } from '../../../src/scene/pack/hierarchy.js';
import { packMesh } from '../../../src/scene/pack/mesh.js';
import { Records } from '../../../src/wasm/records.js';
import { Cluster, Node } from '../../../src/wasm/render.generated.js';

/** Each triangle below a node as three points, with the boxes and the cone that claim to hold it. */
function* trianglesOf(records, node = 0, outer = []) {
  const boxes = [...outer, [records.floats(node + Node.minX, 3), records.floats(node + Node.maxX, 3)]];
  const target = node + records.word(node + Node.targetAt);
  const children = records.word(node + Node.childCount);
  for (let child = 0; child < children; child++) yield* trianglesOf(records, target + child * Node.BYTES, boxes);
  if (children > 0) return;
  const [primitives, positions] = [Cluster.primitivesAt, Cluster.positionsAt].map(
    (at) => target + records.word(target + at),
  );
  for (let index = 0; index < records.word(target + Cluster.primitiveCount); index++) {
    const word = records.word(primitives + index * 4);
    const points = [0, 8, 16].map((shift) => records.floats(positions + ((word >> shift) & 255) * 12, 3));
    yield { points, boxes, cone: records.floats(node + Node.cone, 4) };
  }
}

/** Small triangles that share no vertex and face roughly +z. */
function confetti(count, seed) {
  const random = fc.sample(fc.noBias(fc.integer({ min: 0, max: 255 })), { seed, numRuns: count * 4 });
  return Array.from({ length: count }, (_, index) => {
    const [x, y, z, tilt] = random.slice(index * 4, index * 4 + 4).map((value) => value >> (index % 6));
    return [x, y, z, x + 8, y, z + (tilt % 9), x, y + 8, z];
  });
}

function isInCone([a, b, c], [x, y, z, sine]) {
  const [u, v] = [b, c].map((point) => point.map((value, axis) => value - a[axis]));
  const normal = [0, 1, 2].map((k) => u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]);
  return (
    sine < 1 && (normal[0] * x + normal[1] * y + normal[2] * z) / Math.hypot(...normal) >= Math.sqrt(1 - sine ** 2)
  );
}

test.each([
  [1, Float32Array],
  [3000, Float32Array],
  [500, Float64Array],
])('each of %i triangles is packed once, inside its boxes and its cone', (count, Positions) => {
  const given = confetti(count, count);
  const indices = Uint32Array.from({ length: count * 3 }, (_, index) => index);
  const { bytes, polygons } = packMesh({ topology: 'triangles', positions: Positions.from(given.flat()), indices });
  const packed = [...trianglesOf(new Records(bytes.buffer))];
  const holds = ([min, max], point) => point.every((value, axis) => value >= min[axis] && value <= max[axis]);
  expect(polygons).toBe(count);
  expect(packed.map(({ points }) => String(points)).sort()).toEqual(given.map(String).sort());
  expect(packed.every(({ points, boxes }) => boxes.every((box) => points.every((it) => holds(box, it))))).toBe(true);
  expect(packed.every(({ points, cone }) => isInCone(points, cone))).toBe(true);
});

test.each([
  ['in one place', () => 7],
  ['ever further apart', (at) => 1.02 ** at],
  ['not numbers', () => NaN],
])('centres that are %s make a shallow tree with a leaf each', (_, valueAt) => {
  const leavesOf = (tree, depth) =>
    'leaf' in tree ? [{ ...tree, depth }] : tree.children.flatMap((child) => leavesOf(child, depth + 1));
  const leaves = leavesOf(buildTree(Float32Array.from({ length: 3000 }, (_, at) => valueAt(at))), 0);
  expect(new Set(leaves.map(({ leaf }) => leaf)).size).toBe(1000);
  expect(Math.max(...leaves.map(({ depth }) => depth))).toBeLessThanOrEqual(20);
});
