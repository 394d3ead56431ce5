// The overlay with the stream's first-band delay, frame rate and bandwidth.
import type { Frame } from '../../client/index.js';
import { fill, h } from '../dom.js';
import type { OpenSession } from './open-session.js';

const UPDATE_MS = 1000;

export function statistics(session: OpenSession): HTMLElement {
  const overlay = h('dl', { class: 'bar statistics', 'aria-label': 'Stream statistics', hidden: true });
  let tally = { since: performance.now(), frames: 0, bytes: 0 };
  let last: Frame | undefined;
  let firstBandMs: number | undefined;

  function update(): void {
    const seconds = (performance.now() - tally.since) / 1000;
    const rows = {
      'First band': firstBandMs === undefined ? '–' : `${firstBandMs.toFixed(0)} ms`,
      'Frame rate': `${(tally.frames / seconds).toFixed(0)} /s`,
      Bandwidth: `${((tally.bytes * 8e-6) / seconds).toFixed(1)} Mbit/s`,
      Picture: last ? `${last.size.join('×')} ${last.codec.toUpperCase()}` : '–',
    };
    fill(overlay, ...Object.entries(rows).flatMap(([name, value]) => [h('dt', {}, name), h('dd', {}, value)]));
    tally = { since: performance.now(), frames: 0, bytes: 0 };
  }

  session.client.on('frame', (frame) => {
    last = frame;
    tally.frames++;
    tally.bytes += frame.bytes;
    if (frame.askedAt && frame.firstBandAt) firstBandMs = frame.firstBandAt - frame.askedAt;
  });
  session.on('settings', () => {
    overlay.hidden = !session.showsStatistics;
  });
  const timer = setInterval(() => (overlay.isConnected ? update() : clearInterval(timer)), UPDATE_MS);
  return overlay;
}
