// A WebSocket that comes back: it reconnects with back-off, and notices a connection that has died in silence.
import type { ClientMessage, ServerMessage } from '../../protocol/messages.js';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 8000;
/** A link that is quiet for this long is pinged, and given up if it stays quiet for as long again. */
const QUIET_MS = 10_000;
/** The token is refused, or the session is gone: trying again would not help. */
const FINAL_CLOSE_CODES = [4401, 4403, 4404];

export interface LinkListener {
  message(message: ServerMessage): void;
  binary(bytes: Uint8Array): void;
  /** `final` says that no further attempt follows. */
  lost(final: boolean): void;
}

async function webSocketClass(): Promise<typeof WebSocket> {
  return globalThis.WebSocket ?? (await import('ws')).WebSocket;
}

export class Link {
  readonly #url: () => string;
  readonly #listener: LinkListener;
  #socket?: WebSocket;
  #timer?: ReturnType<typeof setTimeout>;
  #failures = 0;
  #heard = false;
  #closed = false;

  constructor(url: () => string, listener: LinkListener) {
    this.#url = url;
    this.#listener = listener;
    void this.#open();
  }

  /** Does nothing while the link is down. */
  send(message: ClientMessage): void {
    if (this.#socket?.readyState === 1) this.#socket.send(JSON.stringify(message));
  }

  close(): void {
    this.#closed = true;
    this.#drop();
  }

  async #open(): Promise<void> {
    const Socket = await webSocketClass();
    if (this.#closed) return;
    const socket = new Socket(this.#url());
    socket.binaryType = 'arraybuffer';
    socket.onmessage = ({ data }) => this.#receive(data);
    socket.onclose = ({ code }) => this.#lose(FINAL_CLOSE_CODES.includes(code));
    socket.onerror = () => {}; // A close event follows, but Node throws an error that nobody listens to.
    this.#socket = socket;
    this.#heard = true;
    this.#watch(false);
  }

  #receive(data: string | ArrayBuffer): void {
    this.#heard = true;
    if (typeof data === 'string') {
      const message: ServerMessage = JSON.parse(data);
      if (message.type === 'welcome') this.#failures = 0;
      this.#listener.message(message);
    } else this.#listener.binary(new Uint8Array(data));
  }

  #watch(pinged: boolean): void {
    const quiet = !this.#heard;
    this.#heard = false;
    this.#timer = setTimeout(() => this.#watch(quiet), QUIET_MS);
    if (quiet && pinged) this.#lose(false);
    else if (quiet) this.send({ type: 'ping' });
  }

  #lose(final: boolean): void {
    this.#drop();
    this.#listener.lost(final);
    if (final || this.#closed) return;
    // The jitter keeps the users of a restarted server from all coming back in the same instant.
    const delay = Math.min(FIRST_RETRY_MS * 2 ** this.#failures++, LONGEST_RETRY_MS) * (0.5 + Math.random() / 2);
    this.#timer = setTimeout(() => this.#open(), delay);
  }

  #drop(): void {
    clearTimeout(this.#timer);
    if (!this.#socket) return;
    this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = undefined;
  }
}
