// What the routes work with.
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { FastifyBaseLogger, FastifyInstance, FastifyReply } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { type Role, sessionIdSchema } from '../../protocol/api.js';
import { LinecastError } from '../../protocol/errors.js';
import type { Services } from '../session/services.js';
import type { Sessions } from '../session/sessions.js';
import type { Settings } from './options.js';
import type { Quota } from './quota.js';
import type { Grant, Tokens } from './tokens.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The least role that may use the route, for the session in `params.id`. `admin`, if left out. */
    role?: Role | 'anyone';
    /** A session's invite may use the route, although it names no session. */
    anySession?: boolean;
  }
  interface FastifyRequest {
    grant: Grant;
    bodyBytes: number;
  }
}

export type App = FastifyInstance<Server, IncomingMessage, ServerResponse, FastifyBaseLogger, ZodTypeProvider>;

export interface RouteContext extends Services {
  settings: Settings;
  sessions: Sessions;
  tokens: Tokens;
  /** WebSockets and MJPEG streams. */
  users: Quota;
  /** Set once the server has been told to close. */
  draining: boolean;
}

export const sessionParams = z.object({ id: sessionIdSchema });

/** Aborts when the client goes away, or the answer is complete. */
export function signalOf({ raw }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  const abort = () => controller.abort(new LinecastError('bad_request', 'The connection was closed'));
  if (raw.closed || raw.socket?.destroyed) abort();
  else raw.once('close', abort);
  return controller.signal;
}
