// Draws the tiger and the countries, antialiased and on one thread, beside resvg and Skia; then close up.
// Usage: LINECAST_TEST_DATA=… npx tsx loadtest/outlines.ts [--side 4096] [--runs 5]
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { mat4 } from 'gl-matrix';
import { DEFAULT_LIMITS } from '../protocol/limits.js';
import { type Affine, applyAffine, composeAffine, IDENTITY } from '../src/geometry/affine.js';
import { curvesOf, pointOn } from '../src/geometry/curves.js';
import { identity } from '../src/geometry/matrix.js';
import type { Vec2 } from '../src/geometry/types.js';
import { readModel } from '../src/import/read.js';
import { Renderer } from '../src/render/renderer.js';
import type { Band, RenderView } from '../src/render/view.js';
import type { Drawing, Layer } from '../src/scene/drawing/drawing.js';
import { packDrawing } from '../src/scene/drawing/pack.js';
import { packScene } from '../src/scene/pack/scene.js';
import { claimPages, createMemory } from '../src/wasm/kernel.js';
import { flatShapes, resvgPeer, skiaPeer } from './peer/flat-shapes.js';

const FILES = ['svg/tiger.svg', 'geojson/ne_50m_admin_0_countries.geojson'];
const BACKGROUND = 'ffffff';
const ZOOM = 1000;
/** The close view that counts is the slowest of this many, each centred on an outline. */
const CLOSE_VIEWS = 8;

const { values } = parseArgs({
  options: { side: { type: 'string', default: '4096' }, runs: { type: 'string', default: '5' } },
});
const [side, runs] = [Number(values.side), Number(values.runs)];

function bestMs(draw: () => unknown): number {
  const times = Array.from({ length: runs }, () => {
    const start = performance.now();
    draw();
    return performance.now() - start;
  });
  return Math.min(...times);
}

/** A point on the outline of each shape. */
function landmarks(layers: Layer[], parent: Affine = IDENTITY): Vec2[] {
  return layers.flatMap((layer) => {
    const map = composeAffine(parent, layer.transform);
    if (layer.kind === 'group') return landmarks(layer.layers, map);
    const [curve] = layer.kind === 'shape' && layer.path.length > 0 ? curvesOf(layer.path[0]) : [];
    return curve ? [applyAffine(map, ...pointOn(curve, 0.5))] : [];
  });
}

/** Returns a function that renders a square of the drawing's plane. */
function stage(drawing: Drawing) {
  const memory = createMemory();
  const store = (bytes: Uint8Array) => {
    const address = claimPages(memory, bytes.length);
    new Uint8Array(memory.buffer).set(bytes, address);
    return address;
  };
  const { bytes, bounds } = packDrawing(drawing);
  const placements = [{ address: store(bytes), bounds, matrix: identity() }];
  const scene = { address: store(packScene({ placements, lights: [], textureAt: () => undefined })) };
  const renderer = new Renderer(memory);
  let frame = 0;
  return ([x, y]: Vec2, span: number, onBand?: (band: Band) => void): void => {
    // A thousandth of a pixel makes each frame a new view, of which nothing is cached.
    const eyeX = x + (++frame * span) / side / 1000;
    const viewMatrix = mat4.lookAt(identity(), [eyeX, y, span], [eyeX, y, 0], [0, 1, 0]) as number[];
    const projectionMatrix = mat4.ortho(identity(), -span / 2, span / 2, -span / 2, span / 2, 0, 2 * span) as number[];
    const view: RenderView = {
      width: side,
      height: side,
      eyes: [{ viewMatrix, projectionMatrix }],
      shading: 'lit',
      background: BACKGROUND,
      visibility: 'sbuffer',
      antialias: '4x',
      shadows: 'none',
    };
    for (const band of renderer.renderRows(scene, view, 0, side)) onBand?.(band);
  };
}

/** Pixels of a band that are more than 32 levels from those of a whole picture. */
function pixelsOff({ y, rows, strideBytes, rgba }: Band, picture: ArrayLike<number>): number {
  let off = 0;
  for (let row = 0; row < rows; row++) {
    for (let at = 0; at < side * 4; at += 4) {
      const gap = (channel: number) =>
        Math.abs(rgba[row * strideBytes + at + channel] - picture[(y + row) * side * 4 + at + channel]);
      if (Math.max(gap(0), gap(1), gap(2)) > 32) off++;
    }
  }
  return off;
}

async function measure(file: string) {
  const bytes = readFileSync(join(process.env.LINECAST_TEST_DATA ?? '', file));
  const [part] = (await readModel([{ name: basename(file), bytes }], { limits: DEFAULT_LIMITS })).parts;
  if (part.kind !== 'drawing') throw new Error(`${file} is not a drawing`);
  const { min, max } = packDrawing(part.drawing).bounds;
  const center: Vec2 = [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2];
  const span = Math.max(max[0] - min[0], max[1] - min[1]);
  const render = stage(part.drawing);

  const scale = side / span;
  const shapes = flatShapes(part.drawing.layers, [
    scale,
    0,
    0,
    -scale,
    side / 2 - scale * center[0],
    side / 2 + scale * center[1],
  ]);
  const [resvg, skia] = [resvgPeer, skiaPeer].map((peer) => peer(shapes, side, BACKGROUND));
  const picture = resvg()();
  let off = 0;
  render(center, span, (band) => {
    off += pixelsOff(band, picture);
  });

  const [linecastMs, resvgMs, skiaMs] = [() => render(center, span), resvg, skia].map(bestMs);
  const spots = landmarks(part.drawing.layers).filter((_, at, all) => at % Math.ceil(all.length / CLOSE_VIEWS) === 0);
  const closeMs = Math.max(...spots.map((spot) => bestMs(() => render(spot, span / ZOOM))));
  return {
    'Linecast, ms': linecastMs,
    'resvg, ms': resvgMs,
    'Skia, ms': skiaMs,
    [`Linecast at ${ZOOM}× zoom, ms`]: closeMs,
    'resvg ÷ Linecast (target ≥ 1)': resvgMs / linecastMs,
    'Skia ÷ Linecast': skiaMs / linecastMs,
    'Zoomed ÷ full view (target ≤ 1)': closeMs / linecastMs,
    'Pixels unlike resvg’s, %': (100 * off) / side ** 2,
  };
}

const table: Record<string, Record<string, number>> = {};
for (const file of FILES) {
  for (const [row, value] of Object.entries(await measure(file))) {
    table[row] = { ...table[row], [basename(file)]: Number(value.toPrecision(3)) };
  }
}
console.log(`${side}×${side}, antialiased, one thread, best of ${runs}`);
console.table(table);
