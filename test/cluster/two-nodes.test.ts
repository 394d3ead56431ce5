// Two nodes on one NATS server. The second reaches it over a link that can be cut.
import { createHash } from 'node:crypto';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { names } from '../store/scenes.js';
import { startNats } from '../support/nats.js';
import { hasProgram } from '../support/needs.js';
import { cleanUp, eventually } from '../support/processes.js';
import { startProxy } from '../support/severable-proxy.js';
import { closeClients, put, type Site, startNode, VIEW } from './nodes.js';

const digestOf = (bytes: Uint8Array) => createHash('sha1').update(bytes).digest('hex');

describe.runIf(hasProgram('nats-server'))('two nodes', () => {
  let link: Awaited<ReturnType<typeof startProxy>>;
  let natsUrl: string;
  let a: Site;
  let b: Site;

  beforeAll(async () => {
    const nats = await startNats();
    natsUrl = nats.url;
    link = await startProxy(nats.port);
    [a, b] = await Promise.all([startNode(natsUrl), startNode(`127.0.0.1:${link.port}`)]);
  });
  afterEach(closeClients);
  afterAll(cleanUp);

  test('users on both edit at once, and end with the same revision and the same pixels', async () => {
    await a.create('shared');
    const users = [await a.join('shared'), await b.join('shared')];
    const blank = users[0].pixels;
    const revisions = await Promise.all(
      users.flatMap(({ client }, index) => names(`${index}-`, 20).map((id) => client.edit(put(id)))),
    );
    expect(revisions.toSorted((x, y) => x - y)).toEqual(Array.from({ length: 40 }, (_, index) => index + 1));
    await eventually(() => expect(users.map((user) => user.revision)).toEqual([40, 40]));
    expect((await a.call('shared')).scene).toEqual((await b.call('shared')).scene);
    const pictures = [users[1].pixels, await a.picture('shared'), await b.picture('shared')];
    expect(pictures.map(digestOf)).toEqual(Array(3).fill(digestOf(users[0].pixels)));
    expect(users[0].pixels.equals(blank)).toBe(false);
  });

  test('what one has acknowledged, the other knows at once', async () => {
    await a.create('turns');
    for (const [index, id] of names('o', 6).entries()) {
      const [writer, reader] = index % 2 ? [a, b] : [b, a];
      const edit = { editId: id, baseRevision: index, ops: put(id) };
      expect(await writer.call('turns', 'PATCH', edit)).toEqual({ revision: index + 1 });
      expect((await reader.call('turns')).revision).toBe(index + 1);
      expect(await reader.call('turns', 'PATCH', edit), 'a repeated edit').toEqual({ revision: index + 1 });
    }
  });

  test('presence, avatars and following cross over', async () => {
    const side = { ...VIEW, eye: [2, 1.5, 2] } as typeof VIEW;
    const follower = await b.join('cube', { name: 'Follower', view: { ...VIEW, eye: [6, 2, 8], avatars: true } });
    const alone = follower.pixels;
    const leader = await a.join('cube', { name: 'Leader', view: side });
    for (const { client } of [leader, follower]) {
      await eventually(() => expect(client.users.map((user) => user.name).sort()).toEqual(['Follower', 'Leader']));
    }
    await eventually(() => expect(follower.pixels.equals(alone)).toBe(false));

    follower.client.follow(leader.client.user);
    await eventually(() => expect(digestOf(follower.pixels)).toBe(digestOf(leader.pixels)));
    const before = digestOf(leader.pixels);
    leader.client.setView({ ...side, eye: [-2, 2, 3], codec: 'raw', delta: false, refine: false });
    await eventually(() => expect(digestOf(leader.pixels)).not.toBe(before));
    await eventually(() => expect(digestOf(follower.pixels)).toBe(digestOf(leader.pixels)));

    leader.client.close();
    await eventually(() => expect([follower.client.following, follower.client.users.length]).toEqual([undefined, 1]));
  });

  test('an invite, a replacement and a deletion made on one hold on the other', async () => {
    await a.create('guests');
    const { token } = await a.call('guests/invites', 'POST', { role: 'viewer' });
    const guest = await b.join('guests', { token });
    await expect(guest.client.edit(put('x'))).rejects.toMatchObject({ code: 'forbidden' });
    await a.call('guests', 'PUT', (await a.call('cube')).scene);
    await eventually(() => expect(guest.revision).toBe(1));
    expect(digestOf(guest.pixels)).toBe(digestOf(await a.picture('cube')));
    await a.fetch('/v1/sessions/guests', 'DELETE');
    await eventually(() => expect(guest.client.status).toBe('closed'));
  });

  test('one that is cut off shows the last revision, refuses edits, and catches up by itself', async () => {
    await a.create('island');
    await a.call('island', 'PATCH', { ops: put('before') });
    const user = await b.join('island');
    link.cut();
    await a.call('island', 'PATCH', { ops: put('meanwhile') });
    await expect(user.client.edit(put('refused'))).rejects.toMatchObject({
      code: 'unavailable',
      message: expect.stringContaining('cut off from NATS'),
    });
    expect([(await b.fetch('/readyz')).status, (await b.fetch('/healthz')).status]).toEqual([503, 200]);
    expect((await b.join('island')).revision).toBe(1);
    expect(digestOf(await b.picture('island'))).toBe(digestOf(user.pixels));

    link.mend();
    await eventually(() => expect(user.revision).toBe(2));
    expect((await b.fetch('/readyz')).status).toBe(200);
    expect(await user.client.edit(put('after'))).toBe(3);
  });

  test('one that drains fails its readiness check, serves on, and then sends its users away', async () => {
    const node = await startNode(natsUrl, '--drain-seconds=2');
    const [leaving, staying] = [await node.join('cube'), await a.join('cube')];
    await eventually(() => expect(staying.client.users).toHaveLength(2));
    const exited = node.program.kill('SIGTERM');
    await eventually(async () => expect((await node.fetch('/readyz')).status).toBe(503));
    expect((await node.call('cube')).users).toHaveLength(2);
    expect(await exited).toBe(0);
    await eventually(() => expect([leaving.client.status, staying.client.users.length]).toEqual(['reconnecting', 1]));
  });

  describe('a poster', () => {
    const FILES = ['png', 'jpg', 'gif'].map((type) => `image.${type}?size=4099x4001&eye=2,1.6,2.4&target=0.5,0.5,0.5`);
    const LONG = 'image.raw?size=4000x5500&eye=2,1.6,2.4&target=0.5,0.5,0.5';
    let alone: Site;

    beforeAll(async () => {
      alone = await startNode(natsUrl, '--nats-prefix=alone');
      await b.call('cube');
    });

    test.each(FILES)("drawn by both equals one node's: %s", async (file) => {
      const expected = digestOf(await alone.picture('cube', file));
      const before = await b.metric('rows_drawn_total');
      // On a busy machine, the first node may be done before the second has heard.
      do expect(digestOf(await a.picture('cube', file))).toBe(expected);
      while ((await b.metric('rows_drawn_total')) === before);
    });

    test('is still the same when the helper is killed half way', async () => {
      const expected = await alone.picture('cube', LONG);
      const before = await b.metric('rows_drawn_total');
      const response = await a.fetch(`/v1/sessions/cube/${LONG}`);
      const hash = createHash('sha1');
      let bytes = 0;
      for await (const chunk of response.body ?? []) {
        hash.update(chunk);
        bytes += chunk.length;
        if (bytes < expected.length / 4 || b.program.child.killed) continue;
        await eventually(async () => expect(await b.metric('rows_drawn_total')).toBeGreaterThan(before));
        // Stopped first, it takes some ranges to its grave.
        b.program.child.kill('SIGSTOP');
        setTimeout(() => b.program.kill(), 500);
      }
      expect(hash.digest('hex')).toBe(digestOf(expected));
      expect(await b.program.exited).toBe(null);
    });
  });
});
