// One frame on its way to one client: `frame`, the bands that are news to it, then `frameEnd` or `frameAbort`.
import type { FrameMessage } from '../../protocol/messages.js';
import type { Trailer } from '../encode/index.js';
import type { Feed, Parcel, Taker } from './feed.js';
import type { HeldBands } from './held-bands.js';
import type { Plan } from './plan.js';
import type { Wire } from './wire.js';

/** How far a client may lag behind a shared render. The waiting bands are the others' too, and are not copied. */
const SHARED_BACKLOG_BYTES = 256 * 1024;

export interface DeliveryOptions {
  wire: Wire;
  plan: Plan;
  /** Left out if every band is to be sent. */
  held?: HeldBands;
  /** For a shared render, whose own trailer this client may never see. */
  trailer?: Trailer;
  onDone(error?: Error): void;
}

const base64 = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');

export class Delivery implements Taker {
  feed?: Feed;
  /** Set for a frame that is drawn in the background: call it once the client waits for something behind it. */
  hurry?: () => void;
  readonly plan: Plan;
  /** The hashes of the bands that need not be sent. */
  readonly hashes?: Float64Array;
  readonly startedAt = performance.now();
  firstBandAt?: number;
  sentBytes = 0;
  sentRows = 0;
  private readonly options: DeliveryOptions;
  private readonly backlog: Parcel[] = [];
  private backlogBytes = 0;
  private number?: number;
  private trailer?: Uint8Array;

  constructor(options: DeliveryOptions) {
    this.options = options;
    this.plan = options.plan;
    this.hashes = options.held?.begin(options.plan);
  }

  begin(facts: Pick<FrameMessage, 'frame' | 'revision' | 'following'>, header: Uint8Array): void {
    const { view, size, codec, quality, refined } = this.plan;
    const delta = this.hashes?.some(Boolean) ?? false;
    this.number = facts.frame;
    this.options.wire.send({
      type: 'frame',
      ...facts,
      seq: view.seq,
      size,
      codec,
      header: base64(header),
      quality,
      refined,
      delta,
    });
  }

  room(): number {
    const slack = this.options.trailer ? SHARED_BACKLOG_BYTES : 0;
    return Math.max(0, this.options.wire.room()) + slack - this.backlogBytes;
  }

  take(parcels: Parcel[]): void {
    for (const parcel of parcels) {
      if (!parcel.message) continue;
      this.options.trailer?.add(parcel.message, parcel.rows);
      this.backlog.push(parcel);
      this.backlogBytes += parcel.message.length;
    }
    this.flush();
  }

  end(trailer: Uint8Array): void {
    this.trailer = this.options.trailer?.bytes() ?? trailer;
    this.flush();
  }

  fail(error: Error): void {
    this.abort();
    this.options.onDone(error);
  }

  /** The wire has room again. */
  resume(): void {
    this.flush();
    this.feed?.output.resume();
  }

  abort(): void {
    this.feed?.leave(this);
    if (this.number !== undefined) this.options.wire.send({ type: 'frameAbort', frame: this.number });
  }

  private flush(): void {
    const { wire, held, onDone } = this.options;
    const messages: Uint8Array[] = [];
    for (let room = wire.room(); room > 0 && this.backlog.length > 0; ) {
      const { y, rows, hash, message } = this.backlog.shift() as Required<Parcel>;
      this.backlogBytes -= message.length;
      if (held && !held.admit(y, hash)) continue;
      messages.push(message);
      room -= message.length;
      this.sentBytes += message.length;
      this.sentRows += rows;
    }
    if (messages.length > 0) {
      wire.sendBands(messages);
      this.firstBandAt ??= performance.now();
    }
    if (!this.trailer || this.backlog.length > 0) return;
    wire.send({ type: 'frameEnd', frame: this.number as number, trailer: base64(this.trailer) });
    onDone();
  }
}
