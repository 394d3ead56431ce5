import { expect, it } from 'vitest';
import { Link } from '../../src/session/link.js';

const BAND_BYTES = 3000;

/** A sender that always has bands, on a simulated link and clock. */
function simulate() {
  const link = new Link();
  const acks: { time: number; bytes: number }[] = [];
  let [now, busyUntil, sent] = [0, 0, 0];

  function run(seconds: number, bytesPerSecond: number, roundTripMs: number, acksArrive = true) {
    const sentBefore = sent;
    for (const end = now + seconds * 1000; now < end; now++) {
      while (acksArrive && acks[0]?.time <= now) link.acknowledge(acks.shift().bytes, now);
      while (link.credit > 0) {
        link.sent(BAND_BYTES, now);
        sent += BAND_BYTES;
        busyUntil = Math.max(busyUntil, now) + (BAND_BYTES * 1000) / bytesPerSecond;
        acks.push({ time: busyUntil + roundTripMs, bytes: sent });
      }
    }
    return { use: (sent - sentBefore) / seconds / bytesPerSecond, queueMs: busyUntil - now };
  }
  return { link, run };
}

it.each([
  [250_000, 100],
  [1_000_000, 20],
  [12_000_000, 150],
  [50_000_000, 1],
])('fills a link of %i bytes a second and %i ms, with a short queue', (bytesPerSecond, roundTripMs) => {
  const { link, run } = simulate();
  run(4, bytesPerSecond, roundTripMs);
  const { use, queueMs } = run(4, bytesPerSecond, roundTripMs);
  expect(use).toBeGreaterThan(0.95);
  expect(queueMs).toBeLessThan(100);
  if (bytesPerSecond > 2e6) expect(link.bytesPerSecond).toBe(Number.POSITIVE_INFINITY);
  else expect(link.bytesPerSecond / bytesPerSecond).toBeCloseTo(1, 0.5);
});

it('does not take a client that stalls now and then for a thin link', () => {
  const { link, run } = simulate();
  for (let stall = 0; stall < 10; stall++) {
    run(0.005, 20e6, 1);
    expect(link.bytesPerSecond).toBe(Number.POSITIVE_INFINITY);
    run(1, 20e6, 1, false);
  }
});

it('does not take jitter for a thin link when there is little to send', () => {
  const link = new Link();
  const sentAt = (band: number) => band * 50;
  link.sent(1000, 0);
  link.sent(1000, sentAt(1));
  for (let band = 2; band < 100; band++) {
    link.acknowledge((band - 1) * 1000, sentAt(band - 2) + (band === 2 ? 60 : 99));
    link.sent(1000, sentAt(band));
  }
  expect(link.bytesPerSecond).toBe(Number.POSITIVE_INFINITY);
});

it('follows a link that gets thinner, and then wider', () => {
  const { link, run } = simulate();
  run(2, 1_000_000, 50);
  expect(run(4, 200_000, 50).queueMs).toBeLessThan(150);
  expect(link.bytesPerSecond).toBeLessThan(250_000);
  run(3, 20e6, 50);
  expect(link.bytesPerSecond).toBe(Number.POSITIVE_INFINITY);
});

it('fills the link again after its route has become longer', () => {
  const { run } = simulate();
  run(2, 1_000_000, 10);
  run(15, 1_000_000, 300);
  expect(run(2, 1_000_000, 300).use).toBeGreaterThan(0.9);
});

it('does not let the queue creep up over many minutes', () => {
  expect(simulate().run(300, 250_000, 100).queueMs).toBeLessThan(100);
});

it('gives no credit for bytes that were never sent, or twice for the same', () => {
  const link = new Link();
  const { credit } = link;
  link.sent(1000, 0);
  expect([link.acknowledge(1e12, 1), link.acknowledge(1e12, 2), link.acknowledge(5, 3)]).toEqual([true, false, false]);
  expect(link.credit).toBe(credit);
});
