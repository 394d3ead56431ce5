// The default scene, as `linecast serve` shows it.
import { afterAll, expect, test } from 'vitest';
import { sceneSchema } from '../../protocol/scene.js';
import { connect } from '../../src/client/index.js';
import { museum } from '../../src/scene/museum/index.js';
import { cleanUp, LINECAST, Program } from '../support/processes.js';

afterAll(cleanUp);

test('it is an ordinary document, the same each time, whose objects have names of their own', async () => {
  const { document } = await museum();
  expect(sceneSchema.parse(document)).toEqual((await museum()).document);
  expect(new Set(document.objects.map(({ name }) => name)).size).toBe(document.objects.length);
});

test('it loads without warnings, and its openings are open', async () => {
  const server = new Program(process.execPath, [LINECAST, 'serve', '--port', '0', '--workers', '1']);
  const client = connect(`${await server.printed(/http:\/\/[\d.]+:\d+/)}/v1/sessions/museum`);
  const seen = async (eye, target) => (await client.pick(0, 0, { size: [1, 1], eye, target, up: [1, 2, 3] }))?.object;
  try {
    expect((await client.describe()).warnings).toEqual([]);
    expect(await seen([-3.4, 2.2, -3], [-3.4, 2.2, -9])).toBe('peaks');
    expect(await seen([-5.2, 2, -3], [-5.2, 2, -9])).toBe('arcade');
    expect(await seen([-4, 2.3, 2.5], [-9, 2.3, 2.5])).toBeUndefined();
    expect(await seen([-4, 2.3, 0.85], [-9, 2.3, 0.85])).toBe('window-wall');
    expect(await seen([0, 4, 0], [0, 9, 0])).toBeUndefined();
    expect(await seen([0, 4, 6], [0, 9, 6])).toBe('ceiling');
    expect(await seen([0, 1, -2.1], [0, 0, -2.1])).toBe('floor-star');
  } finally {
    client.close();
  }
});
