// Linecast nodes as processes of their own, the load balancer in front of them, and their users.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { Op } from '../../protocol/scene.js';
import { connect, type LinecastClient, type View } from '../../src/client/client.js';
import { programPath } from '../support/needs.js';
import { eventually, freePort, LINECAST, Program, tempFolder } from '../support/processes.js';

export const TOKEN = 'the-admin-token-of-these-tests';
export const VIEW: View = { size: [160, 120], eye: [0, 0, 4], target: [0, 0, 0], avatars: false };

const clients: LinecastClient[] = [];

/** A translucent triangle that overlaps all others, so that the picture depends on the order of the edits. */
export function put(id: string): Op[] {
  const seed = [...id].reduce((hash, character) => (hash * 131 + character.charCodeAt(0)) % 0xffffff, 7);
  const corner = (turn: number): [number, number, number] => [2 * Math.cos(seed + turn), 2 * Math.sin(seed + turn), 0];
  const material = { color: ((seed * 7919) % 0xffffff).toString(16).padStart(6, '0'), opacity: 0.5 };
  return [{ op: 'put', object: { id, type: 'polygon', rings: [[0, 2, 4].map(corner)], material } }];
}

/** A node, or a load balancer. */
export class Site {
  constructor(
    readonly url: string,
    readonly program: Program,
  ) {}

  fetch(path: string, method = 'GET', body?: unknown, token = TOKEN): Promise<Response> {
    const headers = { authorization: `Bearer ${token}`, ...(body ? { 'content-type': 'application/json' } : {}) };
    return fetch(this.url + path, { method, headers, body: body ? JSON.stringify(body) : undefined });
  }

  async call(path: string, method = 'GET', body?: unknown) {
    const response = await this.fetch(`/v1/sessions/${path}`, method, body);
    expect(response.status, await response.clone().text()).toBeLessThan(300);
    return response.json();
  }

  create(id: string) {
    return this.call(id, 'PUT', { format: 1, objects: [] });
  }

  async picture(id: string, file = 'image.raw?size=160x120&eye=0,0,4&target=0,0,0'): Promise<Buffer> {
    const response = await this.fetch(`/v1/sessions/${id}/${file}`);
    expect(response.status).toBe(200);
    return Buffer.from(await response.arrayBuffer());
  }

  async metric(name: string): Promise<number> {
    const text = await (await this.fetch('/metrics')).text();
    return Number(text.match(new RegExp(`^linecast_${name} (.*)`, 'm'))?.[1]);
  }

  /** A user, with the pixels and the revision of their last whole frame. */
  async join(id: string, { name = 'Tester', token = TOKEN, view = VIEW } = {}) {
    const client = connect(`${this.url}/v1/sessions/${id}`, { name, token });
    const user = { client, pixels: Buffer.alloc(0), revision: -1 };
    let payloads: Uint8Array[] = [];
    client.sink = {
      bands: (_, bands) => payloads.push(...bands.map((band) => band.payload)),
      end({ revision }, trailer) {
        if (trailer) Object.assign(user, { pixels: Buffer.concat(payloads), revision });
        payloads = [];
      },
    };
    client.setView({ ...view, codec: 'raw', delta: false, refine: false });
    clients.push(client);
    await eventually(() => expect(user.revision).toBeGreaterThan(-1));
    return user;
  }
}

export function closeClients(): void {
  for (const client of clients.splice(0)) client.close();
}

/** Every node is given the same file, as in a deployment: a lit cube, the session "cube". */
export async function startNode(nats: string, ...flags: string[]): Promise<Site> {
  const file = join(tempFolder(), 'cube.obj');
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => `v ${bits & 1} ${(bits >> 1) & 1} ${bits >> 2}\n`);
  writeFileSync(file, `${corners.join('')}f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n`);
  const parameters = ['serve', file, '--port=0', '--workers=1', `--token=${TOKEN}`, `--nats=${nats}`, ...flags];
  const program = new Program(process.execPath, [LINECAST, ...parameters]);
  return new Site((await program.printed(/http:\/\/127\S+/))[0], program);
}

/** nginx with the configuration in docker/, moved to loopback and to a folder of its own. */
export async function startNginx(nodes: Site[]): Promise<Site & { accessLog(): string }> {
  const [folder, port] = [tempFolder(), await freePort()];
  const scratch = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${folder};`);
  const config = readFileSync(new URL('../../docker/nginx.conf', import.meta.url), 'utf8')
    .replace(/node(\d):8080/g, (_, number) => new URL(nodes[(number - 1) % nodes.length].url).host)
    .replace('listen 8080', `listen 127.0.0.1:${port}`)
    .replace(/\/tmp|\/var\/log\/nginx/g, folder)
    .replace('http {', `http { ${scratch.join(' ')}`);
  writeFileSync(join(folder, 'nginx.conf'), config);
  const parameters = ['-e', 'stderr', '-c', join(folder, 'nginx.conf'), '-g', 'daemon off; master_process off;'];
  const site = new Site(`http://127.0.0.1:${port}`, new Program(programPath('nginx') ?? 'nginx', parameters));
  await eventually(async () => expect((await site.fetch('/healthz')).status, site.program.stderr).toBe(200));
  return Object.assign(site, { accessLog: () => readFileSync(join(folder, 'access.log'), 'utf8') });
}
