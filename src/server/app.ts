// The HTTP application: the plugins, the checks that every request passes, and the routes.
import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { IncomingMessage } from 'node:http';
import { createSecureContext } from 'node:tls';
import cors from '@fastify/cors';
import helmet from '@fastify/helmet';
import rateLimit from '@fastify/rate-limit';
import websocket, { type WebsocketPluginOptions } from '@fastify/websocket';
import Fastify, { type FastifyBaseLogger, type FastifyReply, type FastifyRequest, LogController } from 'fastify';
import type { z } from 'zod';
import { ERROR_STATUS, LinecastError } from '../../protocol/errors.js';
import { parseOrRefuse } from '../../protocol/parse.js';
import { authorize } from './access.js';
import type { App, RouteContext } from './context.js';
import { Metrics } from './metrics.js';
import type { Settings } from './options.js';
import { parseJson, refusalOf } from './refusals.js';
import { registerHealthRoutes } from './routes/health.js';
import { registerImagingRoutes } from './routes/imaging.js';
import { registerOpenApi } from './routes/openapi.js';
import { registerPageRoutes } from './routes/page.js';
import { registerPictureRoutes } from './routes/pictures.js';
import { registerSessionRoutes } from './routes/sessions.js';
import { refuseByClosing, registerStreamRoutes } from './routes/streams.js';
import { registerUploadRoutes } from './routes/uploads.js';

/** The longest that a request may take to arrive, body and all. */
const REQUEST_MS = 30 * 60_000;

/** How long a WebSocket that is being closed waits for the client to agree. */
const CLOSE_MS = 5000;

const CONTENT_SECURITY_POLICY = {
  defaultSrc: ["'none'"],
  scriptSrc: ["'self'"],
  styleSrc: ["'self'"],
  imgSrc: ["'self'", 'blob:', 'data:'],
  connectSrc: ["'self'"],
  fontSrc: ["'self'"],
  baseUri: ["'none'"],
  formAction: ["'none'"],
  frameAncestors: ["'self'"],
};

/** Node takes every offer of an upgrade for a WebSocket's. Some HTTP clients offer HTTP/2 with each request. */
class Request extends IncomingMessage {
  declare private upgradeOffered: boolean;

  get upgrade(): boolean {
    return this.upgradeOffered && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(offered: boolean) {
    this.upgradeOffered = offered;
  }
}

export async function buildApp(context: RouteContext, log: FastifyBaseLogger): Promise<App> {
  const app = createFastify(context, log);
  const { limits, settings } = context;
  const metrics = new Metrics(context);
  await app.register(websocket, {
    options: {
      maxPayload: limits.maxMessageBytes,
      clientTracking: false,
      closeTimeout: CLOSE_MS,
    } as WebsocketPluginOptions['options'],
    // ws has answered a broken or oversized frame with a close code of its own.
    errorHandler: (error) => log.debug({ code: (error as { code?: string }).code }, 'WebSocket error'),
  });
  await app.register(helmet, {
    contentSecurityPolicy: {
      useDefaults: false,
      directives: { ...CONTENT_SECURITY_POLICY, frameAncestors: ["'self'", ...(settings.allowOrigin ?? [])] },
    },
    crossOriginResourcePolicy: { policy: 'cross-origin' },
    crossOriginOpenerPolicy: false,
    originAgentCluster: false,
    strictTransportSecurity: false,
    xFrameOptions: false,
  });
  // Any page may ask. `authorize` refuses those that have no business here, in words that they can read.
  await app.register(cors, {
    methods: ['GET', 'PUT', 'PATCH', 'POST', 'DELETE'],
    exposedHeaders: ['etag', 'linecast-revision'],
  });
  await addChecks(app, context);
  addRequestLog(app, metrics);
  await registerOpenApi(app);
  registerPageRoutes(app, context);
  registerHealthRoutes(app, context, metrics);
  registerSessionRoutes(app, context);
  registerUploadRoutes(app, context);
  registerPictureRoutes(app, context);
  registerImagingRoutes(app, context);
  registerStreamRoutes(app, context);
  return app;
}

function createFastify(context: RouteContext, log: FastifyBaseLogger): App {
  const { settings, limits } = context;
  const refuse = (error: unknown, request: FastifyRequest, reply: FastifyReply) => {
    const report = refusalOf(error, context);
    if (refuseByClosing(request, reply, report)) return;
    if (report.code === 'unauthorized') reply.header('www-authenticate', 'Bearer');
    reply.code(ERROR_STATUS[report.code]).type('application/json').send({ error: report });
  };
  const tls = readCertificate(settings);
  const app: App = Fastify({
    ...(tls ? { https: { ...tls, IncomingMessage: Request } } : { http: { IncomingMessage: Request } }),
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    bodyLimit: limits.maxMessageBytes,
    requestTimeout: REQUEST_MS,
    trustProxy: settings.trustProxy ? (_address: string, hop: number) => hop === 0 : false,
    routerOptions: { maxParamLength: 2048 },
    return503OnClosing: false,
    rewriteUrl: ({ url = '/' }) =>
      settings.basePath && url.startsWith(`${settings.basePath}/`) ? url.slice(settings.basePath.length) : url,
    frameworkErrors: refuse,
    schemaController: {
      compilersFactory: { buildValidator: () => validatorOf, buildSerializer: () => () => JSON.stringify },
    },
  } as object).withTypeProvider();
  app.setErrorHandler(refuse);
  // `curl -d` calls its JSON a form, and no route takes a real one.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, async (request: FastifyRequest, body: Buffer) => {
    request.bodyBytes = body.length;
    if (!isUtf8(body)) throw new LinecastError('bad_request', 'The body is not UTF-8; send the JSON as UTF-8');
    return body.length > 0 ? parseJson(body.toString(), 'The body', limits.maxNesting) : undefined;
  });
  return app;
}

