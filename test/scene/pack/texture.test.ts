import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../../protocol/limits.js';
import { decodeImage, decodeTexels } from '../../../src/import/image.js';
import { readTexture, textureBytes, writeTexture } from '../../../src/scene/pack/texture.js';
import { claimPages, createMemory } from '../../../src/wasm/kernel.js';

const memory = createMemory();
const address = claimPages(memory, textureBytes(64, 64));

function write(pixels) {
  writeTexture(memory, address, pixels, { wrapU: 'repeat', wrapV: 'clamp' });
}

const texelOf = (levelIndex, x) => readTexture(memory, address, levelIndex).rgba.subarray(x * 4, x * 4 + 4);

const toLinear = (byte) => (byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4);
const toByte = (linear) => 255 * (linear <= 0.0031308 ? linear * 12.92 : 1.055 * linear ** (1 / 2.4) - 0.055);
const sum = (values) => values.reduce((a, b) => a + b);

test('three bytes a pixel become opaque texels, at any width', () => {
  for (let width = 1; width <= 70; width++) {
    const rgb = Uint8Array.from({ length: width * 9 }, (_, at) => at * 37);
    write({ width, height: 3, rgb });
    const expected = Uint8Array.from({ length: width * 12 }, (_, at) => (at % 4 === 3 ? 255 : rgb[at - (at >> 2)]));
    expect(readTexture(memory, address).rgba).toEqual(expected);
  }
});

test('a smaller level is the mean in linear light, weighted by alpha', () => {
  const texel = fc.tuple(fc.nat(255), fc.nat(255), fc.nat(255), fc.constantFrom(255, 255, 255, 255, 255, 255, 90));
  fc.assert(
    fc.property(fc.array(texel, { minLength: 16, maxLength: 16 }), (texels) => {
      write({ width: 8, height: 2, rgba: Uint8Array.from(texels.flat()) });
      for (let x = 0; x < 4; x++) {
        const block = [0, 1, 8, 9].map((step) => texels[2 * x + step]);
        const alpha = sum(block.map((it) => it[3]));
        const colors = [0, 1, 2].map((k) => toByte(sum(block.map((it) => toLinear(it[k]) * it[3])) / alpha));
        const errors = [...colors, alpha / 4].map((value, k) => Math.abs(value - texelOf(1, x)[k]));
        expect(Math.max(...errors)).toBeLessThan(0.8);
      }
    }),
  );
});

test.each([1, 2, 3, 4])('a picture with %i channels makes the texture that its RGBA would', async (channels) => {
  const raw = Uint8Array.from({ length: 5 * 3 * channels }, (_, at) => at * 29);
  const source = sharp(raw, { raw: { width: 5, height: 3, channels } }).toColourspace(channels < 3 ? 'b-w' : 'srgb');
  const image = { name: 'a.png', bytes: await source.png().toBuffer() };
  write(await decodeTexels(image, DEFAULT_LIMITS));
  expect([...readTexture(memory, address).rgba]).toEqual([...(await decodeImage(image, DEFAULT_LIMITS)).rgba]);
});
