// WebXR in Chromium, with iwer in a headset's place. The tests read the canvas that iwer shows as the display.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { hasProgram } from '../support/needs.js';
import {
  BLUE,
  find,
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

const IWER = join(dirname(createRequire(import.meta.url).resolve('iwer')), '../build/iwer.js');
const [WIDTH, HEIGHT] = [480, 240];
const [LEFT, RIGHT] = [0, 1].map((half) => ({ half, source: 'display' }));
/** The red square was being orbited from 4 units, so it stands 1.5 m away. */
const UNITS_PER_METRE = 4 / 1.5;

/** The head starts 1.6 m above the floor. */
function installHeadset() {
  const device = new IWER.XRDevice(IWER.metaQuest3, { stereoEnabled: true, fovy: Math.PI / 2, ipd: 0.064 });
  device.installRuntime({ forceInstall: true });
  for (const controller of Object.values(device.controllers)) controller.position.set(0, 1.2, 0);
  globalThis.device = device;
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, options) {
    if (kind === 'webgl') globalThis.display = this;
    return getContext.call(this, kind, { ...options, preserveDrawingBuffer: true });
  };
}

describe.runIf(hasProgram('chromium'))('VR', () => {
  let server: TestServer;
  let browser: Browser;
  let page: Page;
  const problems = [];
  const views = [];
  const turnHead = (angle) =>
    page.evaluate((half) => device.quaternion.set(0, Math.sin(half), 0, Math.cos(half)), angle / 2);

  beforeAll(async () => {
    [server, browser] = await Promise.all([startServer(), launchChromium('--enable-unsafe-swiftshader')]);
    await server.send('PUT', 'squares', SQUARES);
    const before = async (page) => {
      await page.addInitScript({ path: IWER });
      await page.addInitScript(installHeadset);
      page.on('websocket', (socket) =>
        socket.on('framesent', ({ payload }) => payload.includes('"eyes"') && views.push(JSON.parse(payload))),
      );
    };
    page = await visit(browser, `${server.url}#session=squares`, problems, {
      viewport: { width: WIDTH, height: HEIGHT },
      before,
    });
    await sees(page, RED);
    expect(await page.evaluate(() => globalThis.display)).toBeUndefined();
    await press(page, 'Enter VR');
  });
  afterAll(async () => {
    await Promise.all([browser?.close(), server?.close()]);
    expect(problems).toEqual([]);
  });

  test('each eye gets its own picture, with the parallax of its distance', async () => {
    // Each eye is square with a field of 90°, so a shift of one tangent is half its width.
    for (const [color, distance] of [
      [RED, 4],
      [BLUE, 8],
    ]) {
      const [left, right] = [await sees(page, color, undefined, LEFT), await sees(page, color, undefined, RIGHT)];
      expect(Math.abs(left.x - right.x - (0.064 * UNITS_PER_METRE) / distance / 2)).toBeLessThan(1 / HEIGHT);
    }
    expect(views.at(-1).head.slice(12)).toEqual([0, 0, 4, 1].map((value) => expect.closeTo(value)));
    expect(views.at(-1).hands).toHaveLength(2);
  });

  test('the picture follows the head while the server is held back', async () => {
    const before = await find(page, RED, LEFT);
    server.program.child.kill('SIGSTOP');
    try {
      await turnHead(0.3);
      const expected = 0.5 + Math.tan(Math.atan(2 * before.x - 1) + 0.3) / 2;
      await sees(page, RED, ({ x }) => near(x, expected), LEFT);
    } finally {
      server.program.child.kill('SIGCONT');
    }
    await turnHead(0);
    await sees(page, RED, ({ x }) => near(x, before.x), LEFT);
  });

  test('the grip carries an object, for everybody', async () => {
    await page.evaluate(() => device.controllers.right.position.set(0, 1.6, -0.3));
    await until(() => near(views.at(-1).hands[1][13], 0));
    const squeeze = () => device.controllers.right.updateButtonValue('squeeze', 1);
    await Promise.all([page.waitForResponse(/sessions\/squares$/), page.evaluate(squeeze)]);
    await page.evaluate(() => device.controllers.right.position.set(0, 1.75, -0.3));
    const heightOf = async () => (await server.info('squares')).scene.objects[0].matrix?.[13];
    await until(heightOf, (height) => near(height, 0.15 * UNITS_PER_METRE));
    await page.evaluate(() => device.controllers.right.updateButtonValue('squeeze', 0));
    await sees(page, RED, ({ y }) => near(y, 0.45), LEFT);
  });

  test('the thumbsticks walk and turn, and leaving brings the page back', async () => {
    await page.evaluate(() => device.controllers.left.updateAxes('thumbstick', 0, 0.5));
    await until(() => views.at(-1).head[14] > 4.3);
    await page.evaluate(() => device.controllers.left.updateAxes('thumbstick', 0, 0));
    expect(views.at(-1).head[12]).toBeCloseTo(0);
    await page.evaluate(() => device.controllers.right.updateAxes('thumbstick', 1, 0));
    await until(() => near(views.at(-1).head[8], -0.5));
    await page.evaluate(() => device.activeSession.end());
    await page.setViewportSize({ width: 400, height: 300 });
    await sees(page, RED, ({ x, width }) => near(x, 0.5) && width === 400);
  });
});
