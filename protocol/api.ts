// The bodies of the HTTP routes.
import { z } from 'zod';
import { ERROR_STATUS, type ErrorCode, type ErrorReport } from './errors.js';
import { opSchema, type SceneDocument, sceneSchema } from './scene.js';

const point = z.tuple([z.number(), z.number(), z.number()]);
const revision = z.int().nonnegative();
const bounds = z.object({ min: point, max: point });

export const sessionIdSchema = z
  .string()
  .regex(
    /^[\p{L}\p{N}_][\p{L}\p{M}\p{N} _.+()-]{0,127}$/u,
    'A session id is 1 to 128 letters, digits, spaces and _.+()-',
  );

/** Each role may do all that those before it may. */
export const ROLES = ['viewer', 'editor', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export const errorSchema = z.object({
  error: z.object({ code: z.enum(Object.keys(ERROR_STATUS) as ErrorCode[]), message: z.string() }),
});

export const userSchema = z.object({
  id: z.string(),
  name: z.string().trim().min(1).max(64),
  color: z.string().regex(/^[0-9a-f]{6}$/i, 'A colour is rrggbb'),
  role: z.enum(ROLES),
  /** The user whose view this one watches. */
  following: z.string().optional(),
});
export type User = z.infer<typeof userSchema>;

const cameraSchema = z.object({ eye: point, target: point, up: point, fov: z.number() });
export type Camera = z.infer<typeof cameraSchema>;

/** What anybody may know of a revision. */
const sceneFactsSchema = z.object({
  revision,
  bounds,
  /** The camera of a view that names none. */
  camera: cameraSchema,
  /** For a flat drawing: the rectangle that is seen head on. */
  page: bounds.optional(),
  /** The shadows that the scene suggests. */
  shadows: sceneSchema.shape.shadows,
});
export type SceneFacts = z.infer<typeof sceneFactsSchema>;

/** An object without its geometry. */
const objectSummarySchema = z.object({
  id: z.string(),
  type: z.string(),
  name: z.string().optional(),
  visible: z.boolean(),
  color: z.string().optional(),
  /** In scene coordinates. Left out for viewers. */
  bounds: bounds.optional(),
});
export type ObjectSummary = z.infer<typeof objectSummarySchema>;

/** `GET /v1/sessions/:id`, and the answer to `PUT`. */
export const sessionInfoSchema = sceneFactsSchema.extend({
  id: z.string(),
  /** The caller's role. */
  role: z.enum(ROLES),
  /** Left out for viewers. */
  scene: z.custom<SceneDocument>().optional(),
  objects: z.array(objectSummarySchema),
  users: z.array(userSchema),
  /** What the files hold that is not drawn. */
  warnings: z.array(z.string()),
});
export type SessionInfo = z.infer<typeof sessionInfoSchema>;

/** `GET /v1/sessions`: the sessions that the caller may see. */
export const sessionListSchema = z.object({
  role: z.enum(ROLES),
  sessions: z.array(z.object({ id: z.string(), revision, users: z.int() })),
});
export type SessionList = z.infer<typeof sessionListSchema>;

/** `PATCH /v1/sessions/:id`. */
export const editSchema = z.object({
  /** An edit that repeats a recent id is not applied again. Make it unique, as with a UUID. */
  editId: z.union([z.string().min(1).max(128), z.number()]).optional(),
  /** Refuse the edit unless the session is at this revision. */
  baseRevision: revision.optional(),
  ops: z.array(opSchema),
});
export type Edit = z.input<typeof editSchema>;

/** `POST /v1/sessions/:id/invites`. */
export const inviteRequestSchema = z.object({
  role: z.enum(['viewer', 'editor']).default('viewer'),
  expiresInSeconds: z
    .int()
    .positive()
    .max(366 * 86_400)
    .default(86_400),
});
export type InviteRequest = z.input<typeof inviteRequestSchema>;

export const inviteSchema = z.object({
  token: z.string(),
  role: z.enum(ROLES),
  /** ISO 8601. */
  expiresAt: z.string(),
  /** The viewer's link, relative to the server's root: `#session=…&token=…`. */
  link: z.string(),
});
export type Invite = z.infer<typeof inviteSchema>;

/** `POST /v1/sessions/:id/assets`: each stored file's hash, by which objects name it. */
export const assetListSchema = z.object({
  assets: z.array(z.object({ name: z.string(), asset: z.string(), bytes: z.int() })),
});
export type AssetList = z.infer<typeof assetListSchema>;

/** One line of the answer to a `PUT` with `Accept: application/x-ndjson`. The last has `session` or `error`. */
export type UploadEvent =
  { progress: { stage: string; fraction: number } } | { session: SessionInfo } | { error: ErrorReport };
