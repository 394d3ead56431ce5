// Scenes and sinks for the engine's tests.
import { createHash } from 'node:crypto';
import { PNG } from 'pngjs';
import { LinecastError } from '../../protocol/errors.js';

export const moveBy = (x, y, z) => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, z, 1];

export function square(id, color, fields = {}) {
  const rings = [
    [
      [-1, -1, 0],
      [1, -1, 0],
      [1, 1, 0],
      [-1, 1, 0],
    ],
  ];
  return { id, type: 'polygon', rings, material: { color, unlit: true }, ...fields };
}

/** A coloured, rippled sheet, so that no two bands are alike. */
export function ripples(id, side = 40) {
  const at = (index) => [(index % side) / side - 0.5, Math.floor(index / side) / side - 0.5];
  const indices = [...Array(side * side).keys()];
  return {
    id,
    type: 'mesh',
    smooth: true,
    positions: indices.map(at).map(([x, y]) => [8 * x, 8 * y, 0.3 * Math.sin(20 * x * y + 9 * y)]),
    colors: indices.map((index) => ((index * 2654435761) % 0x1000000).toString(16).padStart(6, '0')),
    faces: indices
      .filter((i) => i % side < side - 1 && i < side * (side - 1))
      .map((i) => [i, i + 1, i + side + 1, i + side]),
  };
}

export const documentOf = (...objects) => ({ format: 1, background: '000000', objects });

/** Looks down -z from where a `square` fills the middle half of a square picture. */
export const FRONT = { eye: [0, 0, 2], target: [0, 0, 0], fov: 90, size: [64, 64], codec: 'raw' };

export function pngOf(width, height, colorAt) {
  const png = new PNG({ width, height });
  for (let at = 0; at < width * height; at++) png.data.set(colorAt(at % width, Math.floor(at / width)), at * 4);
  return PNG.sync.write(png);
}

export class Assets {
  files = new Map();
  reads = 0;

  add(bytes) {
    const hash = createHash('sha256').update(bytes).digest('hex');
    this.files.set(hash, Buffer.from(bytes));
    return hash;
  }

  readAsset = async (hash) => {
    this.reads++;
    if (!this.files.has(hash)) throw new LinecastError('not_found', `There is no asset ${hash}`);
    return new Uint8Array(this.files.get(hash));
  };
}

export async function pictureOf(revision, view) {
  const pieces = [];
  for await (const piece of revision.renderPicture(view)) pieces.push(piece);
  return Buffer.concat(pieces);
}

export const colorAt = (rgba, width, x, y) => rgba.toString('hex', (y * width + x) * 4, (y * width + x) * 4 + 3);

/** Takes `limit` bytes, and then more as the test raises it. */
export class Sink {
  bands = [];
  bytes = 0;
  onWrite = () => {};

  constructor(limit = Infinity) {
    this.limit = limit;
    this.ended = new Promise((resolve, reject) => Object.assign(this, { end: resolve, fail: reject }));
  }

  room() {
    return this.limit - this.bytes;
  }

  write(bands) {
    this.bands.push(...bands);
    for (const { payload } of bands) this.bytes += payload?.length ?? 0;
    this.onWrite();
  }

  async payloads() {
    await this.ended;
    return Buffer.concat(this.bands.flatMap(({ payload }) => payload ?? []));
  }
}

export function draw(frame, options = { codec: 'raw' }, sink = new Sink()) {
  return Object.assign(sink, { output: frame.addOutput(options, sink) });
}
