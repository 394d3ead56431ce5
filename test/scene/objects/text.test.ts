import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { inflateSync } from 'node:zlib';
import { createCanvas, GlobalFonts } from '@napi-rs/canvas';
import { describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../../protocol/limits.js';
import { textSchema } from '../../../protocol/objects/outlines.js';
import { pathBox } from '../../../src/geometry/curves.js';
import { readFont } from '../../../src/scene/drawing/fonts.js';
import { layoutText } from '../../../src/scene/drawing/text-layout.js';
import { buildText } from '../../../src/scene/objects/text.js';
import { alphasOf, areaOf, paint } from '../../support/drawings.js';

const interFile = (name) =>
  readFileSync(createRequire(import.meta.url).resolve(`@fontsource/inter/files/inter-${name}`));

/** The TrueType file inside a WOFF. */
function unwrap(woff) {
  const count = woff.readUInt16BE(12);
  const directory = Buffer.alloc(12 + 16 * count);
  woff.copy(directory, 0, 4, 8);
  directory.writeUInt16BE(count, 4);
  let offset = directory.length;
  const tables = Array.from({ length: count }, (_, index) => {
    const [tag, start, stored, length] = [0, 4, 8, 12].map((field) => woff.readUInt32BE(44 + 20 * index + field));
    for (const [field, value] of [tag, 0, offset, length].entries())
      directory.writeUInt32BE(value, 12 + 16 * index + 4 * field);
    offset += length;
    return stored < length ? inflateSync(woff.subarray(start, start + stored)) : woff.subarray(start, start + length);
  });
  return Buffer.concat([directory, ...tables]);
}

function build(fields, fontBytes = undefined) {
  const object = textSchema.parse({ id: 'text', type: 'text', ...fields });
  return buildText(object, { limits: DEFAULT_LIMITS, readAsset: async () => fontBytes });
}

const widthOf = (text, options = {}) => layoutText(text, { size: 1, ...options }).width;

describe('text', () => {
  it('is kerned', () => {
    expect(widthOf('AV')).toBeLessThan(widthOf('A') + widthOf('V') - 0.03);
  });

  it('looks as Skia draws it', async () => {
    const [text, width, height] = ['AVATAR, Café?', 2400, 400];
    GlobalFonts.register(interFile('latin-400-normal.woff2'), 'Bundled');
    const context = Object.assign(createCanvas(width, height).getContext('2d'), { font: '280px Bundled' });
    context.fillText(text, 10, 300);
    const expected = alphasOf(context.getImageData(0, 0, width, height).data);
    const { layers } = (await build({ text, size: 280 })).parts[0].drawing;
    const alphas = alphasOf(paint(layers, { width, height, samples: 4, toScreen: [1, 0, 10, 0, -1, 300, 0, 0, 1] }));
    const wrong = alphas.filter((alpha, at) => Math.abs(alpha - expected[at]) > 128).length;
    expect(wrong).toBeLessThan(0.03 * expected.filter((alpha) => alpha > 128).length);
  });

  it('has lines, alignment and spacing', () => {
    const [left, bottom, right] = pathBox(layoutText('HH\r\nH', { size: 2, align: 'center', lineHeight: 1.5 }).path);
    expect(left).toBeCloseTo(-right, 2);
    expect(bottom).toBe(-3);
    expect(widthOf('HHH', { letterSpacing: 0.5 })).toBeCloseTo(widthOf('HHH') + 1.5);
  });

  it('finds Latin, Greek and Cyrillic in the bundled font, and warns of the rest', async () => {
    expect((await build({ text: 'Łódź Αθήνα Київ Việt e\u0301\u200d\t', weight: 700, italic: true })).warnings).toEqual(
      [],
    );
    expect((await build({ text: 'a東京' })).warnings).toEqual([expect.stringContaining('東 京')]);
  });

  it('builds nothing, and does not fail, for no text', async () => {
    expect((await build({ text: ' ', extrude: 1 })).parts[0].mesh.indices).toHaveLength(0);
  });
});

describe('font files', () => {
  const woff = interFile('latin-900-normal.woff');
  const files = { TTF: unwrap(woff), WOFF: woff, WOFF2: interFile('latin-900-normal.woff2') };

  it.each(Object.keys(files))('are read as %s', async (format) => {
    const view = { samples: 4, toScreen: [20, 0, 0, 0, -20, 30, 0, 0, 1] };
    const inkOf = ({ parts }) => areaOf(paint(parts[0].drawing.layers, view));
    const uploaded = inkOf(await build({ text: 'Wave', font: '0'.repeat(64) }, files[format]));
    expect(uploaded / inkOf(await build({ text: 'Wave', weight: 900 }))).toBeCloseTo(1, 2);
  });

  it.each([
    [new Uint8Array(0)],
    [Buffer.from('not a font')],
    ...Object.values(files).map((bytes) => [bytes.subarray(0, 900)]),
  ])('are refused if damaged (%#)', async (bytes) => {
    await expect(build({ text: 'Wave', font: '0'.repeat(64) }, bytes)).rejects.toMatchObject({ code: 'bad_file' });
  });

  it.each(['WOFF', 'WOFF2'])('are refused if they unpack to too much (%s)', (format) => {
    expect(() => readFont(files[format], 'big', { ...DEFAULT_LIMITS, maxUnpackedBytes: 30_000 })).toThrow(
      /maxUnpackedBytes/,
    );
  });
});
