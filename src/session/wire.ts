// What a stream needs of the way to its client, be that a WebSocket or an MJPEG response.
import type { ServerMessage } from '../../protocol/messages.js';

export interface Wire {
  /** Infinite unless the link has proved thin. */
  readonly bytesPerSecond: number;
  /** The bytes that may be sent now. When it rises again, the wire's owner resumes the stream. */
  room(): number;
  send(message: ServerMessage): void;
  /** Sends a message that many clients get, and that is serialised once for all. */
  broadcast(json: Buffer): void;
  /** Binary messages, each with its band header. Other wires may be sending the same bytes. */
  sendBands(messages: Uint8Array[]): void;
  /** Ends the connection, for the reason given. */
  close(reason: Error): void;
}
