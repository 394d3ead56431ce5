import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import jpeg from 'jpeg-js';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { sessionInfoSchema, sessionListSchema } from '../../protocol/api.js';
import { cleanUp, eventually, tempFolder } from '../support/processes.js';
import {
  colorAt,
  confetti,
  decode,
  formOf,
  HEAD_ON,
  queryOf,
  RED_SQUARE,
  recolor,
  sceneOf,
  square,
  startServer,
  type TestServer,
} from './harness.js';

const OBJ = 'mtllib paint.mtl\nusemtl green\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n';
const MTL = 'newmtl green\nKd 0 1 0\n';
const UNLIT = { ...HEAD_ON, shading: 'unlit' };
const latin1 = (json: object) => Buffer.from(JSON.stringify(json), 'latin1');

let server: TestServer;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.stop().then(cleanUp));

describe('sessions', () => {
  it('creates, lists, replaces and deletes', async () => {
    const path = '/v1/sessions/Caf%C3%A9%20one';
    expect((await server.call('PUT', path, RED_SQUARE)).status).toBe(201);
    const info = sessionInfoSchema.parse((await server.call('GET', path)).json);
    expect(info).toMatchObject({ id: 'Café one', revision: 0, scene: RED_SQUARE, users: [] });
    expect(info.bounds).toEqual({ min: [-1, -1, 0], max: [1, 1, 0] });
    const list = sessionListSchema.parse((await server.call('GET', '/v1/sessions')).json);
    expect(list.sessions).toContainEqual({ id: 'Café one', revision: 0, users: 0 });

    const blue = sceneOf(square('b', '0000ff'));
    expect((await server.call('PUT', path, blue, { 'if-none-match': '*' })).status).toBe(409);
    expect(await server.call('PUT', path, blue)).toMatchObject({ status: 200, json: { revision: 1 } });
    expect(colorAt(await server.picture(path))).toBe('0000ff');

    expect((await server.call('DELETE', path)).status).toBe(204);
    for (const method of ['GET', 'DELETE']) expect((await server.call(method, path)).json.error.code).toBe('not_found');
  });

  it('keeps the old scene when its replacement is bad', async () => {
    const path = await server.create();
    const missing = sceneOf({ id: 'm', type: 'model', asset: 'a'.repeat(64) });
    for (const body of [missing, formOf({ 'a.glb': 'glTF, but cut short' })]) {
      expect((await server.call('PUT', path, body)).status).toBeGreaterThanOrEqual(400);
    }
    expect((await server.call('GET', path)).json).toMatchObject({ revision: 0, scene: RED_SQUARE });
    expect(colorAt(await server.picture(path))).toBe('ff0000');
  });

  it.each([
    ['PUT', '/v1/sessions/x', '{"format": 1,', 400, /not JSON/],
    ['PUT', '/v1/sessions/x', latin1(sceneOf(square('é', 'ffffff'))), 422, /not UTF-8/],
    ['PATCH', '/v1/sessions/x', latin1({ ops: [recolor('ffffff', 'é')] }), 400, /not UTF-8/],
    ['PUT', '/v1/sessions/x', '', 400, /empty/],
    ['PUT', '/v1/sessions/x', 'null', 400, /JSON object/],
    ['PUT', '/v1/sessions/x', '{"format":1,"objects":[{"id":"a","type":"polygon"}]}', 400, /objects\[0\]\.rings/],
    ['PUT', '/v1/sessions/..%2Fx', '{}', 400, /session id/],
    ['PUT', '/v1/sessions/%E0%A4%A?token=hidden', '{}', 400, /percent-encoded$/],
    ['PATCH', '/v1/sessions/x', '{"ops":[]}', 404, /no session named "x"/],
    ['PATCH', '/v1/sessions/x', '', 400, /ops/],
    ['PATCH', '/v1/sessions/x', `{"ops":${'['.repeat(9000)}${']'.repeat(9000)}}`, 413, /maxNesting/],
    ['GET', '/v1/sessions/x/image.png?size=big', undefined, 400, /size/],
    ['GET', '/v1/sessions/x/ws', undefined, 404, /no session/],
    ['GET', '/../package.json', undefined, 404, /no such GET route/],
  ])('answers a bad %s %s with its cause', async (method, path, body, status, message) => {
    const answer = await server.call(method, path, body, { 'content-type': 'application/json' });
    expect(answer).toMatchObject({ status, json: { error: { message: expect.stringMatching(message) } } });
  });

  it('names the first of very many faults, and bounds the nesting in a large document', async () => {
    const path = await server.create();
    const ops = [{ op: 'put', object: { id: 'p', type: 'points', positions: Array(500_000).fill(0) } }];
    expect((await server.call('PATCH', path, { ops })).json.error.message).toMatch(/positions\[0\]/);
    const deep = JSON.stringify(sceneOf({ ...square('a', 'ff0000'), properties: { deep: 'HERE' } }));
    const { status } = await server.call('PUT', path, deep.replace('"HERE"', '['.repeat(1e5) + ']'.repeat(1e5)));
    expect(status).toBe(413);
  });

  it('serves a client that offers HTTP/2 with its request', async () => {
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'content-type': 'application/json' };
    expect(await server.statusWith('/v1/sessions/h2c', headers, 'PUT', JSON.stringify(RED_SQUARE))).toBe(201);
  });
});

