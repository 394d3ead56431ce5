// The viewer and the element as they are deployed: with tokens, behind nginx, in another site's page, across a restart.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { hasProgram, programPath } from '../support/needs.js';
import { freePort, Program, tempFolder } from '../support/processes.js';
import { throughSlowLink } from '../support/slow-link.js';
import {
  BLUE,
  cameraOf,
  drag,
  GREEN,
  launchChromium,
  near,
  press,
  RED,
  SQUARES,
  sees,
  startServer,
  type TestServer,
  until,
  visit,
} from './support.js';

const TOKEN = 'a-token-for-the-browser-tests';

async function listen(handler) {
  const listener = createServer(handler).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  return { port: listener.address().port, close: () => once(listener.close(), 'close') };
}

/** nginx, passing /tools/linecast/ on to `upstream` and nothing else. */
async function startNginx(upstream) {
  const [port, folder] = [await freePort(), tempFolder()];
  const temporaries = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${folder};`,
  );
  const configuration = `daemon off; master_process off; pid ${folder}/pid; events {}
    http { access_log off; ${temporaries.join(' ')}
      server { listen 127.0.0.1:${port}; root ${folder};
        location /tools/linecast/ { proxy_pass ${upstream}; proxy_http_version 1.1; proxy_buffering off;
          proxy_set_header Upgrade $http_upgrade; proxy_set_header Connection upgrade; proxy_set_header Host $http_host; } } }`;
  writeFileSync(join(folder, 'nginx.conf'), configuration);
  new Program(programPath('nginx'), ['-e', 'stderr', '-c', join(folder, 'nginx.conf')]);
  const url = `http://127.0.0.1:${port}/tools/linecast/`;
  await until(() => fetch(`${url}healthz`).catch(() => false));
  return url;
}

test('the client with its element is under 20 KB gzipped, and has no zod', () => {
  const bundle = readFileSync(new URL('../../dist/viewer/linecast.js', import.meta.url));
  expect(String(bundle)).toContain('linecast-view');
  expect(String(bundle)).not.toMatch(/zod/i);
  expect(gzipSync(bundle).length).toBeLessThan(20_000);
});

