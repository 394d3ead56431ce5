// The settings of a server. Each is also a flag of `linecast serve` and an environment variable.
import { LinecastError } from '../../protocol/errors.js';
import type { Limits } from '../../protocol/limits.js';
import type { StoreOptions } from '../store/store.js';

export const LOG_LEVELS = ['silent', 'error', 'warn', 'info', 'debug'] as const;

export interface ServerOptions extends Omit<StoreOptions, 'warn'> {
  /** Each becomes a session, named by its lower-cased stem. */
  files?: string[];
  /** Adds the built-in scene, as the session `museum`. */
  museum?: boolean;
  /** 0 picks a free port. */
  port?: number;
  host?: string;
  /** The admin token. On an address other than loopback, one is generated if this is left out. */
  token?: string;
  /** Render threads. One for each core, up to 32, if left out. */
  workers?: number;
  /** Paths of a PEM certificate and its key, for HTTPS. */
  cert?: string;
  key?: string;
  /** A path such as `/linecast`, for a proxy that passes it on. */
  basePath?: string;
  /** Take a client's address from the nearest proxy's `X-Forwarded-For`. */
  trustProxy?: boolean;
  /** Origins, such as `http://localhost:5173`, whose pages may use a server that has no token. */
  allowOrigin?: string[];
  /** A session that nobody uses is unloaded after this long. */
  idleSeconds?: number;
  /** A client that takes nothing, or answers no ping, is dropped after this long. */
  timeoutSeconds?: number;
  /** When closing, go on serving for this long while `/readyz` fails. */
  drainSeconds?: number;
  /** Logs go to standard error, as lines of JSON. */
  logLevel?: (typeof LOG_LEVELS)[number];
  limits?: Partial<Limits>;
  /** Hears how far each of `files` has been read. */
  onProgress?: (file: string, stage: string, fraction: number) => void;
}

export const DEFAULT_OPTIONS = {
  port: 8080,
  host: '127.0.0.1',
  idleSeconds: 300,
  timeoutSeconds: 60,
  drainSeconds: 0,
  logLevel: 'warn',
} satisfies ServerOptions;

export type Settings = ServerOptions & Required<Pick<ServerOptions, keyof typeof DEFAULT_OPTIONS>>;

export function isLoopback(host: string): boolean {
  return /^(localhost|.+\.localhost|(::ffff:)?127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

export function settingsOf(options: ServerOptions): Settings {
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const basePath = `/${options.basePath ?? ''}`.replace(/\/+/g, '/').replace(/\/$/, '');
  if (!/^[\w./~-]*$/.test(basePath))
    throw new LinecastError('bad_request', 'A base path has only letters, digits and /._~-');
  if (options.token !== undefined && !/^[!-~]+$/.test(options.token)) {
    throw new LinecastError('bad_request', 'A token is one or more ASCII characters, without spaces');
  }
  return { ...DEFAULT_OPTIONS, ...given, basePath, allowOrigin: options.allowOrigin?.map(originOf) };
}

function originOf(text: string): string {
  if (/^https?:\/\/[^*]+$/.test(text) && URL.canParse(text)) return new URL(text).origin;
  throw new LinecastError('bad_request', `${text} is not an origin such as http://localhost:5173`);
}
