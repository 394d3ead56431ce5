// Seeded sequences of good and damaged messages. LINECAST_FUZZ_RUNS asks for more, LINECAST_TEST_SEED for others.
import fc from 'fast-check';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { eventually } from '../support/processes.js';
import { colorAt, HEAD_ON, queryOf, RED_SQUARE, recolor, square, startServer, type TestServer } from './harness.js';

const numRuns = Number(process.env.LINECAST_FUZZ_RUNS ?? 10);
const timeout = 60_000 + numRuns * 5000;

const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
const MATRICES = {
  viewMatrix: [...IDENTITY.slice(0, 14), -4, 1],
  projectionMatrix: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, -1, 0, 0, -0.2, 0],
};
const VIEWS = [
  { ...HEAD_ON, up: [0, 1, 0], fov: 50, codec: 'jpeg', quality: 50, bandRows: 8, antialias: '2x' },
  { size: [90, 70], codec: 'raw', bandRows: 3, background: 'transparent', projection: 'orthographic' },
  { size: [40, 30], ...MATRICES, codec: 'gif' },
];
const EDITS = [
  { editId: 'a', baseRevision: 0, ops: [recolor('00ff00')] },
  { editId: 1, ops: [{ op: 'put', object: { ...square('b', '0000ff'), matrix: IDENTITY } }] },
  {
    editId: 2,
    ops: [
      { op: 'configure', set: { camera: { eye: [0, 0, 2], target: [0, 0, 0] } } },
      { op: 'remove', id: 'a' },
    ],
  },
];
const MESSAGES = [
  ...VIEWS.map((view) => ({ type: 'view', seq: 0, ...view })),
  {
    type: 'view',
    seq: 0,
    size: [64, 32],
    eyes: [MATRICES, MATRICES],
    head: IDENTITY,
    hands: [IDENTITY],
    rest: { size: [80, 40] },
  },
  ...EDITS.map((edit) => ({ type: 'edit', ...edit })),
  { type: 'ack', bytes: 1000 },
  { type: 'pick', pickId: 1, x: 20, y: 15 },
  { type: 'profile', name: 'Fuzz', color: 'abcdef' },
  ...['$0', '$1', null].map((user) => ({ type: 'follow', user })),
  ...[true, false].map((paused) => ({ type: 'pause', paused })),
];

const oddValue = fc.oneof(
  fc.constantFrom(
    0,
    -1,
    1,
    0.5,
    1e-300,
    1e39,
    1e308,
    -1e308,
    2 ** 32,
    '',
    '__proto__',
    '\ud800',
    null,
    true,
    [],
    {},
    undefined,
  ),
  fc.jsonValue({ maxDepth: 2 }),
);

/** A copy with one value, found by a walk of `steps`, replaced. */
function damage(value, steps: number[], odd) {
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  if (keys.length === 0 || steps.length === 0) return odd;
  const key = keys[steps[0] % keys.length];
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
    [key]: damage(value[key], steps.slice(1), odd),
  });
}

const damaged = (values: object[]) =>
  fc
    .tuple(fc.constantFrom(...values), fc.array(fc.nat(), { minLength: 1, maxLength: 8, size: 'max' }), oddValue)
    .map(([value, steps, odd]) => damage(value, steps, odd));

let server: TestServer;
beforeAll(async () => {
  server = await startServer({ limits: { maxStreamSide: 256, maxPictureSide: 256, maxRequestsPerSecond: 1e6 } });
});
afterAll(() => server.stop());

it('answers any sequence of messages without a fault, and then still draws', { timeout }, async () => {
  const step = fc.tuple(fc.nat(2), fc.oneof(fc.constantFrom(...MESSAGES), damaged(MESSAGES)), fc.boolean());
  const property = fc.asyncProperty(fc.array(step, { minLength: 60, maxLength: 60 }), async (steps) => {
    const path = await server.create();
    const clients = [await server.join(path), await server.join(path), await server.join(path)];
    for (const [who, message, waits] of steps) {
      clients[who].socket.send(JSON.stringify(message).replace(/\$([01])/, (_, index) => clients[index].welcome.user));
      if (waits) await clients[who].roundTrip();
    }
    await Promise.all(clients.map((client) => client.roundTrip()));
    const { revision } = (await server.call('PUT', path, RED_SQUARE)).json;
    for (const client of clients) {
      client.send({ type: 'follow', user: null });
      client.send({ type: 'pause', paused: false });
      client.view({ ...HEAD_ON, seq: -7 });
      expect(colorAt(await client.frame((frame) => frame.seq === -7 && frame.revision === revision))).toBe('ff0000');
      expect(client.messages.filter(({ code }) => code === 'internal')).toEqual([]);
    }
    await server.closeClients();
    await server.call('DELETE', path);
  });
  await fc.assert(property, { numRuns, endOnFailure: true });
  await eventually(async () =>
    expect([await server.metric('users'), await server.metric('scene_bytes')]).toEqual([0, 0]),
  );
});

it('answers damaged requests without a fault', { timeout }, async () => {
  const path = await server.create();
  const request = fc.oneof(
    damaged(VIEWS).map(({ codec: _, ...view }) => ['GET', `${path}/image.png?${queryOf(view)}`]),
    damaged(EDITS.map(({ ops }) => ({ ops }))).map((edit) => ['PATCH', path, edit]),
    damaged([RED_SQUARE]).map((scene) => ['PUT', path, scene]),
    damaged([{ role: 'editor', expiresInSeconds: 5 }]).map((invite) => ['POST', `${path}/invites`, invite]),
  );
  const property = fc.asyncProperty(request, async ([method, route, body]) => {
    const { status, json } = await server.call(method, route, body);
    expect(status, json?.error?.message).toBeLessThan(500);
    if (status >= 400) expect(json.error.message).toBeTruthy();
  });
  await fc.assert(property, { numRuns: numRuns * 20, endOnFailure: true });
  expect(await server.metric('worker_restarts_total')).toBe(0);
});