describe.runIf(hasProgram('chromium') && hasProgram('nginx'))('deployed', () => {
  let server: TestServer;
  let browser: Browser;
  let site: Awaited<ReturnType<typeof listen>>;
  const problems = [];

  /** Another site's page, which holds the two lines from the manual. */
  const embed = (options = {}) => visit(browser, `http://127.0.0.1:${site.port}/`, problems, options);

  beforeAll(async () => {
    site = await listen((_, response) => {
      response
        .setHeader('content-type', 'text/html')
        .end(`<script type="module" src="${server.url}linecast.js"></script>
        <linecast-view src="${server.url}v1/sessions/squares" token="${TOKEN}" style="width: 333px; height: 201px"></linecast-view>`);
    });
    [server, browser] = await Promise.all([startServer('--token', TOKEN), launchChromium('--disable-webgl')]);
    await server.send('PUT', 'squares', SQUARES);
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(problems.splice(0)).toEqual([]);
  });
  afterAll(() => Promise.all([browser?.close(), server?.close(), site?.close()]));

  test('under a sub-path of nginx: a token, an upload, and an invite that only looks', async () => {
    const url = await startNginx(server.url);
    const strays = [];
    const before = (page) =>
      page.on('request', (request) => request.url().startsWith(url) || strays.push(request.url()));
    const admin = await visit(browser, url, problems, { before });
    await admin.getByLabel('Token').fill(TOKEN);
    await press(admin, 'Continue');
    await until(() =>
      admin
        .locator('.card img')
        .first()
        .evaluate((image) => image.naturalWidth),
    );
    const files = {
      'Wedge.obj': 'mtllib wedge.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3',
      'wedge.mtl': 'newmtl red\nKd 0 0 0\nKe 1 0 0',
    };
    await admin
      .locator('input[type=file]')
      .setInputFiles(Object.entries(files).map(([name, text]) => ({ name, mimeType: '', buffer: Buffer.from(text) })));
    await sees(admin, RED);

    await press(admin, 'Share');
    await press(admin, 'Copy invite link');
    const link = await until(() => admin.getByLabel('Invite link').inputValue());
    expect(link).toContain(`${url}#session=wedge&token=`);
    const guest = await visit(browser, link, problems, { before });
    await sees(guest, RED);
    expect(guest.url()).not.toContain('token');
    await press(guest, 'Objects');
    await guest.locator('.choice').click();
    expect(await guest.getByRole('button', { name: /^(Hide|Delete|Move)/ }).count()).toBe(0);
    expect(strays).toEqual([]);
  });

  test('in another page and without WebGL, every codec shows, each bitmap is closed, and hiding pauses', async () => {
    const before = (page) =>
      page.addInitScript(() => {
        const create = createImageBitmap;
        globalThis.bitmaps = [];
        globalThis.createImageBitmap = async (blob) => bitmaps[bitmaps.push(await create(blob)) - 1];
      });
    const page = await embed({ before });
    await sees(page, RED);
    const view = page.locator('linecast-view');
    for (const [index, codec] of ['jpeg', 'png', 'rle', 'gif', 'raw'].entries()) {
      const height = index % 2 ? 1 : -1;
      await view.evaluate(
        (view, [codec, y]) => {
          view.options = { codec, refine: false };
          view.camera = { ...view.camera, eye: [0, y, 4], target: [0, y, 0] };
          return new Promise((resolve) => view.client.on('frame', (frame) => frame.codec === codec && resolve()));
        },
        [codec, height],
      );
      await sees(
        page,
        RED,
        ({ x, y, area }) => near(x, 0.5) && near(y, 0.5 + 0.2165 * height) && near(area, 0.0283, 0.004),
      );
    }
    expect(await page.evaluate(() => [...new Set(bitmaps.map((bitmap) => bitmap.width))])).toEqual([0]);

    const framesWhileHidden = await view.evaluate(async (view) => {
      const setHidden = (value) =>
        Object.defineProperty(document, 'hidden', { value, configurable: true }).dispatchEvent(
          new Event('visibilitychange'),
        );
      const frames = [];
      setHidden(true);
      view.client.on('frame', (frame) => frames.push(frame));
      view.camera = { ...view.camera, eye: [0, 0, 4], target: [0, 0, 0] };
      for (let trip = 0; trip < 10; trip++) await view.client.pick(0, 0);
      setHidden(false);
      return frames.length;
    });
    expect(framesWhileHidden).toBe(0);
    await sees(page, RED, ({ y }) => near(y, 0.5));
  });

  test('on a slow link, a frame shows row by row from the top', async () => {
    const page = await embed();
    const link = await throughSlowLink(`${server.url}v1/sessions/squares`, { bitsPerSecond: 1e6, roundTripMs: 20 });
    onTestFinished(link.close);
    await sees(page, RED);
    const seen = await page.locator('linecast-view').evaluate(async (view, src) => {
      const context = view.shadowRoot.querySelector('canvas').getContext('2d');
      const isGreen = (y) => context.getImageData(0, y, 1, 1).data[1] === 255;
      const states = new Set();
      view.options = { codec: 'raw', refine: false, background: '00ff00' };
      view.setAttribute('src', src);
      while (!states.has('true true')) {
        states.add(`${isGreen(0)} ${isGreen(context.canvas.height - 1)}`);
        await new Promise(requestAnimationFrame);
      }
      return [...states];
    }, link.url);
    expect(seen).toEqual(['false false', 'true false', 'true true']);
  });

  test('after a restart the camera is where it was, and an edit made meanwhile is applied once', async () => {
    const page = await visit(browser, `${server.url}#session=squares&token=${TOKEN}`, problems);
    await sees(page, RED);
    await drag(page, [320, 200], [192, 200], 'right');
    await sees(page, RED, ({ x }) => near(x, 0.3));
    const [camera, { revision }] = [await cameraOf(page), await server.info('squares')];
    await press(page, 'Objects');
    await press(page, 'The near square');
    await server.program.kill();
    await page.getByText('Reconnecting…').waitFor();
    await page.getByLabel('Colour').fill(`#${GREEN}`);
    await server.start();
    await sees(page, GREEN, ({ x }) => near(x, 0.3));
    await sees(page, BLUE);
    expect(await cameraOf(page)).toEqual(camera);
    expect((await server.info('squares')).revision).toBe(revision + 1);
  });
});
