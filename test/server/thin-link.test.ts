import { afterAll, beforeAll, expect, it } from 'vitest';
import { BareClient } from '../support/bare-client.js';
import { throughSlowLink } from '../support/slow-link.js';
import { confetti, decode, HEAD_ON, startServer, type TestServer } from './harness.js';

const SPEED = { bitsPerSecond: 2_000_000, roundTripMs: 100 };
const VIEW = { ...HEAD_ON, size: [480, 360], codec: 'jpeg', quality: 98, chroma: '444' };

let server: TestServer;
let path: string;
beforeAll(async () => {
  server = await startServer();
  path = await server.create(confetti());
});
afterAll(() => server.stop());

/** Moves the camera every 16 ms until `isDone`, and returns the last view. */
async function keepMoving(client: BareClient, options: object, isDone: () => unknown) {
  let view = VIEW;
  let seq = 0;
  const timer = setInterval(() => {
    view = { ...VIEW, eye: [Math.sin(seq / 30), 0, 4] };
    seq = client.view({ ...view, ...options });
  }, 16);
  await client.until(isDone).finally(() => clearInterval(timer));
  return { view, seq };
}

it('under constant motion, sends whole frames with little in flight, and at rest the exact picture', async () => {
  const link = await throughSlowLink(server.url + path, SPEED);
  const client = await BareClient.join(link.url);
  const isLowered = ({ quality, endedAt }) => endedAt && quality < VIEW.quality;
  const { view, seq } = await keepMoving(client, { refine: true }, () => client.frames.filter(isLowered).length >= 6);
  const [first, ...later] = client.frames.filter(({ refined }) => !refined);
  expect(first).toMatchObject({ size: VIEW.size, quality: VIEW.quality });
  expect(later.some(({ aborted }) => aborted)).toBe(false);
  expect(later.findLast(isLowered).bytes).toBeLessThan(first.bytes / 3);

  // What stands between the last view and its picture is counted in bytes, which a busy machine does not stretch.
  const receivedAtRest = client.receivedBytes;
  await client.frame((frame) => frame.seq === seq);
  expect(client.receivedBytes - receivedAtRest).toBeLessThan(SPEED.bitsPerSecond / 8);

  const refined = await client.frame((frame) => frame.seq === seq && frame.refined);
  expect(decode(refined).data.equals(decode(await server.picture(path, { ...view, codec: 'png' })).data)).toBe(true);
  await client.close();
  link.close();
});

it('never lowers what a client without `refine` has asked for', async () => {
  const link = await throughSlowLink(server.url + path, SPEED);
  const client = await BareClient.join(link.url);
  await keepMoving(client, {}, () => client.frames.length >= 3);
  for (const frame of client.frames) expect(frame).toMatchObject({ size: VIEW.size, quality: VIEW.quality });
  await client.close();
  link.close();
});