describe('edits', () => {
  it('applies a batch whole or not at all', async () => {
    const path = await server.create();
    const refused = await server.call('PATCH', path, { ops: [recolor('00ff00'), { op: 'remove', id: 'nobody' }] });
    expect(refused.json.error.message).toMatch(/ops\[1\].*nobody/);
    expect(colorAt(await server.picture(path))).toBe('ff0000');
    expect((await server.call('PATCH', path, { ops: [recolor('00ff00')] })).json).toEqual({ revision: 1 });
    expect(colorAt(await server.picture(path))).toBe('00ff00');
  });

  it('lets one of several edits on the same base revision through', async () => {
    const path = await server.create();
    const edit = () => server.call('PATCH', path, { baseRevision: 0, ops: [recolor('00ff00')] });
    const statuses = (await Promise.all([edit(), edit(), edit()])).map(({ status }) => status);
    expect(statuses.sort()).toEqual([200, 409, 409]);
  });

  it('applies a repeated editId once, even though its base is old by then', async () => {
    const path = await server.create();
    const edit = () => server.call('PATCH', path, { editId: 'e', baseRevision: 0, ops: [recolor('00ff00')] });
    expect((await Promise.all([edit(), edit()])).map(({ json }) => json)).toEqual([{ revision: 1 }, { revision: 1 }]);
    await server.call('PATCH', path, { ops: [recolor('0000ff')] });
    expect((await edit()).json).toEqual({ revision: 1 });
    expect(colorAt(await server.picture(path))).toBe('0000ff');
  });

  it('frees the geometry that an edit replaces', async () => {
    const path = await server.create(confetti(20));
    const before = await server.metric('scene_bytes');
    for (const side of [21, 22, 23, 20])
      await server.call('PATCH', path, { ops: [{ op: 'put', object: confetti(side).objects[0] }] });
    await eventually(async () => expect(await server.metric('scene_bytes')).toBe(before));
  });
});

describe('uploads', () => {
  it('takes a model with its side files, in any order', async () => {
    await server.call('PUT', '/v1/sessions/obj', formOf({ 'paint.mtl': MTL, 'quad.obj': OBJ }));
    expect(colorAt(await server.picture('/v1/sessions/obj', UNLIT))).toBe('00ff00');
  });

  it('takes one file as the body, and tells what is missing', async () => {
    const { json } = await server.call('PUT', '/v1/sessions/bare?name=quad.obj.gz', gzipSync(OBJ));
    expect(json.warnings.join()).toMatch(/paint\.mtl/);
    expect(json.bounds.max).toEqual([1, 1, 0]);
  });

  it('reads no local file that an upload names', async () => {
    const local = join(tempFolder(), 'local.mtl');
    writeFileSync(local, MTL);
    const { json } = await server.call(
      'PUT',
      '/v1/sessions/local',
      formOf({ 'a.obj': OBJ.replace('paint.mtl', local) }),
    );
    expect(json.warnings.join()).toMatch(/local\.mtl/);
    expect(colorAt(await server.picture('/v1/sessions/local', UNLIT))).not.toBe('00ff00');

    writeFileSync(`${local}.obj`, OBJ);
    const document = JSON.stringify(sceneOf({ id: 'm', type: 'model', asset: `${local}.obj` }));
    expect((await server.call('PUT', '/v1/sessions/local', formOf({ 'a.json': document }))).json.error).toBeDefined();
  });

  it('reports progress, and then the session or the error', async () => {
    const linesOf = async (files) => {
      const { bytes } = await server.call('PUT', '/v1/sessions/told', formOf(files), {
        accept: 'application/x-ndjson',
      });
      return `${bytes}`
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    };
    const lines = await linesOf({ 'quad.obj': OBJ });
    expect(lines.pop().session.id).toBe('told');
    expect(new Set(lines.map(({ progress }) => progress.stage)).size).toBeGreaterThan(1);
    expect((await linesOf({ 'notes.txt': 'hello' })).pop().error.code).toBe('unsupported_format');
  });

  it('stores an asset for an edit to name', async () => {
    const path = await server.create(sceneOf());
    const picture = await server.picture(await server.create(sceneOf(square('a', '00ffff', 9))));
    const [{ asset }] = (await server.call('POST', `${path}/assets`, formOf({ 'cyan.png': picture }))).json.assets;
    await server.call('PATCH', path, { ops: [{ op: 'put', object: { id: 'i', type: 'image', asset, width: 2 } }] });
    expect(colorAt(await server.picture(path))).toBe('00ffff');
  });

  it.each([
    ['multipart/form-data', 'no boundary'],
    ['multipart/form-data; boundary=b', '--b\r\nContent-Disposition: form-data; name="f"; filename="a.obj"\r\n\r\nv 0'],
    ['multipart/form-data; boundary=b', '--b--\r\n'],
  ])('refuses a broken form: %s, %j', async (type, body) => {
    expect((await server.call('PUT', '/v1/sessions/broken', body, { 'content-type': type })).status).toBe(400);
  });
});

