// Puts a server together, and takes it apart again in the order that loses nothing.
import { EventEmitter } from 'node:events';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Logger, pino } from 'pino';
import { LinecastError } from '../../protocol/errors.js';
import { limitsOf } from '../../protocol/limits.js';
import { Engine, type Imported } from '../pool/engine.js';
import type { Services } from '../session/services.js';
import { openStore } from '../store/open.js';
import type { App, RouteContext } from './context.js';
import { isLoopback, type ServerOptions, type Settings, settingsOf } from './options.js';
import { Quota } from './quota.js';
import { generateToken, Tokens } from './tokens.js';

export type { ServerOptions };

/** When closing, HTTP requests that are under way get this long to finish. */
const FINISH_MS = 10_000;

export interface Server {
  /** Where it listens, without a slash at the end. */
  url: string;
  /** The admin token, given or generated. A loopback server has none unless one was given. */
  token?: string;
  /** Drains, lets waiting edits finish, and frees everything. */
  close(): Promise<void>;
}

/**
 * Starts a server. It resolves once the sessions for `files` are ready and it listens.
 *
 * @example
 * const server = await createServer({ files: ['house.glb'], port: 0 });
 * const picture = await fetch(`${server.url}/v1/sessions/house/image.png?size=800x600`);
 * await server.close();
 */
export async function createServer(options: ServerOptions = {}): Promise<Server> {
  const settings = settingsOf(options);
  const log = pino(
    { level: settings.logLevel, base: undefined, serializers: { req: () => undefined } },
    process.stderr,
  );
  const { free, firstFile, ...services } = await startServices(settings, log);
  try {
    const secret = await services.store.secret();
    const token = settings.token ?? (isLoopback(settings.host) ? undefined : generateToken(secret));
    const users = new Quota(services.limits, 'maxUsers', 'Users on this server');
    const context = { ...services, settings, users, tokens: new Tokens(secret, token), draining: false };
    const app = await loadSessionsAndApp(context, log, firstFile);
    const url = await listen(app, settings);
    let closing: Promise<void> | undefined;
    return { url, token, close: () => (closing ??= drain(app, context).finally(free)) };
  } catch (error) {
    await free();
    throw error;
  }
}

/** Loading the HTTP stack blocks this thread, so that is done while another is busy with the first file's geometry. */
async function loadSessionsAndApp(context: RouteContext, log: Logger, firstFile?: Promise<Imported>): Promise<App> {
  const { addFirstSessions } = await import('./first-sessions.js');
  const { settings } = context;
  let building: Promise<App> | undefined;
  const build = () => (building ??= import('./app.js').then(({ buildApp }) => buildApp(context, log)));
  const onProgress: Settings['onProgress'] = (file, stage, fraction) => {
    // A failure is reported below.
    build().catch(() => {});
    settings.onProgress?.(file, stage, fraction);
  };
  const warn = (session: string, message: string) => log.warn({ session }, message);
  await addFirstSessions({ ...context, warn }, { ...settings, onProgress }, firstFile);
  return build();
}

async function startServices(settings: Settings, log: Logger) {
  const warn = (message: string) => log.warn(message);
  const store = await openStore({ ...settings, warn });
  const limits = limitsOf(settings.limits);
  const engine = new Engine({ workers: settings.workers, limits, warn });
  // The first file is read while this thread loads the sessions' code. Its failure is reported by whoever awaits it.
  const [file] = settings.files ?? [];
  const onProgress = (stage: string, fraction: number) => settings.onProgress?.(file, stage, fraction);
  const firstFile = file === undefined ? undefined : engine.importPath(file, { onProgress });
  firstFile?.catch(() => {});
  const [{ Sessions }, { helpWithPosters }] = await Promise.all([
    import('../session/sessions.js'),
    import('./spread/help.js'),
  ]);
  const events: Services['events'] = new EventEmitter();
  events.on('fault', (error, session) => log.error({ err: error, session }, 'Fault'));
  const sessions = new Sessions({ engine, store, limits, events }, settings.idleSeconds);
  const stopHelping = store.cluster && helpWithPosters(store.cluster, sessions, engine.workers);
  const free = async () => {
    stopHelping?.();
    await sessions.close();
    await Promise.all([engine.close(), store.close()]);
  };
  return { engine, store, limits, events, sessions, free, firstFile };
}

async function listen(app: App, { host, port, cert, basePath = '' }: Settings): Promise<string> {
  try {
    await app.listen({ host, port });
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    const why = code === 'EADDRINUSE' ? 'the port is taken; give another with --port, or 0 for any' : code;
    throw new LinecastError('unavailable', `Cannot listen on ${host}:${port}: ${why}`);
  }
  const name = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
  return `${cert ? 'https' : 'http'}://${name}:${(app.server.address() as AddressInfo).port}${basePath}`;
}

async function drain(app: App, context: RouteContext): Promise<void> {
  context.draining = true;
  await sleep(context.settings.drainSeconds * 1000);
  const closed = app.close();
  await context.sessions.dismissUsers();
  // A connection that is kept alive after its last answer would otherwise hold the server open.
  const sweep = setInterval(() => app.server.closeIdleConnections(), 50);
  await Promise.race([closed, sleep(FINISH_MS, undefined, { ref: false })]);
  clearInterval(sweep);
  app.server.closeAllConnections();
}
