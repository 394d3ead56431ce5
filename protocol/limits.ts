// Every limit that a user can meet, with its default. Each is a flag and an environment variable too.
import { LinecastError } from './errors.js';

const MiB = 1024 * 1024;

export const DEFAULT_LIMITS = {
  /** Bytes in one upload. */
  maxUploadBytes: 256 * MiB,
  /** Bytes of one model's files once gzip, zip and mesh compression are undone. */
  maxUnpackedBytes: 1024 * MiB,
  /** Files in one upload or archive. */
  maxFiles: 4096,
  /** Polygons, lines and points stored for one scene. Instances share theirs. */
  maxPolygons: 20_000_000,
  /** Placed parts in one scene. */
  maxInstances: 200_000,
  /** Shapes and dashes in one drawing. */
  maxShapes: 1_000_000,
  /** Objects in one scene document. */
  maxObjects: 10_000,
  /** Nesting of nodes, groups and references in a file. */
  maxNesting: 256,
  /** Pixels along one side of a texture or input image. */
  maxTextureSide: 8192,
  /** Pixels along one side of a rendered picture. */
  maxPictureSide: 32_768,
  /** Pixels along one side of a live stream. */
  maxStreamSide: 8192,
  /** Polygon pieces in one BSP tree. */
  maxBspPolygons: 4_000_000,
  /** Voxels in one grid. */
  maxVoxels: 512 * 512 * 512,
  /** Users connected to one server. */
  maxUsers: 2000,
  /** Pictures being sent over HTTP at once. */
  maxPictures: 256,
  /** Sessions on one server. */
  maxSessions: 1000,
  /** Bytes in one WebSocket message or JSON body. */
  maxMessageBytes: 4 * MiB,
  /** WebSocket messages from one user in a second. */
  maxMessagesPerSecond: 300,
  /** HTTP requests from one address in a second. */
  maxRequestsPerSecond: 1000,
};

export type Limits = typeof DEFAULT_LIMITS;

/** The defaults, with those given in their place. */
export function limitsOf(given: Partial<Limits> = {}): Limits {
  return { ...DEFAULT_LIMITS, ...given };
}

/** Refuses an amount above its limit. `what` completes "…: 9000 is over the limit", as in "Width of wood.png". */
export function checkLimit(limits: Limits, name: keyof Limits, amount: number, what: string): void {
  if (amount <= limits[name]) return;
  throw new LinecastError('limit_exceeded', `${what}: ${amount} is over the limit of ${limits[name]} (${name})`);
}