describe('pictures', () => {
  it('sends each format at the size asked for', async () => {
    const path = await server.create();
    const image = (name: string) => server.call('GET', `${path}/${name}?size=33x17`);
    expect(decode((await image('image.png')).bytes)).toMatchObject({ width: 33, height: 17 });
    expect(jpeg.decode((await image('image.jpg')).bytes)).toMatchObject({ width: 33, height: 17 });
    expect((await image('image.raw')).bytes.length).toBe(33 * 17 * 4);
    const gif = await image('image.gif');
    expect([gif.headers.get('content-type'), gif.bytes.readUInt16LE(6), gif.bytes.at(-1)]).toEqual([
      'image/gif',
      33,
      0x3b,
    ]);
    expect((await server.call('HEAD', `${path}/image.png`)).headers.get('content-type')).toBe('image/png');
  });

  it('names the cause of a picture that cannot be drawn', async () => {
    const path = await server.create();
    expect((await server.call('GET', `${path}/image.png?size=40000x1`)).json.error.message).toMatch(/maxPictureSide/);
    expect((await server.call('GET', `${path}/image.png?eye=1,1,1&target=1,1,1`)).json.error.message).toMatch(/eye/);
  });

  it('lets a browser keep a thumbnail until the scene changes', async () => {
    const path = await server.create();
    const { headers, bytes } = await server.call('GET', `${path}/thumbnail.jpg`);
    expect(jpeg.decode(bytes)).toMatchObject({ width: 320, height: 200 });
    const again = () => server.statusWith(`${path}/thumbnail.jpg`, { 'if-none-match': headers.get('etag') });
    expect(await again()).toBe(304);
    await server.call('PATCH', path, { ops: [recolor('00ff00')] });
    expect(await again()).toBe(200);
  });

  it('draws a poster only as fast as it is read, and stops when the reader leaves', async () => {
    const path = await server.create();
    const before = await server.metric('rows_drawn_total');
    const [response] = await once(
      get(`${server.url}${path}/image.raw?${queryOf({ size: [16384, 16384] })}`),
      'response',
    );
    await eventually(async () => expect(await server.metric('workers_busy')).toBe(0));
    expect(colorAt(await server.picture(path))).toBe('ff0000');
    response.destroy();
    await server.picture(path);
    await eventually(async () => expect(await server.metric('workers_busy')).toBe(0));
    expect((await server.metric('rows_drawn_total')) - before).toBeLessThan(1000);
  });
});

describe('about the server', () => {
  it('serves the page under a strict policy', async () => {
    const { headers, bytes } = await server.call('GET', '/');
    expect(`${bytes}`).toMatch(/<script/);
    expect(headers.get('content-security-policy')).toMatch(/default-src 'none'.*script-src 'self'/);
    expect(headers.get('content-security-policy')).not.toMatch(/unsafe|upgrade-insecure/);
    expect(await server.statusWith('/', { 'if-none-match': headers.get('etag') })).toBe(304);
  });

  it('describes its routes from their schemas', async () => {
    const { paths } = (await server.call('GET', '/v1/openapi.json')).json;
    expect(Object.keys(paths['/v1/sessions/{id}']).sort()).toEqual(['delete', 'get', 'patch', 'put']);
    expect(JSON.stringify(paths['/v1/sessions/{id}'].patch.requestBody)).toMatch(/baseRevision.*fillRule/);
    expect(paths['/v1/sessions/{id}/image.png'].get.parameters.map(({ name }) => name)).toContain('antialias');
  });
});
