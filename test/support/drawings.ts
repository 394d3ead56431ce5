// Paints drawings into whole pictures, for tests to look at.
import { DrawingPainter } from '../../src/render/drawing/painter.js';
import { referenceRows } from '../../src/render/drawing/reference/paint.js';
import { solid } from '../../src/scene/drawing/drawing.js';
import { packDrawing } from '../../src/scene/drawing/pack.js';
import { parsePathData } from '../../src/scene/drawing/path-data.js';
import { claimPages, createMemory } from '../../src/wasm/kernel.js';

export const BLACK = solid([0, 0, 0, 1]);
export const RED = solid([1, 0, 0, 1]);
export const BLUE = solid([0, 0, 1, 1]);
export const HEAD_ON = [1, 0, 0, 0, 1, 0, 0, 0, 1];

const DEFAULT_VIEW = { width: 64, height: 64, samples: 1, toScreen: HEAD_ON };
const ROOM_BYTES = 32 * 1024 * 1024;

const memory = createMemory();
const [address, out] = [claimPages(memory, ROOM_BYTES), claimPages(memory, ROOM_BYTES)];
export const painter = new DrawingPainter(memory);

export function shape(data, style = { fill: BLACK }) {
  return { kind: 'shape', path: parsePathData(data).path, ...style };
}

/** Packs layers, always at the same address. */
export function load(layers) {
  new Uint8Array(memory.buffer).set(packDrawing({ layers }).bytes, address);
  return address;
}

/** Straight-alpha RGBA. `windows` are `[left, right, y, rows]`: bands of 16 rows, if left out. */
export function paint(layers, options = {}, windows = undefined) {
  const view = { ...DEFAULT_VIEW, ...options, address: load(layers) };
  const { width, height } = view;
  const bands = Array.from({ length: Math.ceil(height / 16) }, (_, at) => [
    0,
    width,
    at * 16,
    Math.min(16, height - at * 16),
  ]);
  const picture = new Uint8Array(memory.buffer, out, width * height * 4).fill(options.blank ?? 0);
  for (const [left, right, y, rows] of windows ?? bands) {
    painter.paint({ ...view, left, right, y, rows, out: out + y * width * 4, strideBytes: width * 4 });
  }
  return picture.slice();
}

export function alphasOf(rgba) {
  return rgba.filter((_, at) => at % 4 === 3);
}

/** In pixels. */
export function areaOf(rgba) {
  return alphasOf(rgba).reduce((sum, alpha) => sum + alpha, 0) / 255;
}

/** For each pixel, the greatest difference in levels between the kernel and the reference, both premultiplied. */
export function differences(layers, options = {}) {
  const rgba = paint(layers, options);
  const expected = [...referenceRows({ layers }, { ...DEFAULT_VIEW, tolerance: 0.002, ...options })].flat();
  return expected.map((color, pixel) => {
    const [red, green, blue, alpha] = rgba.subarray(pixel * 4, pixel * 4 + 4);
    const painted = [(red * alpha) / 255, (green * alpha) / 255, (blue * alpha) / 255, alpha];
    return Math.max(...painted.map((level, channel) => Math.abs(level - color[channel] * 255)));
  });
}

/** The share of pixels that are off by more than 32 levels, in alpha or in a premultiplied colour. */
export function shareOff(actual, expected) {
  const level = (rgba, pixel, channel) => (rgba[pixel + 3] * (channel === 3 ? 255 : rgba[pixel + channel])) / 255;
  let off = 0;
  for (let pixel = 0; pixel < expected.length; pixel += 4) {
    let worst = 0;
    for (let channel = 0; channel < 4; channel++)
      worst = Math.max(worst, Math.abs(level(actual, pixel, channel) - level(expected, pixel, channel)));
    if (worst > 32) off++;
  }
  return off / (expected.length / 4);
}
