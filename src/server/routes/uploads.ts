// Making a session from an upload, and storing files for edits to name.
import { isUtf8 } from 'node:buffer';
import { PassThrough } from 'node:stream';
import multipart from '@fastify/multipart';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { assetListSchema, type SessionInfo, sessionInfoSchema, type UploadEvent } from '../../../protocol/api.js';
import { LinecastError } from '../../../protocol/errors.js';
import type { InputFile } from '../../import/read.js';
import { parseScene } from '../../scene/edits.js';
import type { Progress } from '../../session/session.js';
import { type App, sessionParams as params, type RouteContext, signalOf } from '../context.js';
import { describeSession } from '../describe.js';
import { Uploads } from '../receive.js';
import { parseJson, refusalOf } from '../refusals.js';

/** A scene document up to this size is checked on the event loop, which is quicker than starting a thread. */
const SMALL_DOCUMENT_BYTES = 128 * 1024;
const NDJSON = 'application/x-ndjson';

const querystring = z.object({
  name: z.string().max(256).optional().describe('The file name of a body that is one file'),
});

const SCHEMAS = {
  put: {
    summary: 'Creates or replaces a session',
    description:
      'The body is a scene document, multipart files (a model with its side files), or one file such as a zip. ' +
      `"If-None-Match: *" refuses to replace. "Accept: ${NDJSON}" gives lines of progress before the result.`,
    params,
    querystring,
    response: { 200: sessionInfoSchema, 201: sessionInfoSchema },
  },
  assets: {
    summary: 'Stores files, for the objects of an edit to name',
    description: 'The body is multipart files, or one file. A model with side files goes as a zip.',
    params,
    querystring,
    response: { 201: assetListSchema },
  },
};

export function registerUploadRoutes(root: App, context: RouteContext): void {
  const { sessions, store } = context;
  const uploads = new Uploads(context.limits);

  root.register(async (app: App) => {
    app.removeAllContentTypeParsers();
    app.addContentTypeParser('*', (_request, _body, done) => done(null));
    await app.register(multipart);
    // What is left of a refused body is not worth reading.
    app.addHook(
      'onError',
      async (request, reply) => void (request.raw.complete || reply.header('connection', 'close')),
    );

    app.put('/v1/sessions/:id', { config: { role: 'admin' }, schema: SCHEMAS.put }, async (request, reply) => {
      const { id } = request.params;
      const signal = signalOf(reply);
      const replace = request.headers['if-none-match'] !== '*';
      await sessions.checkRoomFor(id, replace);
      const files = await uploads.receive(request, request.query.name ?? id, signal);
      const create = (onProgress?: Progress['onProgress']) =>
        put(context, request, id, files, { replace, signal, onProgress });
      if (request.headers.accept?.includes(NDJSON)) return sendProgress(context, reply, create);
      const { session, replaced } = await create();
      return reply.code(replaced ? 200 : 201).send(session);
    });

    app.post('/v1/sessions/:id/assets', { config: { role: 'editor' }, schema: SCHEMAS.assets }, (request, reply) =>
      sessions.use(request.params.id, async () => {
        const assets = [];
        for (const { name, bytes } of await uploads.receive(request, request.query.name ?? 'file', signalOf(reply))) {
          assets.push({ name, bytes: bytes.length, asset: await store.putAsset(bytes) });
        }
        reply.code(201);
        return { assets };
      }),
    );
  });
}

async function put(
  context: RouteContext,
  request: FastifyRequest,
  id: string,
  files: InputFile[],
  options: Progress & { replace: boolean },
): Promise<{ session: SessionInfo; replaced: boolean }> {
  const upload = smallDocumentOf(request, files[0], context) ?? (await context.engine.importFiles(files, options));
  const { replaced } = await context.sessions.put(id, upload, options);
  request.log.info({ session: id }, replaced ? 'Session replaced' : 'Session created');
  const session = await context.sessions.use(id, (made) => describeSession(made, request.grant.role));
  return { replaced, session: { ...session, warnings: [...new Set([...upload.warnings, ...session.warnings])] } };
}

function smallDocumentOf(request: FastifyRequest, { bytes }: InputFile, { limits }: RouteContext) {
  if (!request.headers['content-type']?.startsWith('application/json') || bytes.length > SMALL_DOCUMENT_BYTES) return;
  if (!isUtf8(bytes)) return; // The importer knows the other encodings.
  const json = parseJson(Buffer.from(bytes).toString(), 'The body', limits.maxNesting) as object | null;
  if (typeof json !== 'object' || json === null)
    throw new LinecastError('bad_request', 'A scene document is a JSON object');
  // glTF and GeoJSON are JSON too.
  if ('asset' in json || 'type' in json) return;
  return { document: parseScene(json), assets: new Map<string, Uint8Array>(), warnings: [] };
}

/** The status is 200 whatever happens: the last line tells. */
function sendProgress(
  context: RouteContext,
  reply: FastifyReply,
  create: (onProgress: Progress['onProgress']) => Promise<{ session: SessionInfo }>,
): FastifyReply {
  const lines = new PassThrough();
  const line = (event: UploadEvent) => `${JSON.stringify(event)}\n`;
  const onProgress = (stage: string, fraction: number) => {
    if (lines.writable && !lines.writableNeedDrain) lines.write(line({ progress: { stage, fraction } }));
  };
  onProgress('received', 1);
  create(onProgress).then(
    ({ session }) => lines.end(line({ session })),
    (error) => lines.end(line({ error: refusalOf(error, context) })),
  );
  return reply.type(NDJSON).header('x-accel-buffering', 'no').send(lines);
}
