// Who may do what. A server with a token trusts only tokens, which a browser never sends by itself. One without
// trusts whoever can reach its loopback address, except the pages of other sites in a browser on that machine.
import type { FastifyRequest } from 'fastify';
import { ROLES, type Role } from '../../protocol/api.js';
import { LinecastError } from '../../protocol/errors.js';
import type { RouteContext } from './context.js';
import { isLoopback } from './options.js';
import type { Grant } from './tokens.js';

export function checkRole(grant: Grant, least: Role, what: string): void {
  if (ROLES.indexOf(grant.role) >= ROLES.indexOf(least)) return;
  throw new LinecastError('forbidden', `${what} needs the role ${least}, and this token's is ${grant.role}`);
}

/** Sets `request.grant`, or refuses. It runs before the body is read. */
export async function authorize(request: FastifyRequest, context: RouteContext): Promise<void> {
  const { role = 'admin', anySession } = request.routeOptions.config;
  if (role === 'anyone') return;
  const grant = await grantOf(request, context);
  checkRole(grant, role, `${request.method} ${request.routeOptions.url}`);
  if (grant.session) {
    const { id = anySession ? grant.session.id : undefined } = request.params as { id?: string };
    if (id !== grant.session.id) throw new LinecastError('forbidden', 'This invite is for another session');
    if ((await context.sessions.use(id, (session) => session.origin)) !== grant.session.origin) {
      throw new LinecastError('unauthorized', 'This invite is for an earlier session of this name');
    }
  }
  request.grant = grant;
}

async function grantOf(request: FastifyRequest, { tokens, settings }: RouteContext): Promise<Grant> {
  const { token: inQuery } = request.query as { token?: unknown };
  const token = request.headers.authorization?.match(/^Bearer +(.+)$/i)?.[1] ?? inQuery;
  if (typeof token === 'string' && token !== '') return tokens.verify(token);
  if (tokens.required)
    throw new LinecastError('unauthorized', 'This server needs a token, as "Authorization: Bearer TOKEN"');
  checkSite(request, settings.allowOrigin ?? []);
  return { role: 'admin' };
}

function parseUrl(text: string | undefined): URL | undefined {
  return text !== undefined && URL.canParse(text) ? new URL(text) : undefined;
}

function checkSite({ headers }: FastifyRequest, allowed: string[]): void {
  const refuse = (what: string) =>
    new LinecastError('forbidden', `${what}; use --allow-origin or --token to let it in`);
  // A foreign name that leads here is how DNS rebinding looks.
  const host = parseUrl(`http://${headers.host}`);
  if (!host || !(isLoopback(host.hostname) || allowed.some((origin) => new URL(origin).hostname === host.hostname))) {
    throw refuse("The Host header does not name this machine's loopback address");
  }
  if (headers.origin !== undefined) {
    if (parseUrl(headers.origin)?.host === host.host || allowed.includes(headers.origin)) return;
    throw refuse('This request comes from a page of another origin');
  }
  // An `img` or a frame sends no Origin. A link that the user follows shows its page nothing.
  const embedded = headers['sec-fetch-site'] === 'cross-site' && headers['sec-fetch-dest'] !== 'document';
  if (embedded && !allowed.includes(parseUrl(headers.referer)?.origin ?? '')) {
    throw refuse('This request comes from a page of another site');
  }
}
