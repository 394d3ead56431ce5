// An HTTP response as the wire of a stream: JPEG after JPEG, for a bare `img` or a stock player.
// There are no acks, so what the operating system has not yet taken is the only measure.
import type { ServerResponse } from 'node:http';
import { BAND_HEADER_BYTES } from '../../protocol/band.js';
import type { ServerMessage } from '../../protocol/messages.js';
import type { Wire } from '../session/wire.js';

export const MJPEG_TYPE = 'multipart/x-mixed-replace; boundary=linecast-frame';
/** A part's length is not known in advance. FFmpeg then reads 2 KiB at a time, and would wait for the rest of the last. */
const PADDING = `X-Padding: ${'.'.repeat(100)}\r\n`.repeat(19);
const PART_HEADER = `--linecast-frame\r\nContent-Type: image/jpeg\r\n${PADDING}\r\n`;
const UNSENT_BYTES = 128 * 1024;

export class MjpegWire implements Wire {
  readonly bytesPerSecond = Number.POSITIVE_INFINITY;
  private response?: ServerResponse;
  private wroteAt = performance.now();

  /** `onQuiet` asks for the picture again, as players and proxies give up on a silent stream. */
  constructor(private readonly onQuiet: () => void) {}

  /** There is no room until then. */
  start(response: ServerResponse): void {
    this.response = response;
    response.write(PART_HEADER);
  }

  room(): number {
    return this.response?.writable ? UNSENT_BYTES - this.response.writableLength : 0;
  }

  send(message: ServerMessage): void {
    if (message.type === 'frame') this.write(Buffer.from(message.header, 'base64'));
    else if (message.type === 'error') this.response?.destroy();
    else if (message.type === 'frameEnd') {
      this.write(Buffer.from(message.trailer, 'base64'));
      // A browser shows a part only once the next has begun.
      this.write(`\r\n${PART_HEADER}`);
    }
  }

  broadcast(): void {}

  sendBands(messages: Uint8Array[]): void {
    this.write(Buffer.concat(messages.map((message) => message.subarray(BAND_HEADER_BYTES))));
  }

  heartbeat(timeoutSeconds: number): void {
    const quietSeconds = (performance.now() - this.wroteAt) / 1000;
    if (this.room() > 0) this.onQuiet();
    else if (quietSeconds > timeoutSeconds) this.response?.destroy();
  }

  close(): void {
    this.response?.destroy();
  }

  private write(chunk: Uint8Array | string): void {
    this.wroteAt = performance.now();
    if (this.response?.writable) this.response.write(chunk);
  }
}
