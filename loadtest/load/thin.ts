// A camera that never stops, at 2 Mbit/s and 100 ms.
import { setTimeout as sleep } from 'node:timers/promises';
import { PNG } from 'pngjs';
import { fileOf } from '../../test/support/bare-client.js';
import { throughSlowLink } from '../../test/support/slow-link.js';
import { percentile, percentiles, row } from './report.js';
import { FULL_HD, type Target, timingOf } from './target.js';

/** The server has to see the link before it can suit the frames to it. */
const LEARNING_SECONDS = 2;

export async function thin(target: Target, seconds: number): Promise<void> {
  const link = await throughSlowLink(target.session, { bitsPerSecond: 2_000_000, roundTripMs: 100 });
  const client = await target.join(link.url);
  const sentAt: number[] = [];
  const delays: number[] = [];
  const mover = setInterval(() => {
    sentAt[client.view({ size: FULL_HD, refine: true, ...target.cameraAt(client.seq + 1) })] = performance.now();
  }, 16);
  await sleep(LEARNING_SECONDS * 1000);
  client.onFrame = (frame) => delays.push(timingOf(frame, sentAt[frame.seq]).frameMs);
  await sleep(seconds * 2000);
  clearInterval(mover);
  client.onFrame = undefined;
  const { size, quality } = client.frames[0];
  const late = percentile(delays.slice(delays.length >> 1), 0.95);
  row(
    'frames a second, and the last one',
    `${(delays.length / seconds / 2).toFixed(1)}, ${size.join('x')} at ${quality}`,
  );
  row('view to whole picture, p50 / p95 / p99', percentiles(delays));
  row('p95 in the second half', `${late.toFixed(0)} ms`, '< 500 ms', late < 500);

  client.keeps = true;
  const resting = await client.frame(({ refined, seq }) => refined && seq === client.seq);
  row('last view to the lossless picture', `${(timingOf(resting, sentAt[client.seq]).frameMs / 1000).toFixed(1)} s`);
  const { eye, target: at } = target.cameraAt(client.seq);
  const route = await fetch(`${target.session}/image.png?size=${FULL_HD.join('x')}&eye=${eye}&target=${at}`);
  const isEqual = PNG.sync
    .read(fileOf(resting))
    .data.equals(PNG.sync.read(Buffer.from(await route.arrayBuffer())).data);
  row("its pixels and the PNG route's", isEqual ? 'equal' : 'differ', 'equal', isEqual);
  link.close();
}
