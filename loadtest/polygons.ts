// Tables 3 to 5 of Barkan and Gordon: 1,000 polygons of n vertices and c critical points, unlit, on one thread.
//
//   npm run build && npx tsx loadtest/polygons.ts [--full] [--across PIXELS]
//
// --full takes n from 100 to 1,000 in steps of 100, and --across sets the polygons' mean width. Every side draws the
// same views, each one new, and ends with finished pixels, ours a band at a time; nothing is encoded.
// The peer needs Debian or Ubuntu.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { mat4 } from 'gl-matrix';
import { srgbToLinear } from '../src/geometry/color.js';
import { identity } from '../src/geometry/matrix.js';
import { findCriticalPoints } from '../src/scan/critical-points.js';
import { meshPart, pixelView, Stage, shareDiffering } from '../test/support/stage.js';
import { cpuMs, judged, printTable } from './pictures/measure.js';
import { HEIGHT, POLYGON_COUNT, type Polygon, SHAPES, scatter, WIDTH } from './polygons/sets.js';

const PEER = fileURLToPath(new URL('peer/polygon-peer', import.meta.url));
/** The most of GLU's and llvmpipe's time that we may take at 1,000 vertices. */
const TARGETS: Record<string, number> = { 'c = 1-5': 0.1, 'c = n/2': 1 };
/** The sides round vertices differently, which moves some pixels on edges. */
const MOST_DIFFERING = 0.005;

/** The camera pans and zooms. Turning it would change the number of critical points. */
const viewAt = (frame: number) => ({ left: frame * 3.37, top: frame * -2.21, zoom: 1 + frame * 0.003 });
const VIEWS = [1, 2].map(viewAt);
const WARM_UP_VIEWS = [3, 4, 5].map(viewAt);

interface Result {
  /** The quickest frame. */
  ms: number;
  /** The last frame. */
  rgba: Uint8Array;
}

function runLinecast(polygons: Polygon[]): Result {
  const stage = new Stage();
  const scene = stage.load(
    polygons.map(({ points, color }) =>
      meshPart(
        { topology: 'polygons', positions: points, ringSizes: Uint32Array.of(points.length / 3) },
        { color: [...color.map((byte) => srgbToLinear(byte / 255)), 1] },
      ),
    ),
  );
  const views = [...WARM_UP_VIEWS, ...VIEWS].map(({ left, top, zoom }) => {
    const projectionMatrix = mat4.ortho(identity(), left, left + WIDTH / zoom, top + HEIGHT / zoom, top, -1024, 1024);
    return pixelView(WIDTH, HEIGHT, { eyes: [{ viewMatrix: identity(), projectionMatrix }] });
  });
  const times = views.map((view) => {
    const start = cpuMs();
    Array.from(stage.renderer.renderRows(scene, view, 0, HEIGHT));
    return cpuMs() - start;
  });
  return { rgba: stage.draw(scene, views[views.length - 1]), ms: Math.min(...times.slice(-VIEWS.length)) };
}

function runPeer(method: string, polygons: Polygon[], isConvex: boolean): Result {
  const head = Float32Array.from([
    ...[WIDTH, HEIGHT, VIEWS.length, polygons.length, polygons[0].points.length / 3, Number(isConvex)],
    ...VIEWS.flatMap(({ left, top, zoom }) => [left, top, zoom]),
    ...polygons.flatMap(({ color, slope }) => [...color, ...slope]),
  ]);
  const input = Buffer.concat([head, ...polygons.map(({ points }) => points)].map(({ buffer }) => Buffer.from(buffer)));
  const output = execFileSync(PEER, [method], { input, maxBuffer: Infinity });
  const pictureBytes = WIDTH * HEIGHT * 4;
  const times = VIEWS.map((_, frame) => output.readFloatLE(pictureBytes + frame * 4));
  return { rgba: output.subarray(0, pictureBytes), ms: Math.min(...times) };
}

function rangeOfCriticalPoints(polygons: Polygon[]): string {
  const counts = polygons.map(({ points }) => findCriticalPoints(points.filter((_, at) => at % 3 < 2)).length);
  return [...new Set([Math.min(...counts), Math.max(...counts)])].join('-');
}

function measure(name: keyof typeof SHAPES, vertices: number, across: number): (string | number)[] {
  const polygons = scatter(SHAPES[name], vertices, across);
  const ours = runLinecast(polygons);
  const isConvex = name === 'convex';
  const glu = runPeer('glu', polygons, isConvex);
  const peers = [
    glu,
    isConvex ? glu : runPeer('tessellated', polygons, false),
    runPeer('edge-table', polygons, isConvex),
  ];
  const differing = Math.max(...peers.map(({ rgba }) => shareDiffering(ours.rgba, rgba)));
  if (differing > MOST_DIFFERING) process.exitCode = 1;
  const target = vertices === 1000 ? TARGETS[name] : undefined;
  return [
    vertices,
    rangeOfCriticalPoints(polygons),
    ours.ms.toFixed(1),
    ...peers.flatMap(({ ms }) => [ms.toFixed(0), (ours.ms / ms).toFixed(3)]),
    `${(differing * 100).toFixed(3)}%${differing > MOST_DIFFERING ? ' WRONG' : ''}`,
    target ? judged(`<= ${target}`, ours.ms / glu.ms <= target) : '',
  ];
}

const { values: flags } = parseArgs({
  options: { full: { type: 'boolean' }, across: { type: 'string', default: '200' } },
});
const across = Number(flags.across);
if (!(across >= 1 && across <= HEIGHT)) throw new Error(`--across takes 1 to ${HEIGHT} pixels`);
const vertexCounts = flags.full ? Array.from({ length: 10 }, (_, step) => (step + 1) * 100) : [100, 1000];

console.log(`${POLYGON_COUNT} polygons about ${across} pixels across, in ${WIDTH}x${HEIGHT}. CPU ms a frame, and ours over theirs.
  Linecast     the product's S-buffer, in WebAssembly SIMD; it skips polygons where they are hidden
  GLU          GLU's tessellator (C) and llvmpipe (C, and SIMD code from LLVM); convex polygons need no GLU
  beforehand   llvmpipe alone, with the tessellation not timed
  edge table   a plain edge-table scan into a Z-buffer, in C++`);
for (const name of Object.keys(SHAPES) as (keyof typeof SHAPES)[]) {
  printTable(name, [
    ['n', 'c', 'Linecast', 'GLU', 'ratio', 'beforehand', 'ratio', 'edge table', 'ratio', 'pixels differ', 'target'],
    ...vertexCounts.map((vertices) => measure(name, vertices, across)),
  ]);
}
