// A real server process and a real Chromium, and ways to see what a page's canvas shows.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { programPath } from '../support/needs.js';
import { cleanUp, eventually, LINECAST, Program, tempFolder } from '../support/processes.js';

export const [RED, GREEN, BLUE] = ['ff0000', '00ff00', '0000ff'];

export function square(id, color, [x, y, z], half) {
  const rings = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ].map(([u, v]) => [x + u * half, y + v * half, z]);
  return { id, name: `The ${id} square`, type: 'polygon', rings: [rings], material: { color, unlit: true } };
}

/** A red square four units ahead of the camera, and a blue one twice as far and to the right. */
export const SQUARES = {
  format: 1,
  background: '000000',
  camera: { eye: [0, 0, 4], target: [0, 0, 0], fov: 60 },
  objects: [square('near', RED, [0, 0, 0], 0.5), square('far', BLUE, [3, 0, -4], 1)],
};

/** `linecast serve` on a free port. `start()` runs it again with the same port and data; `close()` ends every program. */
export async function startServer(...flags) {
  const data = tempFolder();
  // Given a file, the server does not build its museum.
  const file = join(tempFolder(), 'first.json');
  writeFileSync(file, JSON.stringify(SQUARES));
  const token = flags.includes('--token') && flags[flags.indexOf('--token') + 1];
  const server = {
    url: '',
    program: undefined,
    async start() {
      const port = server.url ? new URL(server.url).port : '0';
      server.program = new Program(process.execPath, [
        LINECAST,
        'serve',
        file,
        '--port',
        port,
        '--workers',
        '1',
        '--data',
        data,
        ...flags,
      ]);
      server.url = `${(await server.program.printed(/https?:\/\/[\d.]+:\d+/))[0]}/`;
    },
    close: cleanUp,
    async send(method, path, body?) {
      const headers = {
        ...(body && { 'content-type': 'application/json' }),
        ...(token && { authorization: `Bearer ${token}` }),
      };
      const response = await fetch(`${server.url}v1/sessions/${path}`, { method, headers, body: JSON.stringify(body) });
      if (!response.ok) throw new Error(await response.text());
      return response;
    },
    info: async (id) => (await server.send('GET', id)).json(),
  };
  await server.start();
  return server;
}

export type TestServer = Awaited<ReturnType<typeof startServer>>;

export function launchChromium(...args) {
  const quiet = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];
  return chromium.launch({ executablePath: programPath('chromium'), args: [...quiet, ...args] });
}

/** Opens a page as a new user. What the page throws, and what its security policy blocks, is added to `problems`. */
export async function visit(browser, url, problems, { before, ...options } = {}) {
  const page = await browser.newPage({ viewport: { width: 640, height: 400 }, reducedMotion: 'reduce', ...options });
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && problems.push(message.text()));
  await before?.(page);
  await page.goto(url);
  return page;
}

/**
 * Where a colour is in the element's canvas, or in `globalThis[source]`: the part of the area that it covers, and its
 * centre from 0 to 1. With `half`, in that half of the canvas.
 */
export function find(page, color, { half, source } = {}) {
  const measure = ({ color, half, source }) => {
    const canvas = source
      ? globalThis[source]
      : document.querySelector('linecast-view')?.shadowRoot.querySelector('canvas');
    if (!canvas) return { area: 0 };
    const [width, height] = [half === undefined ? canvas.width : canvas.width >> 1, canvas.height];
    const context = new OffscreenCanvas(width, height).getContext('2d');
    context.drawImage(canvas, half ? -width : 0, 0);
    const { data } = context.getImageData(0, 0, width, height);
    const wanted = color.match(/../g).map((digits) => Number.parseInt(digits, 16));
    let [count, x, y] = [0, 0, 0];
    for (let pixel = 0; pixel < width * height; pixel++) {
      if (wanted.some((value, channel) => Math.abs(data[4 * pixel + channel] - value) > 90)) continue;
      count++;
      x += (pixel % width) + 0.5;
      y += Math.floor(pixel / width) + 0.5;
    }
    return { area: count / (width * height), x: x / count / width, y: y / count / height, width, height };
  };
  return page.evaluate(measure, { color, half, source });
}

/** Resolves with the first value of `read()` that passes `test`. */
export function until(read, test = Boolean) {
  return eventually(async () => {
    const value = await read();
    if (test(value)) return value;
    throw new Error(`Still ${JSON.stringify(value)}, waiting for ${test}`);
  });
}

/** Waits until a colour shows, in a way that passes `test`. */
export function sees(page, color, test = (_) => true, where = {}) {
  return until(
    () => find(page, color, where),
    (found) => found.area > 0 && test(found),
  );
}

export const cameraOf = (page) => page.evaluate(() => document.querySelector('linecast-view').camera);

export const near = (value, expected, tolerance = 0.01) => Math.abs(value - expected) < tolerance;

export async function drag(page, [fromX, fromY], [toX, toY], button = 'left') {
  await page.mouse.move(fromX, fromY);
  await page.mouse.down({ button });
  await page.mouse.move(toX, toY, { steps: 3 });
  await page.mouse.up({ button });
}

export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
