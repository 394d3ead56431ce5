// One encoding of a frame on its way to the clients who asked for the same (section 5.4 of the scanline paper).
// It goes at the pace of the fastest. One who falls too far behind gets a cursor of their own in the same frame.
import { BAND_HEADER_BYTES, writeBandHeader } from '../../protocol/band.js';
import type { BandSink, EncodedBand, OutputOptions } from '../pool/bands.js';
import type { Frame, Output } from '../pool/engine.js';
import type { Plan } from './plan.js';

/** A band as a binary message. It has none if the pixels are as the only taker has them. */
export interface Parcel {
  y: number;
  rows: number;
  hash?: number;
  message?: Uint8Array;
}

/** A client's end of a feed. */
export interface Taker {
  feed?: Feed;
  room(): number;
  take(parcels: Parcel[]): void;
  end(trailer: Uint8Array): void;
  fail(error: Error): void;
}

export interface FeedOptions {
  frame: Frame;
  number: number;
  plan: Plan;
  hashes?: OutputOptions['hashes'];
  /** Called when the last band has been handed over, or the feed has failed. */
  onEnd?: () => void;
}

export class Feed implements BandSink {
  readonly output: Output;
  private readonly takers: Set<Taker>;
  private readonly options: FeedOptions;

  constructor(options: FeedOptions, takers: Taker[], fromRow = 0) {
    const { size, codec, quality, chroma, bandRows } = options.plan;
    this.options = options;
    this.takers = new Set(takers);
    for (const taker of takers) taker.feed = this;
    const rows: OutputOptions['rows'] = fromRow > 0 ? [fromRow, size[1]] : undefined;
    this.output = options.frame.addOutput(
      { size, codec, quality, chroma, bandRows, rows, hashes: options.hashes },
      this,
    );
  }

  leave(taker: Taker): void {
    this.takers.delete(taker);
    taker.feed = undefined;
    if (this.takers.size === 0) this.output.cancel();
  }

  room(): number {
    let room = 0;
    for (const taker of this.takers) room = Math.max(room, taker.room());
    return room;
  }

  write(bands: EncodedBand[]): void {
    const parcels = bands.map((band) => this.wrap(band));
    for (const taker of [...this.takers]) {
      if (this.takers.size > 1 && taker.room() <= 0) this.dropBehind(taker, bands[0].y);
      else taker.take(parcels);
    }
  }

  end(trailer: Uint8Array): void {
    for (const taker of this.release()) taker.end(trailer);
  }

  fail(error: Error): void {
    for (const taker of this.release()) taker.fail(error);
  }

  private release(): Taker[] {
    for (const taker of this.takers) taker.feed = undefined;
    this.options.onEnd?.();
    return [...this.takers];
  }

  private dropBehind(taker: Taker, fromRow: number): void {
    new Feed({ ...this.options, onEnd: undefined }, [taker], fromRow);
    this.takers.delete(taker);
  }

  private wrap({ y, rows, payload, hash }: EncodedBand): Parcel {
    if (!payload) return { y, rows, hash };
    const message = Buffer.from(
      payload.buffer,
      payload.byteOffset - BAND_HEADER_BYTES,
      payload.length + BAND_HEADER_BYTES,
    );
    writeBandHeader(message, { frame: this.options.number, y, rows, codec: this.options.plan.codec, flags: 0 });
    return { y, rows, hash, message };
  }
}
