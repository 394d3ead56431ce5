// Joins, drops, uploads, edits and deletes on a real server with a data folder, to see whether its memory stays flat.
//
//   npx tsx loadtest/soak.ts [--minutes 20]
//
// The verdict compares the last quarter of the run with the second, as the first is spent warming up.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { cleanUp, eventually, tempFolder } from '../test/support/processes.js';
import { megabytes, percentile, row } from './load/report.js';
import { Target } from './load/target.js';

const SAMPLES = 80;
/** Allocators keep some of what is freed, so "flat" allows this much. */
const TOLERANCE = 0.1;
const PAUSE_MS = 40;
const MEMORIES = {
  'resident memory': 'process_resident_memory_bytes',
  'JavaScript heap': 'nodejs_heap_size_used_bytes',
};

const minutes = Number(parseArgs({ options: { minutes: { type: 'string', default: '20' } } }).values.minutes);
if (!(minutes > 0 && minutes <= 24 * 60)) throw new Error('--minutes is above 0 and at most a day');

let seed = 1999;
function random(below: number): number {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed % below;
}

async function call(method: string, url: string, body?: BodyInit): Promise<void> {
  const response = await fetch(url, { method, body });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${url}: ${text}`);
}

/** A terrain that is never the same twice. */
function terrain(side: number): FormData {
  const lines: string[] = [];
  for (let at = 0; at < side * side; at++) lines.push(`v ${at % side} ${random(1000) / 500} ${Math.floor(at / side)}`);
  for (let at = 1; at < side * (side - 1); at++)
    if (at % side > 0) lines.push(`f ${at} ${at + side} ${at + side + 1} ${at + 1}`);
  const form = new FormData();
  form.append('file', new Blob([lines.join('\n')]), 'terrain.obj');
  return form;
}

/** Looks around or follows somebody, and leaves politely, abruptly, or stuck in a frame. */
async function visit(target: Target): Promise<void> {
  const client = await target.join();
  client.send({ type: 'profile', name: `Visitor ${random(1e6)}` });
  const view = {
    size: [160 + random(640), 90 + random(360)],
    codec: ['jpeg', 'png', 'rle'][random(3)],
    delta: true,
    avatars: true,
  };
  await target.move(client, 0.2, { ...view, refine: true }, random(1000));
  client.send({ type: 'pick', pickId: 1, x: 80, y: 45 });
  if (random(3) === 0) client.send({ type: 'follow', user: client.welcome.users[0].id });
  if (random(3) === 0) {
    client.acks = false;
    client.view({ size: [1920, 1080], codec: 'raw' });
  }
  await sleep(random(600));
  if (random(2) === 0) client.socket.close();
  else client.socket.terminate();
}

async function upload(target: Target): Promise<void> {
  const session = `${target.url}/v1/sessions/soak-${random(1e9)}`;
  await call('PUT', session, terrain(40 + random(80)));
  await (await target.join(session)).draw({ size: [320, 180] });
  if (random(2) === 0) await call('PUT', session, terrain(40));
  await call('GET', `${session}/thumbnail.jpg`);
  await call('DELETE', session);
  await sleep(500);
}

async function edit(target: Target): Promise<void> {
  const ring = Array.from({ length: 3 + random(200) }, () => [random(1000) / 1000, 1 + random(1000) / 1000, 0]);
  const put = { op: 'put', object: { id: 'soak', type: 'polygon', rings: [ring] } };
  const recolor = {
    op: 'update',
    id: 'soak',
    set: { material: { color: (0x100000 + random(0xefffff)).toString(16) } },
  };
  for (const op of [put, recolor, { op: 'remove', id: 'soak' }]) {
    await call('PATCH', target.session, JSON.stringify({ editId: `edit-${random(2 ** 31)}`, ops: [op] }));
    await sleep(100);
  }
}

async function abandonPoster(target: Target): Promise<void> {
  const reader = (await fetch(`${target.session}/image.png?size=6000x4000`)).body?.getReader();
  await reader?.read();
  await reader?.cancel();
  await sleep(2000);
}

async function soak(target: Target): Promise<void> {
  const samples: Record<string, number>[] = [];
  const counts: Record<string, number> = {};
  const sample = async () => {
    while (samples.length < SAMPLES) {
      await sleep((minutes * 60_000) / SAMPLES);
      const metrics = await target.metrics();
      if (samples.push(metrics) % (SAMPLES / 10) > 0) continue;
      row(
        `after ${((minutes * samples.length) / SAMPLES).toFixed(1)} minutes`,
        Object.values(MEMORIES)
          .map((name) => megabytes(metrics[name]))
          .join(' / '),
      );
    }
  };
  const repeat = async (action: (target: Target) => Promise<void>) => {
    for (; samples.length < SAMPLES; await sleep(PAUSE_MS)) {
      await action(target);
      counts[action.name] = (counts[action.name] ?? 0) + 1;
    }
  };
  // A resident keeps the session loaded, so that unloading cannot hide a leak.
  await (await target.join()).draw({ size: [640, 360], delta: true, avatars: true });
  console.log(`soak: ${Object.keys(MEMORIES).join(' / ')}`);
  await Promise.all([sample(), ...[visit, visit, visit, upload, edit, abandonPoster].map(repeat)]);

  for (const [name, count] of Object.entries(counts)) row(`times: ${name}`, count);
  for (const [label, name] of Object.entries(MEMORIES)) {
    // The low end of a quarter is what is left after collections.
    const levelOf = (quarter: number) =>
      percentile(
        samples.slice((quarter * SAMPLES) / 4, ((quarter + 1) * SAMPLES) / 4).map((metrics) => metrics[name]),
        0.25,
      );
    const [early, late] = [levelOf(1), levelOf(3)];
    row(
      `${label}, second and last quarter`,
      `${megabytes(early)} and ${megabytes(late)}`,
      'flat',
      late <= early * (1 + TOLERANCE),
    );
  }
  await target.dropClients();
  await eventually(async () => {
    if ((await target.metrics()).linecast_users > 0) throw new Error('Users who have left are still counted');
  });
  const faults = target.program.stderr.match(/"level":50/g)?.length ?? 0;
  row('faults in the log', faults, 'none', faults === 0);
  if (faults > 0) console.error(target.program.stderr.slice(0, 4000));
}

try {
  await soak(await Target.start(['--data', tempFolder()]));
} finally {
  await cleanUp();
}
