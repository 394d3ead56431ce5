// A client written from docs/protocol.md alone, sharing no code with the product. Tests and load tests use it.
import { WebSocket } from 'ws';

export interface Message {
  type: string;
  // biome-ignore lint/suspicious/noExplicitAny: messages are taken as they come
  [field: string]: any;
}

export interface Frame extends Message {
  bands: { y: number; rows: number; codec: number; payload: Buffer }[];
  bytes: number;
  firstBandAt?: number;
  endedAt?: number;
  trailer?: string;
  aborted?: boolean;
}

export function fileOf({ header, bands, trailer = '' }: Frame): Buffer {
  return Buffer.concat([
    Buffer.from(header, 'base64'),
    ...bands.map((band) => band.payload),
    Buffer.from(trailer, 'base64'),
  ]);
}

export class BareClient {
  readonly socket: WebSocket;
  readonly closed: Promise<number>;
  /** Everything but frames, and the frames, in the order they came. */
  readonly messages: Message[] = [];
  readonly frames: Frame[] = [];
  welcome!: Message;
  receivedBytes = 0;
  acks = true;
  /** Load tests keep no payloads, and only the newest frame. */
  keeps = true;
  onFrame?: (frame: Frame) => void;
  private readonly waiting = new Set<() => void>();
  private failure?: Error;
  /** Of the last view. */
  seq = 0;
  private ackDue = false;

  private constructor(url: string, options?: object) {
    this.socket = new WebSocket(url.replace(/^http/, 'ws'), options);
    this.socket.on('message', (data: Buffer, isBinary) => {
      if (isBinary) this.band(data);
      else this.text(JSON.parse(data.toString()));
      this.wake();
    });
    this.socket.on('error', (error) => {
      this.failure ??= error;
    });
    this.closed = new Promise((resolve) => this.socket.on('close', resolve));
    void this.closed.then((code) => {
      this.failure ??= new Error(`Closed with ${code}: ${JSON.stringify(this.messages.at(-1))}`);
      this.wake();
    });
  }

  /** `session` is a session's HTTP address. */
  static async join(session: string, query = '', options?: object): Promise<BareClient> {
    const client = new BareClient(`${session}/ws?${query}`, options);
    client.welcome = await client.next('welcome');
    return client;
  }

  send(message: object): void {
    this.socket.send(JSON.stringify(message));
  }

  /** Sends a view, with `refine`, `delta` and `avatars` off unless they are given, and returns its `seq`. */
  view(options: object = {}): number {
    this.send({ type: 'view', seq: ++this.seq, refine: false, delta: false, avatars: false, ...options });
    return this.seq;
  }

  draw(options: object = {}): Promise<Frame> {
    const seq = this.view(options);
    return this.frame((frame) => frame.seq === seq);
  }

  ack(): void {
    this.send({ type: 'ack', bytes: this.receivedBytes });
  }

  /** The first whole frame that matches, of those that have come or will. */
  frame(matches: (frame: Frame) => unknown = () => true): Promise<Frame> {
    return this.until(() => this.frames.find((frame) => frame.endedAt && matches(frame)));
  }

  /** Takes the first matching message out of `messages`. */
  next(type: string, matches: (message: Message) => unknown = () => true): Promise<Message> {
    return this.until(() => {
      const index = this.messages.findIndex((message) => message.type === type && matches(message));
      return index < 0 ? undefined : this.messages.splice(index, 1)[0];
    });
  }

  /** Resolves when the server has dealt with all that was sent before. */
  async roundTrip(): Promise<void> {
    const time = performance.now();
    this.send({ type: 'ping', time });
    await this.next('pong', (pong) => pong.time === time);
  }

  until<Found>(find: () => Found | undefined | false): Promise<Found> {
    return new Promise((resolve, reject) => {
      const check = () => {
        const found = find();
        if (!found && !this.failure) return;
        this.waiting.delete(check);
        if (found) resolve(found);
        else reject(this.failure);
      };
      this.waiting.add(check);
      check();
    });
  }

  close(): Promise<number> {
    this.socket.terminate();
    return this.closed;
  }

  private wake(): void {
    for (const check of this.waiting) check();
  }

  private text(message: Message): void {
    if (message.type === 'frame') {
      if (!this.keeps) this.frames.length = 0;
      this.frames.push({ ...message, bands: [], bytes: 0 });
    } else if (message.type === 'frameAbort') this.current(message.frame).aborted = true;
    else if (message.type === 'frameEnd') {
      const frame = Object.assign(this.current(message.frame), {
        trailer: message.trailer,
        endedAt: performance.now(),
      });
      this.onFrame?.(frame);
    } else if (this.keeps || !['users', 'scene'].includes(message.type)) this.messages.push(message);
  }

  private band(data: Buffer): void {
    const frame = this.current(data.readUInt32LE(0));
    frame.firstBandAt ??= performance.now();
    frame.bytes += data.length;
    if (this.keeps) {
      frame.bands.push({
        y: data.readUInt32LE(4),
        rows: data.readUInt16LE(8),
        codec: data[10],
        payload: data.subarray(12),
      });
    }
    this.receivedBytes += data.length;
    if (!this.acks || this.ackDue) return;
    // One ack covers the bands that arrived together.
    this.ackDue = true;
    setImmediate(() => {
      this.ackDue = false;
      this.ack();
    });
  }

  private current(number: number): Frame {
    const frame = this.frames.at(-1);
    if (frame?.frame !== number || frame.endedAt || frame.aborted) throw new Error(`Frame ${number} is not open`);
    return frame;
  }
}
