// The live routes: the WebSocket, and the same frames as MJPEG.
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { userSchema } from '../../../protocol/api.js';
import { type ErrorReport, LinecastError } from '../../../protocol/errors.js';
import { viewQuerySchema } from '../../../protocol/view.js';
import { Connection } from '../connection.js';
import { type App, sessionParams as params, type RouteContext, signalOf } from '../context.js';
import { MJPEG_TYPE, MjpegWire } from '../mjpeg-wire.js';
import { refusalOf } from '../refusals.js';
import { closeWith } from '../socket-wire.js';
import { Visit } from '../visit.js';
import { takeOver } from './pictures.js';

const SCHEMAS = {
  socket: {
    params,
    querystring: userSchema
      .pick({ name: true, color: true })
      .extend({ refusal: z.literal('close') })
      .partial(),
  },
  mjpeg: {
    summary: 'A live view as MJPEG',
    produces: ['multipart/x-mixed-replace'],
    params,
    querystring: viewQuerySchema.extend({
      follow: z.string().max(64).optional().describe('The id or name of a user to follow'),
    }),
  },
};

export function registerStreamRoutes(app: App, context: RouteContext): void {
  const config = { role: 'viewer' } as const;

  app.route({
    method: 'GET',
    url: '/v1/sessions/:id/ws',
    config,
    schema: SCHEMAS.socket,
    preHandler: async ({ params }) => {
      context.users.check();
      await context.sessions.use(params.id, () => {});
    },
    handler: () => {
      throw new LinecastError(
        'bad_request',
        'This is a WebSocket. A proxy must pass on the Upgrade and Connection headers',
      );
    },
    wsHandler: (socket, request) => {
      const { id } = request.params as z.infer<typeof params>;
      try {
        new Connection(context, socket, request.raw.socket, request.grant, id, request.query as object);
      } catch (error) {
        closeWith(socket, refusalOf(error, context));
      }
    },
  });

  app.get(
    '/v1/sessions/:id/stream.mjpg',
    { config, schema: SCHEMAS.mjpeg, exposeHeadRoute: false },
    ({ params, query, grant }, reply) =>
      context.sessions.use(params.id, () => {
        const signal = signalOf(reply);
        signal.throwIfAborted();
        const wire = new MjpegWire(() => visit.member.local.stream.touch());
        const visit = new Visit(context, params.id, wire, grant);
        signal.addEventListener('abort', () => visit.end());
        watch(visit, query);
        wire.start(takeOver(reply, MJPEG_TYPE));
        reply.raw.on('drain', () => visit.member.local.stream.resume());
        visit.member.local.stream.resume();
      }),
  );
}

function watch({ room, member }: Visit, { follow, ...view }: z.infer<typeof SCHEMAS.mjpeg.querystring>): void {
  room.setView(member, { ...view, type: 'view', seq: 0, codec: 'jpeg', refine: false, delta: false, avatars: true });
  if (follow !== undefined) room.follow(member, room.roster.users().find(({ name }) => name === follow)?.id ?? follow);
}

/** A browser hides a refused handshake's status from its page, so a client may ask to be told over the WebSocket. */
export function refuseByClosing(request: FastifyRequest, reply: FastifyReply, report: ErrorReport): boolean {
  if (!request.ws || (request.query as { refusal?: unknown })?.refusal !== 'close') return false;
  reply.hijack();
  request.server.websocketServer.handleUpgrade(request.raw, request.raw.socket, Buffer.alloc(0), (socket) => {
    socket.on('error', () => socket.terminate());
    closeWith(socket, report);
  });
  return true;
}
