// The text messages of the WebSocket. Those from clients have schemas, as the server checks them.
import { z } from 'zod';
import { type Camera, editSchema, type Role, type SceneFacts, type User, userSchema } from './api.js';
import type { BandCodec } from './band.js';
import type { ErrorReport } from './errors.js';
import { viewSchema } from './view.js';

export const PROTOCOL_VERSION = 1;

const count = z.int().nonnegative();
const pose = z.array(z.number()).length(16);

/** The whole view: an option that is left out has its default, whatever the last view said. */
const viewMessage = viewSchema.safeExtend({
  type: z.literal('view'),
  /** Comes back in each `frame` drawn from this view. */
  seq: z.number(),
  /** Send a lossless frame once the view rests. */
  refine: z.boolean().default(true),
  /** Skip the bands that the client already has. */
  delta: z.boolean().default(true),
  /** Lower the quality and then the size on a thin link. As `refine`, if left out. */
  adapt: z.boolean().optional(),
  /** Draw the other users. */
  avatars: z.boolean().default(true),
  /** What the lossless frame does differently. */
  rest: z
    .object({ size: viewSchema.shape.size, antialias: viewSchema.shape.antialias, shadows: viewSchema.shape.shadows })
    .partial()
    .optional(),
  /** Where others see this user's head, from head to scene coordinates. At the camera, if left out. */
  head: pose.optional(),
  hands: z.array(pose).max(2).optional(),
});

export const clientMessageSchema = z.discriminatedUnion('type', [
  viewMessage,
  /** `bytes` counts every binary byte consumed since connecting, band headers included. */
  z.object({ type: z.literal('ack'), bytes: count }),
  editSchema.extend({ type: z.literal('edit'), editId: editSchema.shape.editId.unwrap() }),
  /** Asks what is at a pixel of `view`, or else of the last view sent. */
  z.object({
    type: z.literal('pick'),
    pickId: z.union([z.number(), z.string().max(128)]),
    x: z.number().nonnegative(),
    y: z.number().nonnegative(),
    view: viewSchema.optional(),
  }),
  userSchema
    .pick({ name: true, color: true })
    .partial()
    .extend({ type: z.literal('profile') }),
  /** Watches through another user's camera; `null` returns to one's own. */
  z.object({ type: z.literal('follow'), user: z.string().max(64).nullable() }),
  z.object({ type: z.literal('pause'), paused: z.boolean() }),
  z.object({ type: z.literal('ping'), time: z.number().optional() }),
]);

/** A message as a client writes it. */
export type ClientMessage = z.input<typeof clientMessageSchema>;
export type ViewMessage = Extract<ClientMessage, { type: 'view' }>;
export type EditMessage = Extract<ClientMessage, { type: 'edit' }>;

export interface WelcomeMessage extends SceneFacts {
  type: 'welcome';
  protocol: typeof PROTOCOL_VERSION;
  /** This connection's id among `users`. */
  user: string;
  role: Role;
  users: User[];
  limits: { maxStreamSide: number; maxPictureSide: number; maxMessageBytes: number; maxMessagesPerSecond: number };
}

export interface FrameMessage {
  type: 'frame';
  frame: number;
  seq: number;
  revision: number;
  /** Smaller than asked for on a thin link, and of the leader's shape while following. */
  size: [number, number];
  codec: BandCodec;
  /** Base64. */
  header: string;
  quality: number;
  /** This is the lossless frame of a resting view. */
  refined: boolean;
  /** Bands may be missing: those rows stay as they are. */
  delta: boolean;
  /** While following: the leader and their camera. */
  following?: { user: string; camera: Camera };
}

/** What a pixel shows. The point and the normal are in scene coordinates. */
export interface Hit {
  object: string;
  /** The name of the part within a model. */
  part?: string;
  point: [number, number, number];
  normal: [number, number, number];
  properties?: Record<string, unknown>;
}

/** The connection stays open. `editId`, `seq` or `pickId` tells which message was refused. */
export interface ErrorMessage extends ErrorReport {
  type: 'error';
  editId?: string | number;
  seq?: number;
  pickId?: string | number;
}

export type ServerMessage =
  | WelcomeMessage
  | FrameMessage
  | { type: 'frameEnd'; frame: number; trailer: string }
  /** The frame gets no more bands. Those that came are good. */
  | { type: 'frameAbort'; frame: number }
  | { type: 'edited'; editId: string | number; revision: number }
  /** The scene has changed, by anybody's edit. */
  | ({ type: 'scene' } & SceneFacts)
  /** Users who have joined or changed, and the ids of those who have left. */
  | { type: 'users'; users: User[]; left: string[] }
  /** Answers `follow`, and comes with `null` when the leader leaves. */
  | { type: 'following'; user: string | null }
  | { type: 'picked'; pickId: string | number; revision: number; hit: Hit | null }
  | { type: 'pong'; time?: number }
  | ErrorMessage;
