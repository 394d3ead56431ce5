// Volumes, distances and masks of a session's structures. The work runs in a thread, and stops if the client leaves.
// Numbers are for viewers; whatever gives a structure's shape away is for editors.
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { LinecastError } from '../../../protocol/errors.js';
import {
  type ImagingEvent,
  type LeastDistance,
  leastDistanceSchema,
  type StructureList,
  type StructureObject,
  structureListSchema,
} from '../../../protocol/objects/contours.js';
import { findStructure, parseTagExpressions } from '../../imaging/structures/tag-expressions.js';
import type { ListResult, MapInput } from '../../imaging/structures/tasks.js';
import type { Session } from '../../session/session.js';
import { type App, sessionParams as params, type RouteContext, signalOf } from '../context.js';
import { refusalOf } from '../refusals.js';

const NDJSON = 'application/x-ndjson';
const DATA_LINE_BYTES = 48 * 1024;
const description = `"Accept: ${NDJSON}" gives lines of progress before the result.`;

const FILE_TYPES = {
  'nii.gz': 'application/gzip',
  nii: 'application/octet-stream',
  npy: 'application/octet-stream',
  png: 'image/png',
};
const MAPS = {
  mask: 'The structures as labelled voxels',
  distance: "Each labelled voxel's distance to the nearest unlabelled one",
  voronoi: "Each voxel's nearest label",
  sum: "Each voxel's distances to two structures, added up",
};

const name = z.string().max(1024);
const number = z
  .string()
  .regex(/^\d*\.?\d+$/, 'Expected a number that is not negative')
  .transform(Number);
const pairSchema = z.strictObject({ from: name, to: name, token: z.string().optional() });
const mapSchema = z.strictObject({
  structure: z
    .union([name, z.array(name).max(255)])
    .describe('A name or id, or a rule with &, | and !; one for each label'),
  spacing: z
    .string()
    .transform((text) => text.split(',').map(Number))
    .optional()
    .describe('Millimetres between columns, rows and slices'),
  padding: number.optional(),
  slice: number.optional(),
  includeBoundary: z.stringbool().optional(),
  token: z.string().optional(),
});

type Result = StructureList | LeastDistance | Uint8Array;

/** Runs an export of the imaging tasks on some structures, with the assets that they and any slices name. */
type Run = <Value>(
  task: string,
  structures: StructureObject[],
  input?: { slices?: string[] } | Partial<MapInput>,
) => Promise<Value>;

function structuresOf({ document }: Session): (StructureObject & { name: string })[] {
  return document.objects.flatMap((it) => (it.type === 'structure' ? [{ ...it, name: it.name ?? it.id }] : []));
}

function* linesOf(result: Result): Generator<ImagingEvent> {
  if (!(result instanceof Uint8Array)) return yield { result };
  const bytes = Buffer.from(result.buffer, result.byteOffset, result.length);
  for (let at = 0; at < bytes.length; at += DATA_LINE_BYTES)
    yield { data: bytes.toString('base64', at, at + DATA_LINE_BYTES) };
  yield { result: { bytes: bytes.length } };
}

/** The status is 200 whatever happens: the last line tells. */
function sendLines(
  context: RouteContext,
  reply: FastifyReply,
  work: (onProgress: (fraction: number) => void) => Promise<Result>,
) {
  const lines = new PassThrough();
  const line = (event: ImagingEvent) => `${JSON.stringify(event)}\n`;
  const onProgress = (fraction: number) => {
    if (lines.writable && !lines.writableNeedDrain) lines.write(line({ progress: { stage: 'imaging', fraction } }));
  };
  onProgress(0);
  const outcome = work(onProgress).then(linesOf, (error) => [{ error: refusalOf(error, context) }]);
  const text = async function* () {
    for (const event of await outcome) yield line(event);
  };
  // Writing fails only when the client has gone.
  pipeline(text, lines).catch(() => {});
  return reply.type(NDJSON).header('x-accel-buffering', 'no').send(lines);
}

