// The browser client's memory over 5,000 frames of a moving camera, in Chromium against a real server.
// Usage: npx tsx loadtest/client-memory.ts [FRAMES]. Linux only: it reads the page's resident memory from /proc.
import { readFileSync } from 'node:fs';
import type { Browser, Page } from 'playwright-core';
import { launchChromium, RED, SQUARES, sees, startServer, visit } from '../test/browser/support.js';

const FRAMES = Number(process.argv[2] ?? 5000);
const STAGES = 5;
const MB = 1e6;
/** Growth allowed after the first stage, which warms up. One leaked frame in a hundred would exceed it. */
const TARGETS = { heap: 0.5 * MB, resident: 10 * MB };

/** Each frame that arrives moves the camera for the next. */
async function play(page: Page, frames: number): Promise<void> {
  await page.evaluate(`new Promise((resolve) => {
    const view = document.querySelector('linecast-view');
    let left = ${frames};
    const move = () => view.camera = { ...view.camera, eye: [Math.sin(left / 9), Math.cos(left / 13), 4] };
    const stop = view.client.on('frame', () => --left > 0 ? move() : resolve(stop()));
    move();
  })`);
}

async function measure(browser: Browser, page: Page): Promise<typeof TARGETS> {
  const tools = await page.context().newCDPSession(page);
  await tools.send('HeapProfiler.collectGarbage');
  const { usedSize } = await tools.send('Runtime.getHeapUsage');
  await tools.detach();
  const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo');
  const kilobytes = processInfo.map(({ id }) =>
    Number(readFileSync(`/proc/${id}/status`, 'utf8').match(/RssAnon:\s*(\d+)/)?.[1]),
  );
  return { heap: usedSize, resident: 1024 * kilobytes.reduce((sum, amount) => sum + amount) };
}

const [server, browser] = await Promise.all([startServer(), launchChromium()]);
try {
  await server.send('PUT', 'squares', SQUARES);
  const page = await visit(browser, `${server.url}#session=squares`, [], { viewport: { width: 400, height: 240 } });
  await sees(page, RED);
  const samples = [];
  for (let stage = 1; stage <= STAGES; stage++) {
    await play(page, FRAMES / STAGES);
    samples.push({ frames: (stage * FRAMES) / STAGES, ...(await measure(browser, page)) });
  }
  const megabytes = (bytes: number) => (bytes / MB).toFixed(2);
  const row = ({ heap, resident }: typeof TARGETS) => ({
    'page heap, MB': megabytes(heap),
    'all of Chromium, MB': megabytes(resident),
  });
  const [first, last] = [samples[0], samples[STAGES - 1]];
  const growth = { heap: last.heap - first.heap, resident: last.resident - first.resident };
  const stages = Object.fromEntries(samples.map((sample) => [`${sample.frames} frames`, row(sample)]));
  console.table({ ...stages, growth: row(growth), 'target: under': row(TARGETS) });
  if (growth.heap >= TARGETS.heap || growth.resident >= TARGETS.resident) process.exitCode = 1;
} finally {
  await Promise.all([browser.close(), server.close()]);
}
