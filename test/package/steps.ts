// What the checks of the package and of the image share.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PNG } from 'pngjs';
import { cleanUp, Program } from '../support/processes.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A shell's environment: `npm run` adds settings and paths that lead back into the checkout. */
export const ENVIRONMENT = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache)$)/.test(name)),
  ),
  PATH: process.env.PATH?.split(':')
    .filter((path) => !path.endsWith('node_modules/.bin'))
    .join(':'),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
};

/** Runs a line of shell to its end, and returns what it printed. */
export async function shell(cwd: string, line: string): Promise<string> {
  const program = new Program('sh', ['-c', line], { cwd, env: ENVIRONMENT });
  assert.equal(await program.exited, 0, `${line}\n${program.stdout}${program.stderr}`);
  return program.stdout;
}

/** Black text on white: drawing it takes the kernels, the workers and the font. */
export function writeDrawing(folder: string): void {
  const content = '<rect width="90" height="30" fill="#fff"/><text x="4" y="24" font-size="24">Hello</text>';
  writeFileSync(
    join(folder, 'hello.svg'),
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 30">${content}</svg>`,
  );
}

function checkPicture(file: Buffer): void {
  const { data, width, height } = PNG.sync.read(file);
  const ink = data.filter((value, index) => index % 4 === 0 && value < 64).length / (width * height);
  assert.ok(ink > 0.03 && ink < 0.3, `${ink} of the picture is ink`);
}

export async function checkRender(folder: string, linecast: string): Promise<void> {
  await shell(folder, `${linecast} render hello.svg -o hello.png --size 180x60`);
  checkPicture(readFileSync(join(folder, 'hello.png')));
}

/** Checks a server that was given the drawing, and then stops it. */
export async function checkServer(server: Program, whileUp?: () => Promise<unknown>): Promise<void> {
  const [url] = await server.printed(/http:\/\/127\S+/);
  const get = async (path: string) => {
    const response = await fetch(url + path, { headers: { authorization: 'Bearer test' } });
    assert.equal(response.status, 200, path);
    return Buffer.from(await response.arrayBuffer());
  };
  assert.match((await get('/')).toString(), /viewer\.js/);
  await get('/viewer.js');
  checkPicture(await get('/v1/sessions/hello/image.png?size=180x60'));
  await whileUp?.();
  assert.equal(await server.kill('SIGTERM'), 0);
}

/** Runs named checks side by side, and reports each. */
export async function runChecks(checks: Record<string, () => Promise<void>>): Promise<void> {
  const runs = Object.entries(checks).map(async ([name, check]) => {
    try {
      await check();
      console.log(`ok      ${name} (${Math.round(process.uptime())} s)`);
    } catch (error) {
      console.error(`FAILED  ${name}\n`, error);
      process.exitCode = 1;
    }
  });
  await Promise.all(runs);
  await cleanUp();
}
