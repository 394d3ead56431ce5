// The pictures of the resvg test suite, by Evgeniy Reizner.
import { readdirSync, readFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../../protocol/limits.js';
import { readModel } from '../../../src/import/read.js';
import { paint, shareOff } from '../../support/drawings.js';
import { dataPath, hasData } from '../../support/needs.js';

const folder = dataPath('svg', 'resvg');
const names = hasData() ? readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.svg')) : [];

describe.runIf(hasData())('the resvg references', () => {
  it('are all there', () => {
    expect(names).toHaveLength(46);
  });

  it.each(names)('%s', async (name) => {
    const { width, height, data } = PNG.sync.read(readFileSync(`${folder}/${name.replace(/svg$/, 'png')}`));
    const bytes = readFileSync(`${folder}/${name}`);
    const { parts, page, warnings } = await readModel([{ name, bytes }], { limits: DEFAULT_LIMITS });
    const scale = width / (page.max[0] - page.min[0]);
    const toScreen = [scale, 0, -scale * page.min[0], 0, -scale, scale * page.max[1], 0, 0, 1];
    const share = shareOff(paint(parts[0].drawing.layers, { width, height, toScreen, samples: 4 }), data);
    expect(share).toBeLessThan(0.01);
    expect(warnings).toEqual([]);
  });
});
