// Linecast as a library: a server to embed, and pictures without one.
import { Readable } from 'node:stream';
import type { Camera } from '../protocol/api.js';
import type { Limits } from '../protocol/limits.js';
import type { Hit } from '../protocol/messages.js';
import { parseOrRefuse } from '../protocol/parse.js';
import type { SceneDocument } from '../protocol/scene.js';
import { type ViewOptions, viewSchema } from '../protocol/view.js';
import type { Bounds } from './geometry/types.js';
import type { InputFile } from './import/source.js';
import { openAlone } from './pool/alone.js';
import { Engine, type Revision } from './pool/engine.js';
import type { Server, ServerOptions } from './server/server.js';

export { LinecastError } from '../protocol/errors.js';
export type { Bounds, Camera, Hit, InputFile, Limits, SceneDocument, Server, ServerOptions, ViewOptions };

/**
 * Starts a server as `linecast serve` does, but with no museum unless asked, and resolves once it listens.
 *
 * @example
 * const server = await createServer({ files: ['house.glb'], port: 0 });
 * console.log(server.url);
 * await server.close();
 */
export async function createServer(options?: ServerOptions): Promise<Server> {
  return (await import('./server/server.js')).createServer(options);
}

export interface LoadSceneOptions {
  /** Render threads. One for each core, up to 32, if left out. */
  workers?: number;
  limits?: Partial<Limits>;
  onProgress?: (stage: string, fraction: number) => void;
  signal?: AbortSignal;
}

/** A packed scene with render threads of its own. They do not keep the process alive. */
export interface LoadedScene {
  readonly bounds: Bounds;
  /** The camera of a view that names none. */
  readonly camera: Camera;
  /** For a flat drawing or picture: the rectangle that is seen head on. */
  readonly page?: Bounds;
  /** What the files hold that is not drawn. */
  readonly warnings: string[];
  /** What a view shows at a pixel, counted from the top left. */
  pick(view: ViewOptions, x: number, y: number): Promise<Hit | undefined>;
  /** Fails the pictures under way, ends the threads and gives the memory back. */
  close(): Promise<void>;
}

export interface RenderOptions {
  /** Hears the share of the rows that have been read. */
  onProgress?: (fraction: number) => void;
  signal?: AbortSignal;
}

const revisions = new WeakMap<LoadedScene, Revision>();

const parseView = (view: ViewOptions) => parseOrRefuse(viewSchema.strict(), view, 'View');

/** The engine takes the buffers that it is given, so it gets copies. */
function filesOf(source: InputFile[] | SceneDocument): InputFile[] {
  if (Array.isArray(source)) return source.map(({ name, bytes }) => ({ name, bytes: new Uint8Array(bytes) }));
  return [{ name: 'scene.json', bytes: new TextEncoder().encode(JSON.stringify(source)) }];
}

/**
 * Reads and packs a scene, off the event loop. Fails with a LinecastError that names the cause.
 *
 * @param source - A path to a file, zip or folder; a model and its side files in memory; or a scene document.
 * @example
 * const scene = await loadScene('house.glb');
 * console.log(scene.bounds, scene.warnings);
 * await scene.close();
 */
export async function loadScene(
  source: string | InputFile[] | SceneDocument,
  { workers, limits, ...options }: LoadSceneOptions = {},
): Promise<LoadedScene> {
  const engine = new Engine({ workers, limits, warn: (message) => process.emitWarning(message, 'LinecastWarning') });
  try {
    const importing =
      typeof source === 'string' ? engine.importPath(source, options) : engine.importFiles(filesOf(source), options);
    const { revision, warnings } = await openAlone(engine, await importing, options);
    const { bounds, camera, page } = revision;
    const scene: LoadedScene = {
      ...structuredClone({ bounds, camera, page, warnings }),
      pick: async (view, x, y) => revision.pick(parseView(view), x, y),
      close: () => engine.close(),
    };
    revisions.set(scene, revision);
    return scene;
  } catch (error) {
    await engine.close();
    throw error;
  }
}

/**
 * One picture as a stream of its file's bytes, drawn top row first as fast as it is read. Destroying the stream
 * stops the work. A view that cannot be drawn throws at once.
 *
 * @example
 * await writeFile('house.png', render(scene, { size: [1920, 1080], codec: 'png' }));
 * const rgba = await buffer(render(scene, { size: [64, 64], codec: 'raw' }));
 */
export function render(scene: LoadedScene, view: ViewOptions = {}, options: RenderOptions = {}): Readable {
  const revision = revisions.get(scene);
  if (!revision) throw new TypeError('render takes a scene from loadScene');
  return Readable.from(revision.renderPicture(parseView(view), options), { objectMode: false });
}
