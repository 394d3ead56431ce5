// Listing, reading, editing and deleting sessions, and inviting to them.
import { z } from 'zod';
import {
  editSchema,
  inviteRequestSchema,
  inviteSchema,
  sessionInfoSchema,
  sessionListSchema,
} from '../../../protocol/api.js';
import { type App, sessionParams as params, type RouteContext } from '../context.js';
import { describeSession } from '../describe.js';

const SCHEMAS = {
  list: { summary: 'The sessions that the caller may see', response: { 200: sessionListSchema } },
  get: { summary: 'A session', params, response: { 200: sessionInfoSchema } },
  edit: {
    summary: 'Applies ops, whole or not at all',
    params,
    body: editSchema,
    response: { 200: z.object({ revision: z.int() }) },
  },
  delete: { summary: 'Removes a session, and sends its users away', params, response: { 204: z.undefined() } },
  invite: {
    summary: 'Makes a token for this session',
    params,
    body: inviteRequestSchema,
    response: { 201: inviteSchema },
  },
};

export function registerSessionRoutes(app: App, { sessions, tokens }: RouteContext): void {
  app.get(
    '/v1/sessions',
    { config: { role: 'viewer', anySession: true }, schema: SCHEMAS.list },
    async ({ grant }) => ({
      role: grant.role,
      sessions: (await sessions.list()).filter(({ id }) => !grant.session || grant.session.id === id),
    }),
  );

  app.get('/v1/sessions/:id', { config: { role: 'viewer' }, schema: SCHEMAS.get }, ({ params, grant }) =>
    sessions.use(params.id, (session) => describeSession(session, grant.role)),
  );

  app.patch(
    '/v1/sessions/:id',
    { config: { role: 'editor' }, schema: SCHEMAS.edit },
    async ({ params, body, bodyBytes }) => {
      const { session, release } = sessions.lease(params.id);
      return { revision: await session.edit(body, bodyBytes).finally(release) };
    },
  );

  app.delete('/v1/sessions/:id', { config: { role: 'admin' }, schema: SCHEMAS.delete }, async ({ params }, reply) => {
    await sessions.delete(params.id);
    app.log.info({ session: params.id }, 'Session deleted');
    return reply.code(204).send(undefined);
  });

  app.post(
    '/v1/sessions/:id/invites',
    { config: { role: 'admin' }, schema: SCHEMAS.invite },
    async (request, reply) => {
      const { role, expiresInSeconds } = request.body;
      const session = await sessions.use(request.params.id, ({ id, origin }) => ({ id, origin }));
      const expiresAt = Math.ceil(Date.now() / 1000 + expiresInSeconds) * 1000;
      const token = await tokens.sign({ role, session, expiresAt });
      const link = `#session=${encodeURIComponent(session.id)}&token=${token}`;
      return reply.code(201).send({ token, role, expiresAt: new Date(expiresAt).toISOString(), link });
    },
  );
}
