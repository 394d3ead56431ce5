// Generated inputs for the readers' benchmark: ordinary files at any scale, and files that ask for too much.
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { glbOf, gltfWith, PLY } from '../../test/import/samples.js';

const times = (count: number, make: (index: number) => string) =>
  Array.from({ length: Math.ceil(count) }, (_, at) => make(at)).join('');
const svg = (body: string) => `<svg viewBox="0 0 1000 1000">${body}</svg>`;

/** Rolling ground, of 200,000 triangles at scale 1. */
function terrain(scale: number) {
  const side = Math.round(Math.sqrt(100_000 * scale));
  const positions = new Float32Array(3 * (side + 1) ** 2);
  const indices = new Uint32Array(6 * side ** 2);
  for (let vertex = 0, corner = 0; 3 * vertex < positions.length; vertex++) {
    const [x, z] = [vertex % (side + 1), Math.floor(vertex / (side + 1))];
    positions.set([x, Math.sin(x / 9) * Math.cos(z / 7), z], 3 * vertex);
    if (x === side || z === side) continue;
    for (const step of [0, side + 1, 1, 1, side + 1, side + 2]) indices[corner++] = vertex + step;
  }
  const vertexLines = (prefix: string) =>
    times(
      positions.length / 3,
      (at) => `${prefix}${positions[3 * at]} ${positions[3 * at + 1].toFixed(6)} ${positions[3 * at + 2]}\n`,
    );
  const faceLines = (prefix: string, first: number) =>
    times(
      indices.length / 3,
      (at) => `${prefix} ${indices[3 * at] + first} ${indices[3 * at + 1] + first} ${indices[3 * at + 2] + first}\n`,
    );
  return { positions, indices, vertexLines, faceLines };
}

function ring(index: number, points: number): number[][] {
  const [x, y] = [(index % 200) / 5, Math.floor(index / 200) / 5];
  return Array.from({ length: points }, (_, at) =>
    [x + Math.cos(at / 7) / 11, y + Math.sin(at / 7) / 11].map((value) => Number(value.toFixed(6))),
  );
}

export const GROWING: Record<string, (scale: number) => string | Uint8Array> = {
  obj(scale) {
    const { vertexLines, faceLines } = terrain(scale);
    return vertexLines('v ') + faceLines('f', 1);
  },
  ply(scale) {
    const { positions, indices, vertexLines, faceLines } = terrain(scale);
    const header = `ply\nformat ascii 1.0\nelement vertex ${positions.length / 3}\n${times(3, (axis) => `property float ${'xyz'[axis]}\n`)}`;
    return `${header}element face ${indices.length / 3}\nproperty list uchar int vertex_indices\nend_header\n${vertexLines('')}${faceLines('3', 0)}`;
  },
  stl(scale) {
    const { positions, indices } = terrain(scale);
    const bytes = Buffer.alloc(84 + (50 * indices.length) / 3);
    bytes.writeUInt32LE(indices.length / 3, 80);
    for (const [corner, vertex] of indices.entries()) {
      const at = 96 + 50 * Math.floor(corner / 3) + 12 * (corner % 3);
      for (let axis = 0; axis < 3; axis++) bytes.writeFloatLE(positions[3 * vertex + axis], at + 4 * axis);
    }
    return bytes;
  },
  glb(scale) {
    const { positions, indices } = terrain(scale);
    const json = gltfWith({
      buffers: [{}],
      bufferViews: [{ buffer: 0, byteLength: positions.byteLength + indices.byteLength }],
      accessors: [
        { bufferView: 0, componentType: 5126, type: 'VEC3', count: positions.length / 3 },
        { bufferView: 0, byteOffset: positions.byteLength, componentType: 5125, type: 'SCALAR', count: indices.length },
      ],
      meshes: [{ primitives: [{ attributes: { POSITION: 0 }, indices: 1 }] }],
      nodes: Array.from({ length: 2000 * scale }, (_, at) => ({ mesh: 0, translation: [0, at, 0] })),
      scenes: [],
    });
    return glbOf(json, Buffer.concat([positions, indices].map(({ buffer }) => new Uint8Array(buffer))));
  },
  svg: (scale) =>
    svg(
      times(
        3000 * scale,
        (at) => `<path style="fill:#c84;stroke:#000" d="M${ring(at, 19).join(' ').replace(' ', 'C')}Z"/>\n`,
      ),
    ),
  geojson(scale) {
    const feature = (id: number) => ({
      type: 'Feature',
      properties: { id },
      geometry: { type: 'Polygon', coordinates: [ring(id, 44)] },
    });
    return JSON.stringify({
      type: 'FeatureCollection',
      features: Array.from({ length: 2000 * scale }, (_, id) => feature(id)),
    });
  },
};

/** Two thousand million zeros, in gzip members of which the last states a small size. */
function gzipBomb(): Buffer {
  return Buffer.concat(new Array(200).fill(gzipSync(Buffer.alloc(10_000_000))));
}

export const EXCESSIVE: Record<string, () => string | Uint8Array> = {
  'gzip bomb': gzipBomb,
  'zip of many files': () =>
    zipSync(Object.fromEntries(Array.from({ length: 20_000 }, (_, at) => [`${at}`, new Uint8Array()]))),
  'ply with a false count': () => PLY.replace('vertex 5', 'vertex 4000000000'),
  'gltf with a false count': () =>
    JSON.stringify(gltfWith({ accessors: [{ componentType: 5126, type: 'VEC3', count: 4e9 }] })),
  'gltf nodes that double': () =>
    JSON.stringify(
      gltfWith({ nodes: Array.from({ length: 60 }, (_, at) => ({ children: at < 59 ? [at + 1, at + 1] : [] })) }),
    ),
  'svg uses that multiply': () =>
    svg(
      `<rect id="u0" width="1" height="1"/>${times(12, (at) => `<g id="u${at + 1}">${`<use href="#u${at}"/>`.repeat(10)}</g>`)}`,
    ),
  'svg entities that multiply': () =>
    `<!DOCTYPE svg [<!ENTITY e0 "ha">${times(12, (at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`)}]>${svg('&e12;')}`,
  'svg nested deep': () => svg('<g>'.repeat(1_000_000)),
  'geojson nested deep': () =>
    `${'{"type":"GeometryCollection","geometries":['.repeat(100_000)}${']}'.repeat(100_000)}`,
};
