// The imaging routes, on a session made by uploading DICOM files.
import { afterAll, beforeAll, expect, it } from 'vitest';
import { decodeVoxels, distanceTransform } from '../../src/imaging.js';
import { IDENTIFIERS, smallStudy } from '../support/dicom.js';
import { cleanUp, LINECAST, Program, tempFolder } from '../support/processes.js';
import { callerOf, formOf } from './harness.js';

const PATH = '/v1/sessions/case';
const filesOf = (list) =>
  formOf(Object.fromEntries(list.map((bytes, index) => [`${IDENTIFIERS[1]}.${index}.dcm`, bytes])));
const answers: Buffer[] = [];
let server: Program;
let caller: ReturnType<typeof callerOf>;

async function call(...request) {
  const answer = await caller.call(...request);
  answers.push(answer.bytes);
  return answer;
}

const get = (route, headers = {}) => call('GET', `${PATH}/${route}`, undefined, headers);
const voxels = async (route) => decodeVoxels((await get(route)).bytes);
const count = ({ data }, label) => data.filter((value) => value === label).length;

beforeAll(async () => {
  const flags = [
    '--port',
    '0',
    '--workers',
    '1',
    '--token',
    'sesame',
    '--data',
    tempFolder(),
    '--max-voxels',
    '500000',
  ];
  server = new Program(process.execPath, [LINECAST, 'serve', ...flags, '--log-level', 'debug']);
  caller = callerOf((await server.printed(/http:\/\/[\d.:]+/))[0], 'sesame');
  expect((await call('PUT', PATH, filesOf(smallStudy()))).status).toBe(201);
});
afterAll(cleanUp);

it('lists volumes and slice positions, and measures between structures', async () => {
  const { structures, slices } = (await get('structures')).json;
  expect(structures).toEqual([
    { id: 'roi-1', name: 'Cube', volumeCc: expect.closeTo(1.536, 6) },
    { id: 'roi-2', name: '<b>Ball</b>', volumeCc: expect.closeTo(0.268, 2) },
  ]);
  expect(slices).toEqual([{ id: 'slice', count: 10, normal: [0, 0, 1], firstMm: 0, stepMm: 2 }]);
  const { distanceMm, voxelMm } = (await get('least-distance?from=cube&to=roi-2')).json;
  expect(Math.abs(distanceMm - 6)).toBeLessThanOrEqual(voxelMm);
});

it('makes a margin a structure of its own', async () => {
  const [, ball] = (await call('GET', PATH)).json.scene.objects;
  const object = { ...ball, id: 'grown', name: 'Grown', marginsMm: [4] };
  expect((await call('PATCH', PATH, { ops: [{ op: 'put', object }] })).status).toBe(200);
  const { volumeCc } = (await get('structures')).json.structures.at(-1);
  expect(Math.abs(volumeCc / 2.145 - 1)).toBeLessThan(0.04);
  const shell = await voxels(`mask.npy?spacing=0.5,0.5,0.5&structure=${encodeURIComponent('Grown & !roi-2')}`);
  expect(Math.abs(count(shell, 1) / 8000 / (volumeCc - 0.268) - 1)).toBeLessThan(0.02);
});

it("gives masks and maps on the images' grid", async () => {
  const mask = await voxels('mask.nii.gz?structure=Cube&structure=roi-2');
  expect([mask.shape, mask.spacing, count(mask, 1)]).toEqual([[40, 30, 10], [1, 2, 2], 384]);
  expect((await voxels('distance.nii?structure=Cube&structure=roi-2')).data).toEqual(distanceTransform(mask).data);
  const tiles = await voxels('voronoi.npy?structure=Cube&structure=roi-2');
  expect([tiles.shape, tiles.data[0], tiles.data.at(-1)]).toEqual([[10, 30, 40], 1, 2]);
  expect(Math.min(...(await voxels('sum.npy?structure=Cube&structure=roi-2')).data)).toBe(7);
  expect(count(await voxels('mask.png?structure=Cube&slice=4'), 255)).toBe(64);
  expect(count(await voxels('mask.png?structure=Cube&slice=4&includeBoundary=true'), 255)).toBeGreaterThan(64);
});

it('reports progress, then the file or the error', async () => {
  const linesOf = async (route) =>
    `${(await get(route, { accept: 'application/x-ndjson' })).bytes}`
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  const route = 'distance.npy?structure=Cube&spacing=0.5,0.5,0.5';
  const lines = await linesOf(route);
  const fractions = lines.flatMap(({ progress }) => progress?.fraction ?? []);
  expect([fractions.length > 1, fractions]).toEqual([true, fractions.toSorted((a, b) => a - b)]);
  const file = Buffer.concat(lines.map(({ data = '' }) => Buffer.from(data, 'base64')));
  expect([file.equals((await get(route)).bytes), lines.at(-1)]).toEqual([true, { result: { bytes: file.length } }]);
  expect((await linesOf('mask.npy?structure=Liver')).at(-1).error.code).toBe('not_found');
});

it.each([
  ['mask.npy?structure=Cube&spacing=0.01,0.01,0.01', 413, /maxVoxels/],
  ['mask.npy?structure=Cube&spacing=1,x', 400, /three positive numbers/],
  ['mask.png?structure=Cube', 400, /choose a slice from 0 to 9/],
  ['mask.npy?structure=Liver', 404, /there are "Cube"/],
  ['sum.npy?structure=Cube', 400, /takes two/],
  ['mask.npy', 400, /structure/],
])('refuses %s', async (route, status, message) => {
  const answer = await get(route);
  expect([answer.status, answer.json.error.message]).toEqual([status, expect.stringMatching(message)]);
});

it('gives viewers numbers, and only editors shapes', async () => {
  const statuses = async (role) => {
    const { token } = (await call('POST', `${PATH}/invites`, { role })).json;
    const routes = [
      'structures',
      'least-distance?from=Cube&to=Cube',
      'mask.npy?structure=Cube',
      'distance.npy?structure=Cube',
    ];
    return Promise.all(routes.map(async (route) => (await get(route, { authorization: `Bearer ${token}` })).status));
  };
  expect([await statuses('viewer'), await statuses('editor')]).toEqual([
    [200, 200, 403, 403],
    [200, 200, 200, 200],
  ]);
});

it('lets no identifier and no contour into an answer or the log', async () => {
  const [set, image] = smallStudy();
  const refusals = [
    await call('PUT', `${PATH}2`, filesOf([image])),
    await call('PUT', `${PATH}2`, filesOf([set.subarray(0, 900)])),
  ];
  expect(refusals.map(({ json }) => json.error.message)).toEqual([
    expect.stringMatching(/CT image/),
    expect.stringMatching(/cut off/),
  ]);
  expect((await call('GET', PATH)).bytes.length).toBeLessThan(6000);
  await server.kill('SIGTERM');
  const said = Buffer.concat([...answers, Buffer.from(server.stdout + server.stderr)]);
  expect(server.stderr).toContain('case');
  for (const secret of [...IDENTIFIERS, '"rings"']) expect(said.includes(secret), secret).toBe(false);
});
