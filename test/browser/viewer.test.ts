// The viewer page in Chromium, against a real server.
import { readFileSync } from 'node:fs';
import type { Browser } from 'playwright-core';
import { PNG } from 'pngjs';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { hasProgram } from '../support/needs.js';
import {
  BLUE,
  cameraOf,
  drag,
  find,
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

describe.runIf(hasProgram('chromium'))('the viewer', () => {
  let server: TestServer;
  let browser: Browser;
  let session: string;
  let count = 0;
  const problems = [];

  async function open(options = {}) {
    const page = await visit(browser, `${server.url}#session=${session}`, problems, options);
    await sees(page, RED);
    return page;
  }

  beforeAll(async () => {
    [server, browser] = await Promise.all([startServer(), launchChromium()]);
  });
  beforeEach(async () => {
    session = `squares-${++count}`;
    await server.send('PUT', session, SQUARES);
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(problems.splice(0)).toEqual([]);
  });
  afterAll(() => Promise.all([browser?.close(), server?.close()]));

  test('steers by mouse and keyboard, and a link leads back to the exact view', async () => {
    const page = await open();
    const opening = await sees(page, BLUE);
    await drag(page, [100, 200], [160, 200]);
    await sees(page, BLUE, ({ x }) => x < opening.x - 0.1);
    const orbited = await cameraOf(page);
    expect(Math.hypot(...orbited.eye)).toBeCloseTo(4);
    expect(orbited.eye[0]).toBeLessThan(-1);

    await press(page, 'Opening view');
    await drag(page, [320, 200], [192, 200], 'right');
    const panned = await sees(page, RED, ({ x }) => near(x, 0.3));
    await page.mouse.wheel(0, -200);
    await sees(page, RED, ({ x, area }) => near(x, 0.3) && area > 2 * panned.area);
    await page.mouse.dblclick(192, 200);
    await until(
      () => cameraOf(page),
      ({ target }) => Math.hypot(...target) < 0.02,
    );

    await press(page, 'Walk');
    const { eye } = await cameraOf(page);
    await page.keyboard.press('KeyE');
    const camera = await cameraOf(page);
    expect(camera.eye[1]).toBeGreaterThan(eye[1]);

    await press(page, 'Share');
    await press(page, 'Copy link to this view');
    const other = await visit(browser, await page.getByLabel('Link to this view').inputValue(), problems);
    await sees(other, RED);
    expect(await cameraOf(other)).toEqual(camera);
  });

  test('two users have their own cameras and sizes, see one another edit, and can follow', async () => {
    const [ada, ben] = await Promise.all([open(), open({ viewport: { width: 400, height: 400 } })]);
    await drag(ada, [320, 200], [192, 200], 'right');
    await sees(ada, RED, ({ x, width }) => near(x, 0.3) && width === 640);
    await sees(ben, RED, ({ x, width }) => near(x, 0.5) && width === 400);

    await ada.mouse.click(192, 200);
    await ada.getByRole('button', { name: /^Move/ }).waitFor();
    await drag(ada, [224, 232], [264, 232]);
    await sees(ada, RED, ({ x }) => near(x, 0.3 + 40 / 640));
    await sees(ben, RED, ({ x }) => x > 0.57);
    await press(ada, 'Objects');
    await ada.getByLabel('Colour').fill(`#${GREEN}`);
    await sees(ben, GREEN);
    await press(ada, 'Hide The far square');
    await until(
      () => find(ben, BLUE),
      ({ area }) => area === 0,
    );
    await press(ada, 'Delete');
    await until(
      () => find(ben, GREEN),
      ({ area }) => area === 0,
    );
    await press(ada, 'Undo');
    await sees(ben, GREEN);

    const name = '<img src=x onerror="document.title=1">';
    await press(ada, 'People');
    await ada.getByLabel('Your name').fill(name);
    await ada.keyboard.press('Enter');
    await press(ben, 'People');
    await press(ben, `Follow ${name}`);
    await sees(ben, GREEN, ({ x, width, height }) => near(x, 0.3 + 40 / 640) && width === 400 && height === 250);
    expect(await ben.locator('.following strong').textContent()).toBe(name);
    expect(await ben.locator('img').count()).toBe(0);
    await drag(ada, [100, 150], [100, 230], 'right');
    await sees(ben, GREEN, ({ y }) => near(y, 0.7, 0.02));
    await ben.mouse.move(300, 120);
    await ben.mouse.wheel(0, 10);
    await sees(ben, GREEN, ({ height }) => height === 400);
  });

  test("on a dense phone screen, it steers by touch and rests on the image route's very pixels", async () => {
    const page = await open({
      viewport: { width: 320, height: 560 },
      deviceScaleFactor: 2,
      hasTouch: true,
      isMobile: true,
    });
    const screen = await page.context().newCDPSession(page);
    async function swipe(...steps) {
      for (const [index, points] of steps.entries()) {
        const touchPoints = points.map(([x, y], id) => ({ x, y, id }));
        await screen.send('Input.dispatchTouchEvent', { type: index ? 'touchMove' : 'touchStart', touchPoints });
      }
      await screen.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
    }
    const before = await sees(page, RED);
    await swipe(
      [
        [120, 280],
        [200, 280],
      ],
      [
        [100, 280],
        [220, 280],
      ],
      [
        [80, 280],
        [240, 280],
      ],
    );
    await sees(page, RED, ({ area }) => near(area / before.area, 4, 0.3));
    await swipe([[100, 200]], [[130, 220]], [[160, 240]]);
    const camera = await until(
      () => cameraOf(page),
      ({ eye }) => near(eye[1] / Math.hypot(...eye), Math.sin(160 / 560)),
    );

    const query = new URLSearchParams({ ...camera, size: '640x1120', antialias: 'abuffer' });
    const expected = PNG.sync.read(
      Buffer.from(await (await server.send('GET', `${session}/image.png?${query}`)).arrayBuffer()),
    );
    const shown = async () => {
      const url = await page.locator('linecast-view canvas').evaluate((canvas) => canvas.toDataURL());
      return PNG.sync.read(Buffer.from(url.split(',')[1], 'base64')).data.equals(expected.data);
    };
    await until(shown);

    const bars = await page
      .locator('.bar:visible')
      .evaluateAll((all) => all.map((bar) => bar.getBoundingClientRect().toJSON()));
    expect(bars.filter(({ left, right }) => left < 0 || right > 320)).toEqual([]);
    expect(bars[0].right).toBeLessThan(bars[1].left);
  });

  test('opens a dropped drawing head on, pans it, and zooms past a thousand times', async () => {
    const page = await visit(browser, server.url, problems);
    await until(() =>
      page
        .locator('.card img')
        .first()
        .evaluate((image) => image.naturalWidth),
    );
    await page
      .locator('input[type=file]')
      .setInputFiles({ name: 'cut.glb', mimeType: '', buffer: Buffer.from('glTF\x02\0\0\0') });
    expect(await page.getByRole('alert').textContent()).toContain('cut.glb');
    await press(page, 'Close');

    const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 160 100">
      <rect width="160" height="100" fill="#f00"/><circle cx="80" cy="50" r="0.004" fill="#00f"/></svg>`;
    const dataTransfer = await page.evaluateHandle((svg) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([svg], 'Floor Plan #2.svg'));
      return transfer;
    }, svg);
    await page.dispatchEvent('main', 'drop', { dataTransfer });
    await sees(page, RED, ({ area }) => area > 0.9);
    expect(await page.getByRole('heading', { level: 1 }).textContent()).toBe('floor plan -2');

    for (let step = 0; step < 12; step++) await page.getByRole('button', { name: 'Zoom in' }).dispatchEvent('click');
    expect(await page.locator('.zoom').textContent()).toBe('4,100×');
    const radius = (0.004 * 4096 * 400) / 104;
    await drag(page, [320, 200], [384, 240]);
    await sees(
      page,
      BLUE,
      ({ x, y, area }) => near(x, 0.6) && near(y, 0.6) && near(area, (Math.PI * radius ** 2) / 256_000, 0.002),
    );
  });

  test('names every control, applies render options, and saves a picture of any size', async () => {
    const page = await open();
    for (const panel of ['Objects', 'People', 'Display', 'Share']) {
      await press(page, panel);
      const tree = await page.locator('main').ariaSnapshot();
      expect(tree).toContain(`heading "${panel}"`);
      expect(tree).not.toMatch(/- (button|link|textbox|searchbox|combobox|switch|slider|spinbutton)(:| \[|$)/m);
    }
    await page.getByLabel('Width').fill('1000');
    const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Save picture')]);
    expect(PNG.sync.read(readFileSync(await download.path()))).toMatchObject({ width: 1000, height: 625 });

    await press(page, 'Display');
    await page.getByLabel('Background').fill(`#${GREEN}`);
    await sees(page, GREEN, ({ area }) => area > 0.9);
    await page.getByLabel('Statistics', { exact: true }).check();
    await until(
      () => page.locator('.statistics').textContent(),
      (text) => /First band\d+ ms.*640×400 PNG/.test(text),
    );

    await page.getByLabel('Side-by-side stereo').check();
    await page.setViewportSize({ width: 800, height: 300 });
    const [left, right] = await Promise.all(
      [0, 1].map((half) => sees(page, BLUE, ({ width }) => width === 400, { half })),
    );
    expect(right.x - left.x).toBeGreaterThan(0.005);
    for (const half of [0, 1]) expect((await find(page, RED, { half })).x).toBeCloseTo(0.5, 2);

    await server.send('DELETE', session);
    await page.getByRole('heading', { name: 'This session is not here' }).waitFor();
  });
});
