// How a session is reached.
import type { SessionInfo } from '../../protocol/api.js';
import { LinecastError } from '../../protocol/errors.js';

export interface ConnectOptions {
  token?: string;
  /** How others see this user. */
  name?: string;
  /** `rrggbb`. */
  color?: string;
}

/** In a page, the address may be relative. */
export function sessionUrl(address: string | URL): URL {
  const url = new URL(address, globalThis.document?.baseURI);
  if (!/^https?:$/.test(url.protocol)) {
    throw new LinecastError('bad_request', "A session's address is like http://localhost:8080/v1/sessions/museum");
  }
  url.pathname = url.pathname.replace(/\/$/, '');
  url.hash = '';
  return url;
}

/** A browser's WebSocket cannot send headers, so the token goes in the query. */
export function socketUrl(session: URL, options: ConnectOptions): string {
  const url = new URL(session.href.replace('http', 'ws'));
  url.pathname += '/ws';
  // A browser does not tell why a handshake was refused, so the server is asked to accept it and then say.
  url.searchParams.set('refusal', 'close');
  for (const [name, value] of Object.entries(options)) if (value) url.searchParams.set(name, value);
  return url.href;
}

export async function fetchInfo(session: URL, { token }: ConnectOptions): Promise<SessionInfo> {
  const response = await fetch(session, { headers: token ? { authorization: `Bearer ${token}` } : {} });
  if (response.ok) return response.json();
  const { error } = await response.json().catch(() => ({}));
  throw new LinecastError(error?.code ?? 'unavailable', error?.message ?? `The server answered ${response.status}`);
}
