// Many users with cameras of their own: moving, resting, and stuck.
import type { BareClient } from '../../test/support/bare-client.js';
import { megabytes, percentile, percentiles, row } from './report.js';
import { FULL_HD, type Target, type Timing } from './target.js';

export async function swarm(target: Target, seconds: number, users: number): Promise<void> {
  const clients = await target.joinMany(users);
  const start = performance.now();
  const each = await Promise.all(
    clients.map((client, index) => target.move(client, seconds, { avatars: true }, index * 1000)),
  );
  const timings = each.flat();
  const counts = each.map(({ length }) => length);
  row(
    `frames a second, ${users} users at 1080p together`,
    (timings.length / ((performance.now() - start) / 1000)).toFixed(1),
  );
  row('frames of the least and the most served', `${Math.min(...counts)} and ${Math.max(...counts)}`);
  row('first band, p50 / p95 / p99', percentiles(timings.map(({ firstBandMs }) => firstBandMs)));
  row('whole frame, p50 / p95 / p99', percentiles(timings.map(({ frameMs }) => frameMs)));
  row('resident memory', megabytes(await target.residentBytes()));
}

/** Every user has had a 1080p frame of their own, with the others in it, and is still connected. */
export async function crowd(target: Target, seconds: number): Promise<void> {
  const USERS = 500;
  const AT_ONCE = 10;
  const look = (client: BareClient, step: number) =>
    client.draw({ size: FULL_HD, ...target.cameraAt(step * 17, 0.2), delta: true, avatars: true });
  const first = await target.joinMany(AT_ONCE);
  for (let round = 0; round < 3; round++)
    await Promise.all(first.map((client, index) => look(client, index + round * AT_ONCE)));
  const before = await target.residentBytes();
  const alone = await target.move(first[0], seconds / 2);
  for (let users = 0; users < USERS; users += AT_ONCE) {
    await Promise.all((await target.joinMany(AT_ONCE)).map((client, index) => look(client, users + index)));
  }
  const perUser = ((await target.residentBytes()) - before) / USERS / 1000;
  row(`memory for each of ${USERS} users`, `${perUser.toFixed(0)} KB`, '< 256 KB', perUser < 256);
  const among = await target.move(first[0], seconds / 2);
  row('frames of one who moves among them, and alone', `${among.length} and ${alone.length}`);
}

/** Twenty clients stop reading in mid-frame. They go on asking, as a frozen decoder behind a live mouse would. */
async function whileStalled(target: Target, work: () => Promise<void>): Promise<void> {
  const clients = await target.joinMany(20);
  for (const client of clients) {
    client.acks = false;
    client.view({ size: FULL_HD, codec: 'raw' });
    await client.until(() => client.receivedBytes > 0);
    client.socket.pause();
  }
  let step = 0;
  const ask = () => clients.map((client) => client.view({ size: FULL_HD, ...target.cameraAt(step++) }));
  const asking = setInterval(ask, 100);
  await target.settle();
  await work().finally(() => clearInterval(asking));
  await Promise.all(clients.map((client) => client.close()));
}

/** Turn about with and without them, so that whatever else the machine does falls on both. */
export async function stalled(target: Target, seconds: number): Promise<void> {
  const ROUNDS = 6;
  const healthy = await target.join();
  const [alone, beside]: Timing[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    alone.push(...(await target.move(healthy, seconds / ROUNDS)));
    await whileStalled(target, async () => void beside.push(...(await target.move(healthy, seconds / ROUNDS))));
  }
  const [without, among] = [alone, beside].map(
    (timings) =>
      1000 /
      percentile(
        timings.map(({ frameMs }) => frameMs),
        0.5,
      ),
  );
  row('frames a second beside 20 stalled, and alone', `${among.toFixed(1)} and ${without.toFixed(1)}`);
  row('share of the frame rate kept', (among / without).toFixed(2), '>= 0.9', among / without >= 0.9);
  await whileStalled(target, async () => {
    const before = await target.residentBytes();
    await target.move(healthy, seconds);
    const growth = (await target.residentBytes()) - before;
    row('memory growth while they stay', megabytes(growth), '< 10 MB', growth < 10e6);
  });
}
