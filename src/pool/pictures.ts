// Whole pictures and ranges of rows, for takers that pull: files, HTTP responses and other nodes.
import { DEFAULT_SIZE } from '../../protocol/defaults.js';
import type { ViewOptions } from '../../protocol/view.js';
import { bandRowsOf, headerOf, Trailer } from '../encode/index.js';
import type { BandSink, EncodedBand, OutputOptions } from './bands.js';
import { type Frame, formatOf } from './frame.js';
import { countGarbage } from './garbage.js';
import type { Output } from './rows/cursor.js';

/** Encoded bytes that may wait for a slow taker. */
const BUFFER_BYTES = 4 << 20;

export interface PictureOptions {
  signal?: AbortSignal;
  /** The share of the rows that have been handed over. */
  onProgress?: (fraction: number) => void;
}

/** A sink that is read by awaiting. */
export class BandQueue implements BandSink {
  readonly output: Output;
  trailer?: Uint8Array;
  readonly #signal?: AbortSignal;
  #bands: EncodedBand[] = [];
  #bytes = 0;
  #error?: unknown;
  #notify?: () => void;
  readonly #abort = () => {
    this.output.cancel();
    this.fail(this.#signal?.reason);
  };

  constructor(frame: Frame, options: OutputOptions, signal?: AbortSignal) {
    signal?.throwIfAborted();
    this.output = frame.addOutput(options, this);
    this.#signal = signal;
    signal?.addEventListener('abort', this.#abort);
  }

  room(): number {
    return BUFFER_BYTES - this.#bytes;
  }

  write(bands: EncodedBand[]): void {
    this.#bands.push(...bands);
    for (const { payload } of bands) this.#bytes += payload?.length ?? 0;
    this.#notify?.();
  }

  end(trailer: Uint8Array): void {
    this.trailer = trailer;
    this.#notify?.();
  }

  fail(error: unknown): void {
    this.#error = error;
    this.#notify?.();
  }

  /** The next band, or nothing after the last. */
  async take(): Promise<EncodedBand | undefined> {
    while (!this.#error && !this.trailer && this.#bands.length === 0) {
      await new Promise<void>((resolve) => {
        this.#notify = resolve;
      });
    }
    if (this.#error) throw this.#error;
    const band = this.#bands.shift();
    const bytes = band?.payload?.length ?? 0;
    this.#bytes -= bytes;
    countGarbage(bytes);
    this.output.resume();
    return band;
  }

  close(): void {
    this.output.cancel();
    this.#signal?.removeEventListener('abort', this.#abort);
  }
}

/** A picture's file, piece by piece. Drawing has begun, so read it to its end, leave the loop, or abort the signal. */
export function fileOf(queue: BandQueue, onProgress: PictureOptions['onProgress']): AsyncIterableIterator<Uint8Array> {
  async function* pieces() {
    try {
      // Nothing is given before the first band, so that a picture that cannot be drawn fails before it has begun.
      let band = await queue.take();
      if (queue.output.header.length > 0) yield queue.output.header;
      for (; band; band = await queue.take()) {
        yield band.payload as Uint8Array;
        onProgress?.((band.y + band.rows) / queue.output.size[1]);
      }
      if (queue.trailer?.length) yield queue.trailer;
    } finally {
      queue.close();
    }
  }
  const generator = pieces();
  const file: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => file,
    next: () => generator.next(),
    // A generator that has not started, or that waits for a band, would not reach its `finally`.
    return: () => {
      queue.close();
      queue.end(new Uint8Array());
      return generator.return();
    },
  };
  return file;
}

/** What goes around a picture's bands, for joining ranges that were drawn apart. `add` takes the bands in row order. */
export function frameFile({ size = [...DEFAULT_SIZE], background = '', ...options }: ViewOptions) {
  const format = formatOf({ width: size[0], height: size[1], background }, options);
  const trailer = new Trailer(format);
  return {
    header: headerOf(format),
    bandRows: bandRowsOf(format),
    add: ({ payload, rows }: EncodedBand) => trailer.add(payload as Uint8Array, rows),
    trailer: () => trailer.bytes(),
  };
}
