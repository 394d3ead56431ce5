// Valid inputs for the fuzzer to start from, beyond the readers' own samples.
import { readdirSync, readFileSync } from 'node:fs';
import { MeshoptEncoder } from 'meshoptimizer';
import { glbOf, gltfWith } from '../import/samples.js';
import type { Files } from '../import/support.js';
import { dataPath } from '../support/needs.js';

const MATRIX = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0.5, 0, -1, 1];
const SQUARE = [
  [0, 0, 0],
  [1, 0, 0],
  [1, 1, 0],
  [0, 1, 0],
];
const STOPS = [
  { offset: 0, color: 'ff0000' },
  { offset: 1, color: '0000ff80' },
];

export const SCENE = {
  format: 1,
  background: '101418',
  objects: [
    { id: 'pane', type: 'polygon', rings: [SQUARE], matrix: MATRIX, material: { color: '3366ff', opacity: 0.5 } },
    {
      id: 'mesh',
      type: 'mesh',
      positions: [...SQUARE, [0.5, 0.5, 1]],
      faces: [
        [0, 1, 2, 3],
        [0, 1, 4],
      ],
      smooth: true,
    },
    { id: 'lines', type: 'lines', positions: SQUARE, lines: [[0, 2, 3]] },
    { id: 'points', type: 'points', positions: SQUARE },
    { id: 'lamp', type: 'light', kind: 'point', position: [1, 2, 3], intensity: 9 },
    {
      id: 'leaf',
      type: 'path',
      d: 'M0 0Q1 0 1 1A1 1 0 0 1 0 0Z',
      fill: { type: 'radial', center: [0, 0], radius: 1, stops: STOPS },
      stroke: { width: 0.05, dashes: [0.2, 0.1], join: 'round' },
      extrude: 0.25,
    },
    { id: 'label', type: 'text', text: 'Ag', size: 0.5, letterSpacing: 0.1 },
    {
      id: 'zones',
      type: 'region',
      polygons: [
        { name: 'a', rings: [SQUARE.map(([x, y]) => [x, y])] },
        { name: 'b', d: 'M0 0L2 1L0 2Z' },
      ],
      rules: [{ where: 'a & !b', fill: { type: 'hatch', color: 'ff0000', spacing: 0.1, angle: 30 } }],
    },
  ],
};

export const MESSAGES = [
  {
    type: 'view',
    seq: 1,
    size: [33, 17],
    eye: [1, 2, 3],
    target: [0, 0, 0],
    up: [0, 1, 0],
    fov: 60,
    codec: 'jpeg',
    quality: 80,
  },
  {
    type: 'view',
    seq: 2,
    size: [20, 20],
    viewMatrix: MATRIX,
    projectionMatrix: MATRIX,
    antialias: '2x',
    codec: 'png',
    bandRows: 3,
  },
  { type: 'pick', pickId: 1, x: 16, y: 8, view: { size: [32, 16], eye: [0.5, 0.5, 3], target: [0.5, 0.5, 0] } },
  {
    type: 'edit',
    editId: 'e1',
    ops: [
      { op: 'update', id: 'pane', set: { matrix: MATRIX, material: { opacity: 1 } } },
      { op: 'put', object: { id: 'new', type: 'polygon', rings: [SQUARE] } },
      { op: 'remove', id: 'lines' },
    ],
  },
  { type: 'profile', name: 'Guest', color: 'ff8800' },
  { type: 'ack', bytes: 100 },
];

export async function meshoptGlb(): Promise<Buffer> {
  await MeshoptEncoder.ready;
  const positions = new Uint8Array(new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0]).buffer);
  const packed = MeshoptEncoder.encodeGltfBuffer(positions, 3, 12, 'ATTRIBUTES');
  const packing = { buffer: 0, byteLength: packed.length, byteStride: 12, count: 3, mode: 'ATTRIBUTES' };
  const bufferViews = [{ buffer: 1, byteLength: 36, extensions: { EXT_meshopt_compression: packing } }];
  return glbOf(gltfWith({ buffers: [{}, {}], bufferViews }), packed);
}

/** Files from the test data folder, under their own names. */
export function dataFiles(folder: string, names = readdirSync(dataPath(folder))): Files {
  return Object.fromEntries(names.map((name) => [name, readFileSync(dataPath(folder, name))]));
}