async function answer(
  context: RouteContext,
  id: string,
  reply: FastifyReply,
  work: (session: Session, run: Run) => Promise<Result>,
  type = 'application/json',
) {
  const { engine, limits, sessions, settings } = context;
  const signal = signalOf(reply);
  const start = (onProgress?: (fraction: number) => void) =>
    sessions.use(id, (session) =>
      work(session, async (task, structures, input = {}) => {
        const assets: Record<string, Uint8Array> = {};
        const hashes = [...structures.map(({ asset }) => asset), ...(('slices' in input && input.slices) || [])];
        for (const hash of new Set(hashes)) assets[hash] = await session.readAsset(hash);
        return engine.runTask('structures', task, { ...input, assets, structures, limits }, { onProgress, signal });
      }),
    );
  if (reply.request.headers.accept?.includes(NDJSON)) return sendLines(context, reply, start);
  const result = await start();
  // A client that stops reading must not hold a grid in memory for ever.
  reply.raw.setTimeout(settings.timeoutSeconds * 1000, () => reply.raw.destroy());
  return reply
    .type(type)
    .send(result instanceof Uint8Array ? Buffer.from(result.buffer, result.byteOffset, result.length) : result);
}

/** Every user's panel asks for the list, and most edits leave it as it is. */
const lastLists = new WeakMap<Session, { key: string; result: ListResult }>();

async function listStructures(session: Session, run: Run): Promise<StructureList> {
  const structures = structuresOf(session);
  const slices = session.document.objects.filter((object) => object.type === 'slice');
  const input = { slices: slices.map(({ asset }) => asset) };
  const key = JSON.stringify([input, structures.map(({ asset, roi, marginsMm }) => [asset, roi, marginsMm])]);
  const last = lastLists.get(session);
  const result = last?.key === key ? last.result : await run<ListResult>('listStructures', structures, input);
  lastLists.set(session, { key, result });
  return {
    structures: structures.map(({ id, name }, index) => ({ id, name, volumeCc: result.volumesCc[index] })),
    bounds: result.bounds,
    slices: slices.map(({ id }, index) => ({ id, ...result.slices[index] })),
  };
}

function makeMap(
  session: Session,
  run: Run,
  wanted: Pick<MapInput, 'kind' | 'format'>,
  query: z.infer<typeof mapSchema>,
) {
  const { structure, spacing, padding: paddingMm, slice, includeBoundary } = query;
  const structures = structuresOf(session);
  const { used, rules } = parseTagExpressions([structure].flat(), structures);
  if (wanted.kind === 'sum' && rules.length !== 2) throw new LinecastError('bad_request', 'structure: a sum takes two');
  const input = { ...wanted, rules, spacing, paddingMm, slice, includeBoundary };
  return run<Uint8Array>(
    'makeMap',
    used.map((index) => structures[index]),
    input,
  );
}

export function registerImagingRoutes(app: App, context: RouteContext): void {
  const viewer = { role: 'viewer' } as const;
  const list = {
    summary: 'The volumes of the structures, and where slices lie',
    description,
    params,
    response: { 200: structureListSchema },
  };
  app.get('/v1/sessions/:id/structures', { config: viewer, schema: list }, ({ params }, reply) =>
    answer(context, params.id, reply, listStructures),
  );

  const pair = {
    summary: 'The least distance between two structures',
    description,
    params,
    querystring: pairSchema,
    response: { 200: leastDistanceSchema },
  };
  app.get('/v1/sessions/:id/least-distance', { config: viewer, schema: pair }, ({ params, query }, reply) =>
    answer(context, params.id, reply, (session, run) => {
      const structures = structuresOf(session);
      return run<LeastDistance>(
        'measureLeastDistance',
        [query.from, query.to].map((text) => structures[findStructure(text, structures)]),
      );
    }),
  );

  for (const [kind, summary] of Object.entries(MAPS) as [MapInput['kind'], string][]) {
    for (const [format, type] of Object.entries(FILE_TYPES) as [MapInput['format'], string][]) {
      const schema = { summary, description, params, querystring: mapSchema, produces: [type] };
      app.get(
        `/v1/sessions/:id/${kind}.${format}`,
        { config: { role: 'editor' }, schema },
        ({ params, query }, reply) =>
          answer(context, params.id, reply, (session, run) => makeMap(session, run, { kind, format }, query), type),
      );
    }
  }
}
