// The structures panel in Chromium, against a real server.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { smallStudy } from '../support/dicom.js';
import { hasProgram } from '../support/needs.js';
import { cleanUp, tempFolder } from '../support/processes.js';
import { find, GREEN, launchChromium, press, sees, startServer, type TestServer, until, visit } from './support.js';

describe.runIf(hasProgram('chromium'))('the structures panel', () => {
  let server: TestServer;
  let browser: Browser;
  const problems = [];
  const open = (token) =>
    visit(browser, `${server.url}#session=case&token=${token}`, problems, { viewport: { width: 900, height: 500 } });
  const stored = (id, holds) =>
    until(
      async () => (await server.info('case')).scene.objects.find((it) => it.id === id),
      (it) => it && holds(it),
    );

  beforeAll(async () => {
    const folder = tempFolder();
    for (const [index, bytes] of smallStudy().entries())
      writeFileSync(join(folder, index ? `${index}` : 'case.dcm'), bytes);
    [server, browser] = await Promise.all([
      startServer(join(folder, 'case.dcm'), '--token', 'sesame'),
      launchChromium(),
    ]);
  });
  afterAll(() => Promise.all([browser?.close(), server?.close(), cleanUp()]));

  test('an editor reviews, and a viewer sees it and may measure', async () => {
    const { token } = await (await server.send('POST', 'case/invites', { role: 'viewer' })).json();
    const [editor, viewer] = [await open('sesame'), await open(token)];
    for (const page of [editor, viewer])
      await page.getByRole('listitem').filter({ hasText: '<b>Ball</b>0.27 cc' }).waitFor();

    await sees(viewer, GREEN);
    await press(editor, 'Hide <b>Ball</b>');
    await until(
      () => find(viewer, GREEN),
      ({ area }) => area === 0,
    );

    await editor.getByLabel('Cut away').selectOption('above');
    await stored('roi-1', ({ cutaway }) => cutaway);
    await until(
      () => editor.getByLabel('Cut away').locator('[selected]').textContent(),
      (text) => text === 'Above the slice',
    );
    await editor.getByLabel('Position').fill('3');
    await stored('slice', ({ index }) => index === 3);
    await stored('roi-1', ({ cutaway }) => cutaway.point[2] === 5.9 && cutaway.normal[2] === 1);

    await editor.getByLabel('Overlay').selectOption('distance');
    const { overlay } = await stored('slice', (slice) => slice.overlay.kind === 'distance');
    expect(overlay.structures).toEqual([{ roi: 1, color: 'ff0000' }]);

    await press(viewer, 'Least distance');
    await viewer.getByText(/^(5\.[89]|6\.[0-2]) ± 0\.3 mm$/).waitFor();
    expect(await viewer.getByLabel('Position').count()).toBe(0);

    await editor.getByLabel('Margin in mm').fill('2.5');
    await press(editor, 'Add margin');
    await viewer
      .getByRole('listitem')
      .filter({ hasText: /Cube \+ 2\.5 mm4\.\d\d cc/ })
      .waitFor();
    expect(problems).toEqual([]);
  }, 120_000);
});
