// Seeded shapes and scenes for the renderer's tests, and an oracle that knows nothing of scanlines.
import fc from 'fast-check';
import { mat4 } from 'gl-matrix';
import { identity } from '../../src/geometry/matrix.js';
import { meshPart, polygonPart } from './stage.js';

/** A coordinate on the quarter-pixel grid, so that vertices and edges often meet pixel centres. */
export const quarter = (low: number, high: number) => fc.integer({ min: low * 4, max: high * 4 }).map((it) => it / 4);

export const ringIn = (size: number, maxLength = 9) =>
  fc.array(fc.tuple(quarter(-3, size + 3), quarter(-3, size + 3)), { minLength: 3, maxLength });

export const fillRules = fc.constantFrom('evenodd', 'nonzero');

/** Counts the edges at or to the left of a point, with left and top edges owning ties. */
export function isInside(rings: number[][][], fillRule: string, x: number, y: number): boolean {
  let winding = 0;
  for (const ring of rings) {
    for (const [index, from] of ring.entries()) {
      const to = ring[(index + 1) % ring.length];
      const [upper, lower] = from[1] < to[1] ? [from, to] : [to, from];
      if (!(upper[1] <= y && y < lower[1])) continue;
      if ((lower[0] - upper[0]) * (y - upper[1]) <= (x - upper[0]) * (lower[1] - upper[1]))
        winding += upper === from ? 1 : -1;
    }
  }
  return fillRule === 'evenodd' ? winding % 2 !== 0 : winding !== 0;
}

/** Numbers from 0 to 1. */
export function randomFrom(seed: number): () => number {
  let state = seed | 0;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    const mixed = Math.imul(state ^ (state >>> 15), state | 1);
    return ((mixed ^ (mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61))) >>> 8) / 2 ** 24;
  };
}

export function boxMesh() {
  const positions = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((corner) => [1, 2, 4].map((bit) => (corner & bit ? 0.5 : -0.5)));
  const quads = [
    [0, 2, 3, 1],
    [4, 5, 7, 6],
    [0, 1, 5, 4],
    [2, 6, 7, 3],
    [0, 4, 6, 2],
    [1, 3, 7, 5],
  ];
  return { positions, indices: quads.flatMap(([a, b, c, d]) => [a, b, c, a, c, d]) };
}

/** A sheet of 2·columns·rows triangles; `place` takes u and v from 0 to 1, and the column and row. */
export function gridMesh(columns: number, rows: number, place) {
  const [positions, uvs, indices] = [[], [], []];
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      positions.push(...place(column / columns, row / rows, column, row));
      uvs.push(column / columns, row / rows);
      const [a, b] = [row * (columns + 1) + column, (row + 1) * (columns + 1) + column];
      if (row < rows && column < columns)
        indices.push(...((row + column) % 2 ? [a, a + 1, b, b, a + 1, b + 1] : [a, a + 1, b + 1, a, b + 1, b]));
    }
  }
  return { positions, uvs, indices };
}

export function sphereMesh(segments = 12) {
  const mesh = gridMesh(segments * 2, segments, (u, v) => {
    const [around, down] = [u * 2 * Math.PI, v * Math.PI];
    return [Math.cos(around) * Math.sin(down), Math.cos(down), Math.sin(around) * Math.sin(down)];
  });
  return { ...mesh, normals: mesh.positions };
}

/** Waves of colour and alpha. */
function waveTexture(width: number, height: number, wrapU = 'repeat', wrapV = wrapU) {
  const rgba = Uint8Array.from({ length: width * height * 4 }, (_, at) => {
    const [x, y] = [((at >> 2) % width) / width, Math.floor((at >> 2) / width) / height];
    return 135 + 110 * Math.sin(2 * Math.PI * (x * ((at & 1) + 1) + y * ((at & 2) - 1)) + (at & 3));
  });
  return { image: { name: 'waves', pixels: { width, height, rgba } }, wrapU, wrapV };
}

function randomShape(random: () => number) {
  const kind = Math.floor(random() * 4);
  if (kind === 0) return meshPart(boxMesh());
  if (kind === 1) {
    const mesh = sphereMesh(8);
    return meshPart({ ...mesh, uvs: mesh.uvs.map((it) => it * 3 - 1) });
  }
  if (kind === 2) {
    const mesh = gridMesh(4, 4, (u, v) => [u * 3 - 1.5, v * 3 - 1.5, Math.sin(u * 5) * v * 0.5]);
    return meshPart({ ...mesh, colors: Array.from({ length: 100 }, () => 0.2 + random() * 0.8) });
  }
  const ring = (radius: number) =>
    Array.from({ length: 7 }, () => [(random() - 0.5) * radius, (random() - 0.5) * radius]);
  const part = polygonPart([ring(4), ring(2)], {}, { fillRule: random() < 0.5 ? 'evenodd' : 'nonzero' });
  part.mesh.uvs = Float32Array.from(part.mesh.positions).filter((_, index) => index % 3 < 2);
  return part;
}

/** Boxes, spheres, sheets and tangled polygons that run through each other, within 3 of the origin. */
export function randomScene(seed: number, { alphaModes = ['opaque', 'opaque', 'mask', 'blend'], count = 8 } = {}) {
  const random = randomFrom(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const vector = (size: number) => [0, 1, 2].map(() => (random() - 0.5) * size);
  const color = () => [0, 1, 2].map(() => 0.1 + random() * 0.9);
  const texture = () =>
    waveTexture(pick([16, 24, 64]), pick([8, 32]), pick(['repeat', 'clamp', 'mirror']), pick(['repeat', 'mirror']));
  const parts = Array.from({ length: count }, () => {
    const part = randomShape(random);
    const alphaMode = pick(alphaModes);
    const matrix = mat4.fromTranslation(identity(), vector(3));
    mat4.scale(matrix, mat4.rotate(matrix, matrix, random() * 6, vector(1)), [
      pick([-1, 1]),
      0.6 + random(),
      0.6 + random(),
    ]);
    const textured = part.mesh.uvs !== undefined;
    const material = {
      ...part.material,
      color: [...color(), alphaMode === 'blend' ? 0.3 + random() * 0.5 : 1],
      alphaMode,
      doubleSided: part.mesh.topology === 'polygons' || random() < 0.5,
      colorTexture: textured && random() < 0.6 ? texture() : undefined,
      ...(random() < 0.3 && {
        emissive: color().map((it) => it / 3),
        emissiveTexture: textured && random() < 0.5 ? texture() : undefined,
      }),
    };
    return { ...part, matrix, material };
  });
  const own = [
    { kind: 'ambient', color: color().map((it) => it / 4) },
    { kind: 'directional', color: color(), direction: vector(1) },
    { kind: 'point', color: color().map((it) => it * 4), position: vector(9), range: pick([undefined, 9]) },
  ];
  const turn = random() * 6;
  const distance = pick([1.5, 5]);
  return {
    parts,
    lights: pick([[], own, own.slice(0, 2)]),
    eye: [Math.sin(turn) * distance, random() * 2, Math.cos(turn) * distance],
  };
}

export const seeds = fc.noShrink(fc.noBias(fc.integer()));
