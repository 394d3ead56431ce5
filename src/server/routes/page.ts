// The viewer's few files. They hold nothing of any session, so they need no token.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { builtFile } from '../../wasm/kernel.js';
import type { App, RouteContext } from '../context.js';

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

async function load(name: string) {
  const plain = await readFile(builtFile(`viewer/${name}`));
  return {
    plain,
    gzipped: await promisify(gzip)(plain),
    etag: `W/"${createHash('sha256').update(plain).digest('base64url')}"`,
  };
}

export function registerPageRoutes(app: App, { settings: { basePath } }: RouteContext): void {
  const options = { config: { role: 'anyone' }, schema: { hide: true } } as const;
  const folder = builtFile('viewer');
  for (const name of existsSync(folder) ? readdirSync(folder).filter((file) => extname(file) in TYPES) : []) {
    let file: ReturnType<typeof load> | undefined;
    app.get(name === 'index.html' ? '/' : `/${name}`, options, async ({ headers }, reply) => {
      file ??= load(name);
      const { plain, gzipped, etag } = await file;
      reply.headers({ etag, 'cache-control': 'no-cache', vary: 'accept-encoding' }).type(TYPES[extname(name)]);
      if (headers['if-none-match'] === etag) return reply.code(304).send();
      if (!headers['accept-encoding']?.includes('gzip')) return plain;
      return reply.header('content-encoding', 'gzip').send(gzipped);
    });
  }
  // The page's relative addresses need the slash.
  if (basePath) app.get(basePath, options, (_request, reply) => reply.redirect(`${basePath}/`, 308));
}
