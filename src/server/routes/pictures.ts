// Pictures over HTTP, sent as they are drawn. Rows are drawn only as fast as the client takes them, so a poster
// costs memory for its width alone, and a closed connection stops the work.
import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import { LinecastError } from '../../../protocol/errors.js';
import { type ViewOptions, viewQuerySchema } from '../../../protocol/view.js';
import type { Session } from '../../session/session.js';
import { type App, sessionParams as params, type RouteContext, signalOf } from '../context.js';
import { Quota } from '../quota.js';
import { refusalOf } from '../refusals.js';
import { drawPoster, isPoster } from '../spread/poster.js';

const FORMATS = {
  png: { codec: 'png', type: 'image/png' },
  jpg: { codec: 'jpeg', type: 'image/jpeg' },
  jpeg: { codec: 'jpeg', type: 'image/jpeg' },
  gif: { codec: 'gif', type: 'image/gif' },
  rle: { codec: 'rle', type: 'application/octet-stream' },
  raw: { codec: 'raw', type: 'application/octet-stream' },
} as const;

const THUMBNAIL: ViewOptions = { size: [320, 200], antialias: '3x', codec: 'jpeg', quality: 85, chroma: '444' };

/** The chunks of a picture's file. A view that cannot be drawn throws before the first. */
function drawPicture(
  { store: { cluster }, engine }: RouteContext,
  session: Session,
  view: ViewOptions,
  signal: AbortSignal,
): AsyncIterable<Uint8Array> {
  if (cluster && isPoster(view)) return drawPoster(session, view, { cluster, workers: engine.workers, signal });
  return session.room.stage.scene.renderPicture(view, { signal });
}

export function registerPictureRoutes(app: App, context: RouteContext): void {
  const config = { role: 'viewer' } as const;
  const pictures = new Quota(context.limits, 'maxPictures', 'Pictures being sent');

  async function send(reply: FastifyReply, session: Session, view: ViewOptions, type: string): Promise<FastifyReply> {
    const release = pictures.take();
    try {
      const signal = signalOf(reply);
      reply.header('linecast-revision', session.revision);
      await stream(context, reply, drawPicture(context, session, view, signal), type, signal);
      return reply;
    } finally {
      release();
    }
  }

  for (const [extension, { codec, type }] of Object.entries(FORMATS)) {
    const schema = { summary: `One picture, as ${codec}`, params, querystring: viewQuerySchema, produces: [type] };
    app.get(`/v1/sessions/:id/image.${extension}`, { config, schema }, ({ params, query }, reply) => {
      if ((query.codec ?? codec) !== codec) {
        throw new LinecastError('bad_request', `codec: image.${extension} is always ${codec}`);
      }
      return context.sessions.use(params.id, (session) => send(reply, session, { ...query, codec }, type));
    });
  }

  const schema = { summary: "A small JPEG from the scene's own camera", params, produces: ['image/jpeg'] };
  app.get('/v1/sessions/:id/thumbnail.jpg', { config, schema }, ({ params, headers }, reply) =>
    context.sessions.use(params.id, (session) => {
      const etag = `"${session.epoch}-${session.revision}"`;
      reply.headers({ etag, 'cache-control': 'private, no-cache' });
      if (headers['if-none-match'] === etag) return void reply.code(304).send();
      return send(reply, session, { ...THUMBNAIL, shadows: session.document.shadows }, 'image/jpeg');
    }),
  );
}

/** Sends the status and the headers that the hooks have set, and leaves the body to the caller. */
export function takeOver(reply: FastifyReply, type: string): ServerResponse {
  reply.type(type).header('x-accel-buffering', 'no').hijack();
  return reply.raw.writeHead(200, reply.getHeaders() as Record<string, string>);
}

/** The status waits for the first chunk, so that a picture that cannot be drawn gets a proper error. */
async function stream(
  context: RouteContext,
  reply: FastifyReply,
  chunks: AsyncIterable<Uint8Array>,
  type: string,
  signal: AbortSignal,
): Promise<void> {
  let response: ServerResponse | undefined;
  try {
    for await (const chunk of chunks) {
      response ??= takeOver(reply, type);
      if (reply.request.method === 'HEAD') break;
      if (!response.write(chunk)) await drained(response, context.settings.timeoutSeconds, signal);
    }
    response?.end();
  } catch (error) {
    if (!response) throw error;
    if (!signal.aborted) refusalOf(error, context);
    response.destroy(); // Cutting the transfer short is the only way left to say that the file is not whole.
  }
}

async function drained(response: ServerResponse, timeoutSeconds: number, signal: AbortSignal): Promise<void> {
  const timer = setTimeout(() => response.destroy(), timeoutSeconds * 1000);
  await once(response, 'drain', { signal }).finally(() => clearTimeout(timer));
}
