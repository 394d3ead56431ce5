// `linecast volumes`, `mask` and `distance`.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';
import { decodeVoxels, encodeVoxels } from '../../src/imaging.js';
import { collectLocalFiles } from '../../src/import/local-files.js';
import { ctSlice, smallStudy } from '../support/dicom.js';
import { cleanUp, runLinecast, tempFolder } from '../support/processes.js';

afterAll(cleanUp);

const folder = tempFolder();
const path = (...names) => join(folder, ...names);
const read = (name) => decodeVoxels(readFileSync(path(name)));
const [set, ...images] = smallStudy();
mkdirSync(path('ct'));
writeFileSync(path('RS'), set);
writeFileSync(path('other.dcm'), ctSlice(0, { frame: 2 }));
for (const [index, bytes] of images.entries()) writeFileSync(path('ct', `${index}`), bytes);

test('a structure set on disk comes with its own images and no others', async () => {
  const names = (await collectLocalFiles(path('RS'), DEFAULT_LIMITS)).map(({ name }) => name);
  expect(names).toEqual(['RS', ...images.map((_, index) => `ct/${index}`)]);
});

test('volumes prints a table or JSON', async () => {
  expect((await runLinecast('volumes', path('RS'))).stdout).toMatch(/1 +Cube +1\.536/);
  expect(JSON.parse((await runLinecast('volumes', folder, '--json')).stdout)[0]).toEqual({
    name: 'Cube',
    volumeCc: 1.536,
  });
});

test("mask takes the images' grid, and distance keeps it", async () => {
  const { stderr } = await runLinecast('mask', path('RS'), '--ct', path('ct'), '-o', path('m.nii.gz'));
  expect(stderr).toMatch(/1 = <b>Ball<\/b>.*\n +2 = Cube \(384 voxels\)/);
  await runLinecast('distance', path('m.nii.gz'), '-o', path('d.nii'), '--voronoi', path('v.npy'));
  const [mask, distances, tiles] = await Promise.all(['m.nii.gz', 'd.nii', 'v.npy'].map(read));
  expect([distances.matrix, distances.data[(4 * 30 + 13) * 40 + 6]]).toEqual([mask.matrix, 2]);
  expect([tiles.shape, tiles.data[0], tiles.data.at(-1)]).toEqual([[40, 30, 10], 2, 1]);
});

test("a margin's mask stays on the planes of the set", async () => {
  await runLinecast('mask', path('RS'), '-s', 'Cube', '--margin', '2', '-o', path('grown.nii'));
  expect((await read('grown.nii')).spacing).toEqual([1, 1, 0.5]);
});

test('distance takes spacing in the order of the axes, adds maps, and says when there is no zero', async () => {
  const write = async (name, ...values) =>
    writeFileSync(path(name), await encodeVoxels({ data: Uint8Array.from(values), shape: [2, 2] }, 'npy'));
  await Promise.all([write('a.npy', 0, 1, 1, 1), write('b.npy', 1, 0, 0, 0), write('full.npy', 1, 1, 1, 1)]);
  await runLinecast('distance', path('a.npy'), '-o', path('out.npy'), '--spacing', '3,4', '--algorithm', 'fast');
  expect([...(await read('out.npy')).data]).toEqual([0, 4, 3, 5]);
  await runLinecast('distance', path('a.npy'), '--sum', path('b.npy'), '-o', path('out.png'), '--spacing', '3,4');
  expect([...(await read('out.png')).data]).toEqual([3, 4, 3, 5]);
  expect((await runLinecast('distance', path('full.npy'), '-o', path('out.npy'))).stderr).toMatch(/no zero/);
});

test('distance measures between two structures', async () => {
  const { distanceMm } = JSON.parse(
    (await runLinecast('distance', path('RS'), '--from', 'cube', '--to', 'roi-2', '--json')).stdout,
  );
  expect(distanceMm).toBeCloseTo(6, 0);
});

test.each(
  [
    [['volumes', path('other.dcm')], /CT image, not a structure set/],
    [['mask', path('RS'), '-o', path('m.tiff')], /must end in/],
    [['mask', path('RS'), '--ct', path('other.dcm'), '-o', path('m.npy')], /no images that these contours/],
    [['distance', path('RS'), '-o', path('d.npy')], /linecast mask/],
  ].map(([command, message]) => ({ command, message })),
)('a refusal says $message', async ({ command, message }) => {
  expect(await runLinecast(...command)).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
});
