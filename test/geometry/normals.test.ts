import { expect, it } from 'vitest';
import { type Faces, smoothNormals } from '../../src/geometry/normals.js';

/** A closed prism around the z axis: a quad for each side, then the two ends. */
function prism(sides: number, radius = 1): Faces {
  const ring = Array.from({ length: sides }, (_, at) => at);
  const rim = (z: number) =>
    ring.flatMap((at) => [Math.cos, Math.sin].map((ratio) => radius * ratio((2 * Math.PI * at) / sides)).concat(z));
  const quads = ring.flatMap((at) => [at, (at + 1) % sides, sides + ((at + 1) % sides), sides + at]);
  return {
    positions: new Float64Array([...rim(0), ...rim(radius)]),
    indices: new Uint32Array([...quads, ...ring.toReversed(), ...ring.map((at) => sides + at)]),
    ringSizes: new Uint32Array([...ring.map(() => 4), sides, sides]),
  };
}

it.each([1e-6, 1, 1e6])('makes a cylinder of radius %d round, and its ends flat', (radius) => {
  const faces = prism(32, radius);
  const { values, indices } = smoothNormals(faces);
  expect(values).toHaveLength(3 * 4 * 32);
  for (const [corner, vertex] of faces.indices.entries()) {
    const [x, y, z] = [...faces.positions.subarray(3 * vertex, 3 * vertex + 3)].map((value) => value / radius);
    const expected = corner < 4 * 32 ? [x, y, 0] : [0, 0, 2 * z - 1];
    expect([...values.subarray(3 * indices[corner], 3 * indices[corner] + 3)]).toEqual(
      expected.map((value) => expect.closeTo(value, 5)),
    );
  }
});

it.each([4, 8])('keeps every edge of a prism with %i sides', (sides) => {
  expect(new Set(smoothNormals(prism(sides)).indices).size).toBe(6 * sides);
});

it('splits nothing where there is no crease, nor for a face with no area', () => {
  const faces = {
    positions: new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0.2]),
    indices: new Uint32Array([1, 1, 2, 0, 1, 2, 2, 1, 3]),
  };
  expect(smoothNormals(faces).indices).toBe(faces.indices);
});
