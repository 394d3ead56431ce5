// Draws a large picture with the help of the other nodes. This node draws too, so the picture is finished whatever
// becomes of them, and it is the same file as from one node.
import { DEFAULT_SIZE, type ViewOptions } from '../../../protocol/view.js';
import type { EncodedBand } from '../../pool/bands.js';
import { countGarbage } from '../../pool/garbage.js';
import { frameFile } from '../../pool/pictures.js';
import type { Session } from '../../session/session.js';
import { randomId } from '../../store/backend.js';
import type { Cluster } from '../../store/store.js';
import { APPEALS, type Appeal, endOf, type Offer, offersOf, queueOf, type Range, unpackBands } from './messages.js';
import { RangeWindow } from './window.js';

/** A smaller picture is done before help could make much difference. */
const MIN_POSTER_PIXELS = 16_000_000;
/** Larger ranges cost fewer messages, and more memory while they wait their turn. */
const MAX_RANGE_PIXELS = 2 << 20;
/** Towards the end a range is at most this share of what is left, so that the nodes finish together. */
const RANGE_SHARE = 1 / 8;
const MIN_RANGE_PIXELS = 256 << 10;
/** A range of fewer bytes is written at once, as copying it costs less than a write for each band. */
const JOINED_BYTES = 256 << 10;

export function isPoster({ size: [width, height] = [...DEFAULT_SIZE] }: ViewOptions): boolean {
  return width * height >= MIN_POSTER_PIXELS;
}

/** One more than can be drawn at once, and for another node one more again, to cover the way there and back. */
const lanesFor = (workers: number, remote: boolean) => workers + (remote ? 2 : 1);

const bytesOf = (bands: EncodedBand[]) => bands.reduce((sum, { payload }) => sum + (payload?.length ?? 0), 0);

function rangesOf(width: number, height: number, bandRows: number): Range[] {
  const ranges: Range[] = [];
  for (let from = 0; from < height; from = ranges[ranges.length - 1][1]) {
    const pixels = Math.min(Math.max((height - from) * width * RANGE_SHARE, MIN_RANGE_PIXELS), MAX_RANGE_PIXELS);
    ranges.push([from, Math.min(height, from + bandRows * Math.ceil(pixels / width / bandRows))]);
  }
  return ranges;
}

export interface PosterOptions {
  cluster: Cluster;
  /** This node's. */
  workers: number;
  signal: AbortSignal;
}

/** The file, piece by piece, of the revision that the session has when the first piece is asked for. */
export async function* drawPoster(session: Session, view: ViewOptions, options: PosterOptions) {
  const { cluster, workers } = options;
  const { id, epoch, revision } = session;
  const { scene } = session.room.stage;
  const [width, height] = scene.startFrame(view).size;
  const file = frameFile(view);
  const ranges = rangesOf(width, height, file.bandRows);
  const window = new RangeWindow(ranges.length, bytesOf);
  const poster = randomId();

  // Each range has a signal of its own, as one signal warns of many listeners.
  const ended = new AbortController();
  const newSignal = () => AbortSignal.any([options.signal, ended.signal]);
  const local = { draw: (index: number) => scene.renderRange(view, ranges[index], { signal: newSignal() }) };
  const remote = {
    async draw(index: number) {
      const answer = await cluster.request(queueOf(poster), ranges[index], newSignal());
      countGarbage(answer.length);
      return unpackBands(answer);
    },
    expendable: true,
  };
  const stopListening = cluster.subscribe<Offer>(offersOf(poster), (offer) => {
    window.addLanes(remote, lanesFor(offer.workers, true));
  });
  scene.hold();
  try {
    cluster.publish(APPEALS, { poster, session: id, epoch, revision, view } satisfies Appeal);
    window.addLanes(local, lanesFor(workers, false));
    // Nothing is given before the first range, so that a picture that cannot be drawn fails before it has begun.
    let bands = await window.take();
    if (file.header.length > 0) yield file.header;
    for (; bands; bands = await window.take()) {
      for (const band of bands) file.add(band);
      const payloads = bands.map(({ payload }) => payload as Uint8Array);
      yield* bytesOf(bands) < JOINED_BYTES ? [Buffer.concat(payloads)] : payloads;
    }
    yield file.trailer();
  } finally {
    window.fail(undefined);
    ended.abort();
    stopListening();
    cluster.publish(endOf(poster), null);
    scene.release();
  }
}
