import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { clientMessageSchema } from '../../protocol/messages.js';
import { BareClient } from '../support/bare-client.js';
import { HEAD_ON, RED_SQUARE, recolor, startServer, type TestServer } from './harness.js';

const CALLERS = ['nobody', 'forger', 'stranger', 'viewer', 'editor', 'admin'];
const SESSION = '/v1/sessions/{id}';

/** Each route, with the first of CALLERS that may use it, and a body. A stranger is an editor of another session. */
const ROUTES: [string, string, string, object?][] = [
  ['GET', '/healthz', 'nobody'],
  ['GET', '/readyz', 'nobody'],
  ['GET', '/v1/openapi.json', 'nobody'],
  ['GET', '/metrics', 'admin'],
  ['GET', '/v1/sessions', 'stranger'],
  ['GET', SESSION, 'viewer'],
  ...['png', 'jpg', 'jpeg', 'gif', 'rle', 'raw'].map((extension) => ['GET', `${SESSION}/image.${extension}`, 'viewer']),
  ['GET', `${SESSION}/thumbnail.jpg`, 'viewer'],
  ['GET', `${SESSION}/stream.mjpg`, 'viewer'],
  ['GET', `${SESSION}/ws`, 'viewer'],
  ['GET', `${SESSION}/structures`, 'viewer'],
  ['GET', `${SESSION}/least-distance`, 'viewer'],
  ...['mask', 'distance', 'voronoi', 'sum']
    .flatMap((kind) => ['nii.gz', 'nii', 'npy', 'png'].map((type) => `${kind}.${type}`))
    .map((name) => ['GET', `${SESSION}/${name}`, 'editor']),
  ['PATCH', SESSION, 'editor', { ops: [] }],
  ['POST', `${SESSION}/assets`, 'editor', {}],
  ['POST', `${SESSION}/invites`, 'admin', {}],
  ['PUT', SESSION, 'admin', RED_SQUARE],
  ['DELETE', SESSION, 'admin'],
];

