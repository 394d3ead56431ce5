// The deployment of docker/compose.cluster.yaml, as processes on loopback: nginx, nodes and three NATS servers.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openBackend } from '../../src/store/open.js';
import { startNatsCluster } from '../support/nats.js';
import { hasProgram } from '../support/needs.js';
import { cleanUp, eventually } from '../support/processes.js';
import { closeClients, put, type Site, startNginx, startNode, TOKEN } from './nodes.js';

const PAUSE_MS = 20;

describe.runIf(hasProgram('nats-server') && hasProgram('nginx'))('behind nginx, on three NATS servers', () => {
  let nats: Awaited<ReturnType<typeof startNatsCluster>>;
  let nodes: Site[];
  let front: Awaited<ReturnType<typeof startNginx>>;

  beforeAll(async () => {
    nats = await startNatsCluster();
    nodes = await Promise.all([startNode(nats.url, '--trust-proxy'), startNode(nats.url, '--trust-proxy')]);
    front = await startNginx(nodes);
  });
  afterAll(() => {
    closeClients();
    return cleanUp();
  });

  test('of appends that are in flight together, one wins', async () => {
    const backend = await openBackend({ nats: nats.url });
    for (let round = 0, expected = 0; round < 10; round++) {
      const outcomes = await Promise.all(['1', '2', '3', '4'].map((text) => backend.append('race', expected, text)));
      const winners = outcomes.filter((sequence) => sequence !== undefined);
      expect(winners).toHaveLength(1);
      expected = winners[0];
    }
    await backend.close();
  });

  test("killing the stream's leader, and then a node, loses no acknowledged edit and applies none twice", async () => {
    await front.create('work');
    const users = [await front.join('work'), await front.join('work'), await front.join('work')];
    const acknowledged = new Map<string, number>();
    let editing = true;

    /** Like any client, it sends an edit again under the same id if it gets no answer. */
    const overHttp = (id: string) =>
      eventually(async () => (await front.call('work', 'PATCH', { editId: id, ops: put(id) })).revision);
    const ways = [overHttp, ...users.map((user) => (id: string) => user.client.edit(put(id)))];
    const counts = ways.map(() => 0);
    const editors = Promise.all(
      ways.map(async (edit, index) => {
        for (; editing; await sleep(PAUSE_MS)) {
          const id = `${index}-${counts[index]}`;
          acknowledged.set(id, await edit(id));
          counts[index]++;
        }
      }),
    );
    const allCarryOn = () => {
      const before = [...counts];
      const progress = eventually(() => expect(counts.every((count, index) => count >= before[index] + 8)).toBe(true));
      return Promise.race([progress, editors]);
    };

    const leader = await nats.leaderOf('linecast');
    await allCarryOn();
    await leader.kill();
    await allCarryOn();
    const [doomed, survivor] = (await nodes[0].metric('users')) > 0 ? nodes : nodes.toReversed();
    await doomed.program.kill();
    await allCarryOn();
    editing = false;
    await editors;

    const { revision, scene } = await front.call('work');
    expect(revision).toBe(acknowledged.size);
    expect(new Map(scene.objects.map(({ id }: { id: string }, index: number) => [id, index + 1]))).toEqual(
      acknowledged,
    );
    expect(await survivor.metric('users')).toBe(users.length);
    await eventually(() => expect(users.map((user) => user.revision)).toEqual(users.map(() => revision)));

    // A node that has seen none of this reads the same from what NATS has left.
    const fresh = await startNode(nats.url);
    expect((await fresh.call('work')).scene).toEqual(scene);
    for (const { pixels } of users) expect(pixels.equals(await fresh.picture('work'))).toBe(true);
    expect(front.accessLog()).toContain('/v1/sessions/work/ws');
    expect(front.accessLog() + front.program.stderr).not.toContain(TOKEN);
  }, 120_000);
});
