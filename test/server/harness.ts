// A real server in the test's process, and scenes whose pictures are known.
import { request as httpRequest } from 'node:http';
import { PNG } from 'pngjs';
import { createServer, type ServerOptions } from '../../src/server/server.js';
import { BareClient, type Frame, fileOf } from '../support/bare-client.js';

export function square(id: string, color: string, half = 1, z = 0) {
  const ring = [
    [-half, -half, z],
    [half, -half, z],
    [half, half, z],
    [-half, half, z],
  ];
  return { id, type: 'polygon', rings: [ring], material: { color, unlit: true } };
}

export const sceneOf = (...objects: object[]) => ({ format: 1, background: '000000', objects });

export const RED_SQUARE = sceneOf(square('a', 'ff0000'));

/** The square fills the middle of this view, and not its corners. */
export const HEAD_ON = { size: [64, 48], eye: [0, 0, 4], target: [0, 0, 0], codec: 'png' };

export const recolor = (color: string, id = 'a') => ({ op: 'update', id, set: { material: { color } } });

/** Tiles of unrelated colours that fill HEAD_ON, and compress badly. */
export function confetti(side = 48) {
  const [positions, colors, faces] = [[], [], []];
  for (let tile = 0; tile < side * side; tile++) {
    const [x, y] = [tile % side, Math.floor(tile / side)];
    faces.push([0, 1, 2, 3].map((corner) => positions.length + corner));
    for (const [dx, dy] of [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ]) {
      positions.push([((x + dx) / side - 0.5) * 9, ((y + dy) / side - 0.5) * 9, 0]);
      colors.push((Math.imul(positions.length, 2654435761) >>> 8).toString(16).padStart(6, '0'));
    }
  }
  return sceneOf({ id: 'tiles', type: 'mesh', positions, colors, faces, material: { unlit: true } });
}

export function decode(picture: Frame | Buffer): PNG {
  return PNG.sync.read(Buffer.isBuffer(picture) ? picture : fileOf(picture));
}

/** `rrggbb` at a pixel, or in the middle. */
export function colorAt(picture: Frame | Buffer, x?: number, y?: number): string {
  const { width, height, data } = decode(picture);
  const offset = ((y ?? height >> 1) * width + (x ?? width >> 1)) * 4;
  return data.toString('hex', offset, offset + 3);
}

export function queryOf(view: object): string {
  return Object.entries(view)
    .map(([name, value]) => `${name}=${Array.isArray(value) ? value.join(name === 'size' ? 'x' : ',') : value}`)
    .join('&');
}

export function formOf(files: Record<string, string | Uint8Array>): FormData {
  const form = new FormData();
  for (const [name, content] of Object.entries(files)) form.append('file', new Blob([content]), name);
  return form;
}

/** Calls to the server at `url`, as its admin unless the headers say otherwise. */
export function callerOf(url: string, token?: string) {
  const clients: BareClient[] = [];
  let sessions = 0;

  async function call(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const isJson = typeof body === 'object' && !(body instanceof FormData) && !(body instanceof Uint8Array);
    const response = await fetch(url + path, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(isJson && { 'content-type': 'application/json' }),
        ...headers,
      },
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const json =
      response.headers.get('content-type')?.startsWith('application/json') && bytes.length
        ? JSON.parse(`${bytes}`)
        : undefined;
    return { status: response.status, headers: response.headers, bytes, json };
  }

  return {
    call,
    /** Makes a session, and returns its path. */
    async create(scene: object = RED_SQUARE): Promise<string> {
      const path = `/v1/sessions/s${sessions++}`;
      const { status, bytes } = await call('PUT', path, scene);
      if (status !== 201) throw new Error(`${status} ${bytes}`);
      return path;
    },
    async join(path: string, query = token ? `token=${token}` : '', options?: object): Promise<BareClient> {
      const client = await BareClient.join(url + path, query, options);
      clients.push(client);
      return client;
    },
    async picture(path: string, view: object = HEAD_ON): Promise<Buffer> {
      return (await call('GET', `${path}/image.png?${queryOf(view)}`)).bytes;
    },
    async metric(name: string): Promise<number> {
      return Number(`${(await call('GET', '/metrics')).bytes}`.match(new RegExp(`^linecast_${name} (.*)`, 'm'))?.[1]);
    },
    /** The status, for headers that `fetch` will not send. */
    statusWith(path: string, headers: object, method = 'GET', body?: string): Promise<number | undefined> {
      return new Promise((resolve, reject) => {
        const request = httpRequest(url + path, { method, headers, agent: false }, (response) => {
          resolve(response.statusCode);
          response.destroy();
        });
        request.on('error', reject).end(body);
      });
    },
    closeClients: () => Promise.all(clients.splice(0).map((client) => client.close())),
  };
}

export async function startServer(options: ServerOptions = {}) {
  const server = await createServer({ port: 0, workers: 1, logLevel: 'error', ...options });
  const caller = callerOf(server.url, server.token);
  const stop = async () => {
    await caller.closeClients();
    await server.close();
  };
  return { ...server, ...caller, stop };
}

export type TestServer = Awaited<ReturnType<typeof startServer>>;