function validatorOf({ schema, httpPart = '' }: { schema: z.ZodType; httpPart?: string }) {
  const what = { params: 'Path', querystring: 'Query', body: 'Body' }[httpPart] ?? httpPart;
  return (data: unknown) => {
    try {
      return { value: parseOrRefuse(schema, data ?? {}, what) };
    } catch (error) {
      return { error };
    }
  };
}

async function addChecks(app: App, context: RouteContext): Promise<void> {
  const { maxRequestsPerSecond } = context.limits;
  await app.register(rateLimit, { global: false });
  const countRequest = app.createRateLimit({ max: maxRequestsPerSecond, timeWindow: 1000 });
  app.addHook('onRequest', async (request, reply) => {
    if (request.is404)
      throw new LinecastError('not_found', `There is no such ${request.method} route; see /v1/openapi.json`);
    if (request.ws && !request.routeOptions.url?.endsWith('/ws')) {
      throw new LinecastError('bad_request', 'The WebSocket is at /v1/sessions/:id/ws');
    }
    if (request.routeOptions.config.role === 'anyone') return;
    const count = await countRequest(request);
    if (!count.isAllowed && count.isExceeded) {
      reply.header('retry-after', 1);
      throw new LinecastError(
        'rate_limited',
        `More than ${maxRequestsPerSecond} requests in a second (maxRequestsPerSecond)`,
      );
    }
    reply.header('cache-control', 'no-store');
    await authorize(request, context);
  });
}

/** Routes are logged by their pattern, as an address may hold a token. */
function addRequestLog(app: App, metrics: Metrics): void {
  app.addHook(
    'onResponse',
    ({ method, routeOptions: { url: route = 'none' }, ip }, { statusCode: status, elapsedTime }, done) => {
      metrics.requestAnswered(method, route, status, elapsedTime / 1000);
      app.log.debug({ method, route, status, ip, ms: Math.round(elapsedTime) }, 'Request');
      done();
    },
  );
}

function readCertificate({ cert, key }: Settings): { cert: Buffer; key: Buffer } | undefined {
  if (!cert && !key) return undefined;
  if (!cert || !key) throw new LinecastError('bad_request', 'HTTPS needs both --cert and --key');
  try {
    const pair = { cert: readFileSync(cert), key: readFileSync(key) };
    createSecureContext(pair);
    return pair;
  } catch (error) {
    throw new LinecastError(
      'bad_request',
      `${cert} and ${key} are not a PEM certificate and its key: ${(error as Error).message}`,
    );
  }
}