describe('with a token', () => {
  let server: TestServer;
  let elsewhere: string;
  let shared: string;
  beforeAll(async () => {
    server = await startServer({ token: 'sesame' });
    [elsewhere, shared] = [await server.create(), await server.create()];
  });
  afterAll(() => server.stop());

  const invite = async (path: string, body: object) => (await server.call('POST', `${path}/invites`, body)).json.token;
  const bearer = (token?: string) => (token ? { authorization: `Bearer ${token}` } : {});

  async function tokensFor(path: string): Promise<Record<string, string | undefined>> {
    const [viewer, editor] = [await invite(path, { role: 'viewer' }), await invite(path, { role: 'editor' })];
    const forger = `${editor.replace(/[^.]*$/, '')}${viewer.split('.')[2]}`;
    return {
      forger,
      stranger: await invite(elsewhere, { role: 'editor' }),
      viewer,
      editor,
      admin: 'sesame',
    };
  }

  it('has a row above for every route', async () => {
    const { paths } = (await server.call('GET', '/v1/openapi.json')).json;
    const routes = Object.entries(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
    );
    expect(routes.sort()).toEqual(ROUTES.map(([method, path]) => `${method} ${path}`).sort());
  });

  it.each(ROUTES)('opens %s %s from %s on', async (method, route, first, body) => {
    const path = method === 'GET' ? shared : await server.create();
    const tokens = await tokensFor(path);
    const outcomes = [];
    for (const caller of CALLERS) {
      const headers = { ...bearer(tokens[caller]), ...(body && { 'content-type': 'application/json' }) };
      const url = `${route.replace(SESSION, path).replace(/\{\w+\}/g, 'a')}?size=8x8`;
      const status = await server.statusWith(url, headers, method, JSON.stringify(body));
      outcomes.push([401, 403].includes(status) || status >= 500 ? status : 'in');
    }
    const expected = CALLERS.map((_, rank) => (rank >= CALLERS.indexOf(first) ? 'in' : rank < 2 ? 401 : 403));
    expect(outcomes).toEqual(expected);
  });

  it('refuses a WebSocket by status, or by close code if asked to', async () => {
    const path = await server.create();
    const tokens = await tokensFor(path);
    for (const [caller, status] of Object.entries({ nobody: 401, forger: 401, stranger: 403 })) {
      const query = `token=${tokens[caller] ?? ''}`;
      await expect(server.join(path, query)).rejects.toThrow(`response: ${status}`);
      await expect(server.join(path, `${query}&refusal=close`)).rejects.toThrow(`Closed with ${4000 + status}`);
    }
    await expect(server.join('/v1/sessions/none', 'token=sesame&refusal=close')).rejects.toThrow(/4404.*no session/);
  });

  it.each(['viewer', 'editor', 'admin'])(
    'takes each message from the role %s, but for edits from a viewer',
    async (role) => {
      const path = await server.create();
      const client = await server.join(path, '', { headers: bearer((await tokensFor(path))[role]) });
      const fields = {
        view: { seq: 1, ...HEAD_ON },
        ack: { bytes: 0 },
        edit: { editId: 'e', ops: [recolor('00ff00')] },
        pick: { pickId: 1, x: 32, y: 24 },
        profile: { name: 'Renamed' },
        follow: { user: null },
        pause: { paused: false },
        ping: {},
      };
      expect(Object.keys(fields)).toEqual(clientMessageSchema.options.map((option) => option.shape.type.value));
      for (const [type, rest] of Object.entries(fields)) client.send({ type, ...rest });
      await Promise.all([client.frame(), ...['picked', 'users', 'following', 'pong'].map((type) => client.next(type))]);
      if (role === 'viewer') expect(await client.next('error')).toMatchObject({ code: 'forbidden', editId: 'e' });
      else await client.next('edited');
      expect(client.messages.filter(({ type }) => type === 'error')).toEqual([]);
      expect([client.welcome.role, (await server.call('GET', path)).json.revision]).toEqual([
        role,
        role === 'viewer' ? 0 : 1,
      ]);
    },
  );

  it('shows a viewer no geometry and no other session', async () => {
    const path = await server.create();
    const headers = bearer((await tokensFor(path)).viewer);
    const { json } = await server.call('GET', path, undefined, headers);
    expect(json.scene).toBeUndefined();
    expect(json.objects).toEqual([{ id: 'a', type: 'polygon', visible: true, color: 'ff0000' }]);
    expect((await server.call('GET', '/v1/sessions', undefined, headers)).json.sessions.map(({ id }) => id)).toEqual([
      json.id,
    ]);
  });

  it('keeps an invite through a replacement, and not through a deletion', async () => {
    const path = await server.create();
    const headers = bearer(await invite(path, {}));
    await server.call('PUT', path, RED_SQUARE);
    expect(await server.statusWith(path, headers)).toBe(200);
    await server.call('DELETE', path);
    await server.call('PUT', path, RED_SQUARE);
    expect(await server.statusWith(path, headers)).toBe(401);
  });

  it('ends a visit when its invite expires', async () => {
    const path = await server.create();
    const token = await invite(path, { expiresInSeconds: 2 });
    const client = await server.join(path, `token=${token}`);
    expect(await client.closed).toBe(4401);
    expect((await server.call('GET', path, undefined, bearer(token))).json.error.message).toMatch(/expired/);
  });
});

describe('on loopback without a token', () => {
  let server: TestServer;
  let path: string;
  beforeAll(async () => {
    server = await startServer({ allowOrigin: ['https://app.example/'] });
    path = await server.create();
  });
  afterAll(() => server.stop());

  it.each([
    [{}, 200],
    [{ host: 'localhost:9', origin: 'http://localhost:9' }, 200],
    [{ host: '[::1]:9' }, 200],
    [{ origin: 'https://app.example' }, 200],
    [{ host: 'app.example', origin: 'https://app.example' }, 200],
    [{ 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }, 200],
    [{ 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'image', referer: 'https://app.example/page' }, 200],
    [{ 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'image', referer: 'https://other.example/' }, 403],
    [{ origin: 'https://other.example' }, 403],
    [{ origin: 'http://localhost:9' }, 403],
    [{ origin: 'null' }, 403],
    [{ host: 'other.example', origin: 'http://other.example' }, 403],
    [{ host: '127.0.0.1.other.example' }, 403],
  ])('answers %j with %i', async (headers, status) => {
    expect(await server.statusWith(path, headers)).toBe(status);
  });

  it("refuses a foreign page's WebSocket", async () => {
    await expect(BareClient.join(server.url + path, '', { origin: 'https://other.example' })).rejects.toThrow('403');
    expect((await server.join(path, '', { origin: server.url })).welcome.role).toBe('admin');
  });
});
