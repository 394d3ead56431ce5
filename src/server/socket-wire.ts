// A WebSocket as the wire of a stream. What it may carry is bounded twice: by the client's acks, and, in case
// those are untrue, by what the operating system has not yet taken.
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { ERROR_STATUS, type ErrorReport, LinecastError, reportOf } from '../../protocol/errors.js';
import type { ServerMessage } from '../../protocol/messages.js';
import { Link } from '../session/link.js';
import type { Wire } from '../session/wire.js';
import { HEARTBEATS_PER_TIMEOUT } from './visit.js';

/** Bands wait while this much is unsent. Text cannot wait, so a client that leaves far more unread is dropped. */
const UNSENT_BAND_BYTES = 1024 * 1024;
const MAX_UNSENT_BYTES = 8 * 1024 * 1024;
const GOING_AWAY = 1001;
const TIMED_OUT = 4408;

/** Says why, and closes. */
export function closeWith(socket: WebSocket, report: ErrorReport, code?: number): void {
  socket.send(JSON.stringify({ type: 'error', ...report } satisfies ServerMessage));
  socket.close(code ?? (report.code === 'unavailable' ? GOING_AWAY : 4000 + ERROR_STATUS[report.code]), report.code);
}

export class SocketWire implements Wire {
  private readonly link = new Link();
  private corked = false;
  /** A `frame` message waits for whatever is sent next, mostly its first band, which saves waking the client for it. */
  private announcement?: string;
  /** Heartbeats, not seconds: a server that was itself held up, or asleep, must not blame its clients. */
  private silentBeats = 0;
  private stuckBeats = 0;

  /** `onClose` is called as soon as the connection is of no more use, which may be long before it is gone. */
  constructor(
    private readonly socket: WebSocket,
    private readonly transport: Duplex,
    private readonly onClose: () => void,
  ) {
    socket.on('pong', () => this.heard());
    socket.on('close', onClose);
    socket.on('error', onClose);
  }

  get bytesPerSecond(): number {
    return this.link.bytesPerSecond;
  }

  room(): number {
    return Math.min(this.link.credit, UNSENT_BAND_BYTES - this.transport.writableLength);
  }

  send(message: ServerMessage): void {
    if (message.type === 'frame' && !this.announcement) this.announcement = JSON.stringify(message);
    else this.broadcast(JSON.stringify(message));
  }

  broadcast(json: Buffer | string): void {
    if (this.transport.writableLength > MAX_UNSENT_BYTES) this.socket.terminate();
    this.cork();
    this.socket.send(json, { binary: false });
  }

  sendBands(messages: Uint8Array[]): void {
    const now = performance.now();
    this.cork();
    for (const message of messages) {
      this.socket.send(message);
      this.link.sent(message.length, now);
    }
  }

  /** False if the ack is no news. */
  acknowledge(bytes: number): boolean {
    if (!this.link.acknowledge(bytes, performance.now())) return false;
    this.stuckBeats = 0;
    return true;
  }

  heard(): void {
    this.silentBeats = 0;
  }

  /** Pings, or gives up a client that is gone or stuck: its frame would keep an old revision in memory. */
  heartbeat(timeoutSeconds: number): void {
    this.stuckBeats = this.room() > 0 ? 0 : this.stuckBeats + 1;
    if (++this.silentBeats > HEARTBEATS_PER_TIMEOUT) this.socket.terminate();
    else if (this.stuckBeats > HEARTBEATS_PER_TIMEOUT) {
      this.close(new LinecastError('unavailable', `No band was acknowledged for ${timeoutSeconds} seconds`), TIMED_OUT);
    } else this.socket.ping();
  }

  close(reason: Error, code?: number): void {
    this.onClose();
    closeWith(this.socket, reportOf(reason), code);
  }

  /** Comes before all sending. Whatever is sent in one turn of the event loop goes in one system call. */
  private cork(): void {
    if (!this.corked) {
      this.corked = true;
      this.transport.cork();
      process.nextTick(() => {
        this.corked = false;
        this.transport.uncork();
      });
    }
    if (this.announcement) this.socket.send(this.announcement);
    this.announcement = undefined;
  }
}
