import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DEFAULT_LIMITS as limits } from '../../protocol/limits.js';
import { transformPoint } from '../../src/geometry/matrix.js';
import { collectLocalFiles } from '../../src/import/local-files.js';
import { readModel } from '../../src/import/read.js';
import { dataPath, hasData } from '../support/needs.js';
import { gltfWith, MTL, OBJ, picture } from './samples.js';
import { type Files, meshParts, refusal } from './support.js';

function folderWith(files: Files): string {
  const folder = mkdtempSync(join(tmpdir(), 'linecast-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const namesFrom = async (path: string) => (await collectLocalFiles(path, limits)).map(({ name }) => name);
const load = async (path: string) => readModel(await collectLocalFiles(path, limits), { limits });

it('gathers what a model names, wherever it has moved to, and nothing else', async () => {
  const folder = folderWith({
    'a.obj.gz': gzipSync(OBJ),
    'HOUSE.MTL': MTL.replace('brick.png', 'D:\\art\\brick.png'),
    'maps/Brick.png': picture(),
    'other.png': picture(),
  });
  expect(await namesFrom(join(folder, 'a.obj.gz'))).toEqual(['a.obj.gz', 'HOUSE.MTL', 'maps/Brick.png']);
  expect((await load(join(folder, 'a.obj.gz'))).warnings).toEqual([]);
  expect(await namesFrom(folder)).toHaveLength(4);
});

it('leaves its folder only for the kinds of file that models use', async () => {
  const gltf = gltfWith({ images: [{ uri: '../a.png' }, { uri: '../notes.txt' }] });
  const folder = folderWith({ 'model/a.gltf': JSON.stringify(gltf), 'a.png': picture(), 'notes.txt': 'private' });
  expect(await namesFrom(join(folder, 'model/a.gltf'))).toEqual(['a.gltf', '../a.png']);
});

it('names a missing file, and refuses a large one', async () => {
  const folder = folderWith({ 'a.obj': OBJ });
  await expect(load(join(folder, 'b.obj'))).rejects.toMatchObject(refusal('not_found', /b\.obj/));
  await expect(collectLocalFiles(folder, { ...limits, maxUnpackedBytes: 9 })).rejects.toMatchObject({
    code: 'limit_exceeded',
  });
});

describe.runIf(hasData())('real files', () => {
  /** The number of corners, and their mean in world coordinates. */
  async function summaryOf(path: string) {
    const sum = [0, 0, 0];
    let corners = 0;
    for (const { mesh, matrix } of meshParts(await load(dataPath(path)))) {
      for (const index of mesh.indices) {
        const point = transformPoint(matrix, [...mesh.positions.subarray(3 * index, 3 * index + 3)]);
        for (const axis of [0, 1, 2]) sum[axis] += point[axis];
      }
      corners += mesh.indices.length;
    }
    return { corners, mean: sum.map((value) => value / corners) };
  }

  it.each([
    ['gltf/Duck/glTF-Draco/Duck.gltf', 'gltf/Duck/glTF/Duck.gltf', 4212],
    ['gltf/Duck/glTF-Quantized/Duck.gltf', 'gltf/Duck/glTF-Binary/Duck.glb', 4212],
    ['scenes/apartment-meshopt.glb', 'scenes/apartment.glb', 177_934],
    ['stl/Spider_ascii.stl', 'stl/Spider_binary.stl', 1368],
  ])('%s agrees with %s', async (path, plainPath, triangles) => {
    const { mean } = await summaryOf(plainPath);
    expect(await summaryOf(path)).toEqual({
      corners: 3 * triangles,
      mean: mean.map((value) => expect.closeTo(value, 3)),
    });
  });

  it('reads every sample with all of its side files', async () => {
    const paths = ['gltf', 'obj', 'stl'].flatMap((folder) =>
      readdirSync(dataPath(folder), { recursive: true }).map((name) => dataPath(folder, `${name}`)),
    );
    const models = paths.filter((path) => /\.(gltf|glb|obj|stl)$/i.test(path));
    expect(models.length).toBeGreaterThan(40);
    for (const path of models) {
      const { parts, warnings } = await load(path);
      expect(parts.length, path).toBeGreaterThan(0);
      expect(warnings.join(), path).not.toMatch(/not found/);
    }
  });

  it('keeps a scan smooth, with hardly a vertex doubled', async () => {
    const [{ mesh }] = meshParts(await load(dataPath('obj/stanford-bunny.obj')));
    expect(mesh.indices).toHaveLength(3 * 69_451);
    const cornerPositions = [...mesh.indices].map((index) => mesh.positions.subarray(3 * index, 3 * index + 3).join());
    expect(mesh.normals.length / 3).toBeLessThan(1.01 * new Set(cornerPositions).size);
  });
});
