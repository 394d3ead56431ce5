// Frames on their way to a decoder. Bands that arrive while it is busy are handed over together, and are
// acknowledged once it has finished with them. The server's byte window therefore bounds this queue.
import { BAND_HEADER_BYTES, type BandMessage } from '../../protocol/band.js';
import type { FrameMessage } from '../../protocol/messages.js';

/** A `frame` message, with its file header decoded. */
export interface Frame extends Omit<FrameMessage, 'type' | 'header'> {
  header: Uint8Array;
  /** Payload bytes received so far. */
  bytes: number;
  /** Times by `performance.now()`. `askedAt` is when the view was sent, and is set for its first frame only. */
  askedAt?: number;
  begunAt: number;
  firstBandAt?: number;
}

/** Takes the frames of a stream. Each call waits for the one before it. */
export interface FrameSink {
  begin?(frame: Frame): unknown;
  /** The bands that have arrived, top first. The server hears of them once the returned promise settles. */
  bands(frame: Frame, bands: BandMessage[]): unknown;
  /** `trailer` ends the file. It is missing if the frame was interrupted. */
  end?(frame: Frame, trailer?: Uint8Array): unknown;
}

type Step = { frame: Frame } & (
  | { kind: 'begin' }
  | { kind: 'bands'; bands: BandMessage[]; consumed: { bytes: number } }
  | { kind: 'end'; trailer?: Uint8Array }
);

export interface InboxOwner {
  sink(): FrameSink | undefined;
  acknowledge(totalBytes: number): void;
  finished(frame: Frame): void;
  failed(error: unknown): void;
}

function fromBase64(text: string): Uint8Array {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

export class Inbox {
  readonly #owner: InboxOwner;
  readonly #steps: Step[] = [];
  #frame?: Frame;
  /** Replaced for each connection, so that a decode that outlives its connection is not counted for the next. */
  #consumed = { bytes: 0 };
  #draining = false;

  constructor(owner: InboxOwner) {
    this.#owner = owner;
  }

  begin(message: FrameMessage, askedAt?: number): void {
    this.#frame = { ...message, header: fromBase64(message.header), bytes: 0, askedAt, begunAt: performance.now() };
    this.#push({ kind: 'begin', frame: this.#frame });
  }

  band(band: BandMessage): void {
    const frame = this.#frame;
    if (!frame) return;
    frame.bytes += band.payload.length;
    frame.firstBandAt ??= performance.now();
    const last = this.#steps.at(-1);
    if (last?.kind === 'bands') last.bands.push(band);
    else this.#push({ kind: 'bands', frame, bands: [band], consumed: this.#consumed });
  }

  end(trailer?: string): void {
    const frame = this.#frame;
    this.#frame = undefined;
    if (frame) this.#push({ kind: 'end', frame, trailer: trailer === undefined ? undefined : fromBase64(trailer) });
  }

  /** The connection is gone. What has arrived is still decoded. */
  reset(): void {
    this.end();
    this.#consumed = { bytes: 0 };
  }

  #push(step: Step): void {
    this.#steps.push(step);
    if (!this.#draining) void this.#drain();
  }

  async #drain(): Promise<void> {
    this.#draining = true;
    for (let step = this.#steps.shift(); step; step = this.#steps.shift()) {
      await this.#deliver(step).catch(this.#owner.failed);
      if (step.kind === 'end' && step.trailer) this.#owner.finished(step.frame);
      if (step.kind !== 'bands' || step.consumed !== this.#consumed) continue;
      for (const { payload } of step.bands) step.consumed.bytes += BAND_HEADER_BYTES + payload.length;
      this.#owner.acknowledge(step.consumed.bytes);
    }
    this.#draining = false;
  }

  async #deliver(step: Step): Promise<void> {
    const sink = this.#owner.sink();
    if (step.kind === 'begin') await sink?.begin?.(step.frame);
    else if (step.kind === 'bands') await sink?.bands(step.frame, step.bands);
    else await sink?.end?.(step.frame, step.trailer);
  }
}
