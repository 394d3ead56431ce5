// What is fuzzed. A target may refuse an input with a LinecastError; whatever it accepts is packed and drawn.
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { DEFAULT_LIMITS, type Limits } from '../../protocol/limits.js';
import { clientMessageSchema } from '../../protocol/messages.js';
import { parseOrRefuse } from '../../protocol/parse.js';
import { decodeVoxels, encodeVoxels } from '../../src/imaging/files/index.js';
import { readStudy } from '../../src/import/dicom/study.js';
import { parseJson } from '../../src/import/files/text.js';
import { type InputFile, readModel } from '../../src/import/read.js';
import { applyOps, parseScene } from '../../src/scene/edits.js';
import * as samples from '../import/samples.js';
import type { Files } from '../import/support.js';
import type { Easel } from './easel.js';
import { dataFiles, MESSAGES, meshoptGlb, SCENE } from './seeds.js';

/** Low, so that an input that asks for much is refused and an input that takes much is a fault. */
export const LIMITS: Limits = {
  ...DEFAULT_LIMITS,
  maxUnpackedBytes: 32 << 20,
  maxPolygons: 200_000,
  maxInstances: 5000,
  maxShapes: 20_000,
  maxTextureSide: 512,
  maxPictureSide: 300,
  maxVoxels: 4_000_000,
};

export interface Target {
  /** Sets of valid files. One file of one set is mutated. */
  seeds(): Files[] | Promise<Files[]>;
  /** Without an easel, the input is only parsed. */
  run(files: InputFile[], easel?: Easel): Promise<unknown>;
  needsData?: boolean;
}

const model: Target['run'] = async (files, easel) => {
  await readModel(files, { limits: LIMITS });
  await easel?.drawFiles(files);
};

const message: Target['run'] = async ([file], easel) => {
  const parsed = parseOrRefuse(clientMessageSchema, parseJson(file), 'Message');
  const scene = parseScene(SCENE);
  if (parsed.type === 'view') await easel?.draw(scene, parsed);
  if (parsed.type === 'pick') await easel?.pick(scene, parsed.view ?? {}, parsed.x, parsed.y);
  if (parsed.type !== 'edit') return;
  const edited = applyOps(scene, parsed.ops, LIMITS);
  await easel?.draw(edited);
};

const HOUSE = { 'a.obj': samples.OBJ, 'house.mtl': samples.MTL, 'brick.png': samples.picture() };
const MASK = { data: Uint8Array.from({ length: 24 }, (_, at) => at % 3), shape: [2, 3, 4], spacing: [1, 1, 2.5] };

export const TARGETS: Record<string, Target> = {
  obj: { seeds: () => [HOUSE], run: model },
  stl: { seeds: () => [{ 'a.stl': samples.STL }, { 'a.stl': samples.binaryStl({ attribute: 0x9234 }) }], run: model },
  ply: {
    seeds: () =>
      [samples.PLY, samples.plyTriangle('little', 'float'), samples.plyTriangle('big', 'short')].map((ply) => ({
        'a.ply': ply,
      })),
    run: model,
  },
  gltf: { seeds: async () => [{ 'a.gltf': samples.GLTF }, { 'a.glb': await meshoptGlb() }], run: model },
  draco: { seeds: () => [dataFiles('gltf/Box/glTF-Draco')], run: model, needsData: true },
  // Text has a target of its own: each new loader's thread reads the fonts again, which would slow the rest.
  svg: { seeds: () => [{ 'a.svg': samples.SVG.replace(/<text.*/, '') }], run: model },
  'svg-text': { seeds: () => [{ 'a.svg': `<svg>${/<text.*/.exec(samples.SVG)[0]}</svg>` }], run: model },
  geojson: { seeds: () => [{ 'a.geojson': samples.GEOJSON }], run: model },
  archive: {
    seeds: () => [
      {
        'a.zip': zipSync({ 'top/a.stl': samples.binaryStl(), 'top/b.txt': Buffer.from('b') }, { mtime: '2020-01-01' }),
      },
      { 'a.ply.gz': gzipSync(samples.PLY) },
    ],
    run: model,
  },
  dicom: {
    seeds: () => ['rtutils.dcm', 'pydicom_no_preamble.dcm'].map((name) => dataFiles('rtstruct/misc', [name])),
    async run(files, easel) {
      readStudy(
        files.map(({ bytes }) => bytes),
        { limits: LIMITS },
      );
      await easel?.drawFiles(files);
    },
    needsData: true,
  },
  voxels: {
    seeds: () =>
      Promise.all((['nii', 'nii.gz', 'npy'] as const).map(async (type) => ({ mask: await encodeVoxels(MASK, type) }))),
    run: ([{ bytes }]) => decodeVoxels(bytes, { limits: LIMITS }),
  },
  scene: {
    seeds: () => [{ 'scene.json': JSON.stringify(SCENE) }],
    async run([file], easel) {
      const scene = parseScene(parseJson(file));
      await easel?.draw(scene);
    },
  },
  message: { seeds: () => MESSAGES.map((each) => ({ message: JSON.stringify(each) })), run: message },
};
