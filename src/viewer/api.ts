// The server's HTTP routes, at addresses relative to the page.
import { type ErrorReport, LinecastError } from '../../protocol/errors.js';
import { encodeFields } from './address.js';
import { storedToken } from './storage.js';

export const sessionPath = (id: string): string => `v1/sessions/${encodeURIComponent(id)}`;

export function authorization(): Record<string, string> {
  const token = storedToken.get();
  return token ? { authorization: `Bearer ${token}` } : {};
}

/** For an `img` or a download, which cannot send a header. */
export function urlWithToken(path: string, fields: object = {}): string {
  return `${path}?${encodeFields({ ...fields, token: storedToken.get() })}`;
}

export function unreachable(): LinecastError {
  return new LinecastError('unavailable', 'The server does not answer. Check that it is running, and your connection.');
}

/** The error in an answer's body. A proxy may have answered in the server's place, with a page of its own. */
export function refusalOf(status: number, body: string): LinecastError {
  try {
    const { code, message }: ErrorReport = JSON.parse(body).error;
    return new LinecastError(code, message);
  } catch {
    if (status === 413)
      return new LinecastError('limit_exceeded', 'A proxy before the server refuses files this large.');
    return status >= 502 ? unreachable() : new LinecastError('internal', `The server answered with status ${status}.`);
  }
}

export async function request<Result>(method: string, path: string, body?: unknown): Promise<Result> {
  const headers = { ...authorization(), ...(body !== undefined && { 'content-type': 'application/json' }) };
  const response = await fetch(path, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw unreachable();
  });
  const text = await response.text();
  if (!response.ok) throw refusalOf(response.status, text);
  return text && JSON.parse(text);
}
