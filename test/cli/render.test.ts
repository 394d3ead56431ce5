import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import jpeg from 'jpeg-js';
import { PNG } from 'pngjs';
import { afterAll, expect, test } from 'vitest';
import { loadScene, render } from '../../src/index.js';
import { colorAt, documentOf, FRONT, pngOf, ripples, square } from '../pool/support.js';
import { cleanUp, eventually, LINECAST, Program, runLinecast, tempFolder } from '../support/processes.js';

afterAll(cleanUp);

function folderWith(files) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name = '') => join(folder, name);
}

test('a scene document names the files beside it, and the library draws the same picture', async () => {
  const path = folderWith({
    'scene.json': JSON.stringify(
      documentOf({ id: 'a', type: 'image', asset: 'tile.png', width: 4 }, { id: 'b', type: 'model', asset: 'b.obj' }),
    ),
    'tile.png': pngOf(2, 2, () => [0, 0, 255, 255]),
    'b.obj': 'mtllib b.mtl\nusemtl m\nv -.3 -.3 1\nv .3 -.3 1\nv 0 .3 1\nf 1 2 3\n',
    'b.mtl': 'newmtl m\nKd 1 0 0\n',
  });
  const flags = ['--size', '64x64', '--eye', '-0.01,0,2', '--target', '0,0,0', '--shading', 'unlit'];
  expect(await runLinecast('render', path('scene.json'), '-o', path('out.PNG'), ...flags)).toEqual({
    code: 0,
    stdout: '',
    stderr: '',
  });
  const { data } = PNG.sync.read(readFileSync(path('out.PNG')));
  expect([colorAt(data, 64, 32, 32), colorAt(data, 64, 2, 2)]).toEqual(['ff0000', '0000ff']);
  const files = ['scene.json', 'tile.png', 'b.obj', 'b.mtl'].map((name) => ({ name, bytes: readFileSync(path(name)) }));
  const scene = await loadScene(files, { workers: 1 });
  const view = { size: [64, 64], eye: [-0.01, 0, 2], target: [0, 0, 0], shading: 'unlit', codec: 'raw' };
  expect(await buffer(render(scene, view))).toEqual(data);
  await scene.close();
});

test('-o - writes JPEG to standard output, with options that need derived data', () => {
  const path = folderWith({ 'a.json': JSON.stringify(documentOf(square('a', 'ffffff'))) });
  const { width, height } = jpeg.decode(
    execFileSync(process.execPath, [
      LINECAST,
      'render',
      path('a.json'),
      '-o',
      '-',
      '--shadows',
      'buffer',
      '--visibility',
      'bsp',
    ]),
  );
  expect([width, height]).toEqual([1280, 720]);
});

test.each([
  [['missing.obj'], /no file .*missing.obj/],
  [['bad.json'], /objects\[0\]/],
  [['bad.json', '--size', '12'], /--size 12: .*width and a height/],
])('%j gets one line, and the old picture is kept', async ([file, ...flags], message) => {
  const path = folderWith({ 'bad.json': '{"format":1,"objects":[{}]}', 'out.png': 'old' });
  const { code, stderr } = await runLinecast('render', path(file), '-o', path('out.png'), ...flags);
  expect([code, stderr.trim().split('\n')]).toEqual([1, [expect.stringMatching(message)]]);
  expect(readFileSync(path('out.png'), 'utf8')).toBe('old');
});

test('an interrupted poster leaves no file', async () => {
  const path = folderWith({ 'a.json': JSON.stringify(documentOf(ripples('a'))) });
  const program = new Program(process.execPath, [
    LINECAST,
    'render',
    path('a.json'),
    '-o',
    path('a.png'),
    '--size',
    '32768x32768',
  ]);
  await eventually(() => expect(readdirSync(path())).toHaveLength(2));
  await program.kill('SIGINT');
  expect(readdirSync(path())).toEqual(['a.json']);
});

test('the library refuses a bad view at once, and picks', async () => {
  const scene = await loadScene(documentOf(square('a', 'ffffff')), { workers: 1 });
  expect(() => render(scene, { szie: [1, 1] })).toThrow(/szie/);
  expect((await scene.pick(FRONT, 32, 32)).object).toBe('a');
  await scene.close();
  expect(() => render(scene)).toThrow(/closed/);
});
