// Edits and picks that wait for their answers.
import { LinecastError } from '../../protocol/errors.js';
import type { ClientMessage } from '../../protocol/messages.js';

/** More than this many means that the caller is not waiting for answers, or the server has long been away. */
const MOST_WAITING = 1000;

interface Request {
  message: ClientMessage;
  timesSent: number;
  resolve(answer: never): void;
  reject(error: LinecastError): void;
}

/** Unique among all clients, as the server remembers edits by id. `randomUUID` would need HTTPS. */
export function newRequestId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (word) => word.toString(36)).join('-');
}

export class Requests {
  readonly #waiting = new Map<string | number, Request>();
  /** Set while connected. */
  #send?: (message: ClientMessage) => void;

  ask<Answer>(id: string, message: ClientMessage): Promise<Answer> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.size >= MOST_WAITING) {
        throw new LinecastError('limit_exceeded', `${MOST_WAITING} requests are already waiting for the server`);
      }
      this.#waiting.set(id, { message, timesSent: this.#send ? 1 : 0, resolve, reject });
      this.#send?.(message);
    });
  }

  /** Removes a request, so that the caller may settle it. */
  take(id?: string | number): { resolve(answer: unknown): void; reject(error: LinecastError): void } | undefined {
    if (id === undefined) return undefined;
    const request = this.#waiting.get(id);
    this.#waiting.delete(id);
    return request;
  }

  /** Sends what waits, in order. An edit keeps its id, so the server applies it once even if it came before. */
  resume(send: (message: ClientMessage) => void): void {
    this.#send = send;
    for (const request of this.#waiting.values()) {
      request.timesSent++;
      send(request.message);
    }
  }

  /** A request is resent once. One that sees a second connection die may well be what kills them. */
  suspend(final: boolean): void {
    this.#send = undefined;
    for (const [id, { timesSent }] of this.#waiting) {
      if (!final && timesSent < 2) continue;
      this.take(id)?.reject(new LinecastError('unavailable', 'The connection closed before the server answered'));
    }
  }
}
