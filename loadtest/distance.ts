// The distance transform beside scipy's, on the same masks: time, memory, and growth with the number of voxels.
// Each measurement has a process of its own. Time is processor time; memory is the peak's rise during the transform.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type DistanceAlgorithm, distanceTransform } from '../src/imaging.js';
import { PYTHON } from '../test/support/scipy.js';
import { judged, printTable } from './pictures/measure.js';

const SIDE = 256;
const SPACING = [2.5, 1, 1];
const RUNS = 3;

const SCIPY = `
import json, re, sys, time, numpy, scipy.ndimage
kilobytes = lambda name: int(re.search(name + r':\\s*(\\d+)', open('/proc/self/status').read())[1])
mask = numpy.fromfile(sys.argv[1], numpy.uint8).reshape([int(sys.argv[2])] * 3)
before, start = kilobytes('VmRSS'), time.process_time()
result = scipy.ndimage.distance_transform_edt(mask, sampling=${JSON.stringify(SPACING)})
print(json.dumps({'ms': (time.process_time() - start) * 1000, 'megabytes': (kilobytes('VmHWM') - before) / 1024, 'sum': result.sum()}))`;

interface Result {
  /** Of the first run, which is the only one that scipy gets. */
  ms: number;
  bestMs?: number;
  megabytes: number;
  sum: number;
}

let seed = 1;
function random(): number {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return seed / 2 ** 32;
}

/** The paper's two kinds of picture, and noise. Coordinates run from -1 to 1. */
const MASKS: Record<string, (x: number, y: number, z: number) => boolean> = {
  ball: (x, y, z) => x * x + y * y + z * z < 0.8,
  'random dots': () => random() > 0.001,
  noise: () => random() > 0.5,
};

function writeMask(path: string, name: string, side: number): void {
  const along = (index: number) => (2 * (Math.floor(index) % side)) / side - 1;
  const isSet = MASKS[name];
  writeFileSync(
    path,
    new Uint8Array(side ** 3).map((_, at) => Number(isSet(along(at), along(at / side), along(at / side / side)))),
  );
}

function kilobytes(name: string): number {
  return Number(new RegExp(`${name}:\\s*(\\d+)`).exec(readFileSync('/proc/self/status', 'utf8'))?.[1]);
}

function measureHere(path: string, side: number, algorithm: DistanceAlgorithm): Result {
  const mask = { data: readFileSync(path), shape: [side, side, side], spacing: SPACING };
  const before = kilobytes('VmRSS');
  const [first, ...others] = Array.from({ length: RUNS }, () => {
    const start = process.cpuUsage();
    const { data } = distanceTransform(mask, { algorithm });
    const { user, system } = process.cpuUsage(start);
    const megabytes = (kilobytes('VmHWM') - before) / 1024;
    return { ms: (user + system) / 1000, megabytes, sum: data.reduce((a, b) => a + b, 0) };
  });
  return { ...first, bestMs: Math.min(first.ms, ...others.map(({ ms }) => ms)) };
}

function compare(path: string): void {
  const run = (program: string, ...rest: string[]): Result => JSON.parse(`${execFileSync(program, rest)}`);
  const ours = (side: number, algorithm = 'auto') =>
    run(process.execPath, ...process.execArgv, fileURLToPath(import.meta.url), path, `${side}`, algorithm);
  const rows = [['mask', 'scipy ms', 'ours ms', 'speed (≥ 5×)', 'scipy MB', 'ours MB', 'memory (≤ 0.25×)']];
  const byAlgorithm = [['mask', 'basic', 'fast', 'envelope', 'auto']];
  for (const name of Object.keys(MASKS)) {
    writeMask(path, name, SIDE);
    const [peer, own] = [run(PYTHON, '-c', SCIPY, path, `${SIDE}`), ours(SIDE)];
    if (Math.abs(own.sum / peer.sum - 1) > 1e-6) throw new Error(`The distances differ from scipy's for ${name}`);
    const [speed, memory] = [peer.ms / own.ms, own.megabytes / peer.megabytes];
    const whole = (...values: number[]) => values.map((value) => value.toFixed(0));
    rows.push([
      name,
      ...whole(peer.ms, own.ms),
      judged(`${speed.toFixed(1)}×`, speed >= 5),
      ...whole(peer.megabytes, own.megabytes),
      judged(`${memory.toFixed(2)}×`, memory <= 0.25),
    ]);
    if (process.argv.includes('--algorithms')) {
      byAlgorithm.push([name, ...whole(...['basic', 'fast', 'envelope'].map((it) => ours(SIDE, it).ms), own.ms)]);
    }
  }
  printTable(`Distance transform of ${SIDE}³ voxels, spaced ${SPACING.join(', ')}`, rows);
  if (byAlgorithm.length > 1) printTable('Milliseconds by algorithm', byAlgorithm);

  // A smaller map would fit in the cache, and in pages that the allocator has kept.
  const sides = [208, 288, 416];
  const perVoxel = sides.map((side) => {
    writeMask(path, 'ball', side);
    return ((ours(side).bestMs ?? Number.NaN) * 1e6) / side ** 3;
  });
  const growth = sides.map((side, index) => {
    const ratio = perVoxel[index] / perVoxel[0];
    return [`${side}³`, perVoxel[index].toFixed(1), judged(`${ratio.toFixed(2)}×`, ratio <= 1.5)];
  });
  printTable('Growth, on a ball', [['voxels', 'ns a voxel', 'to the first (≤ 1.5×)'], ...growth]);
}

const [maskPath, side, algorithm] = process.argv.slice(2);
if (algorithm) console.log(JSON.stringify(measureHere(maskPath, Number(side), algorithm as DistanceAlgorithm)));
else {
  const folder = mkdtempSync(join(tmpdir(), 'linecast-distance-'));
  try {
    compare(join(folder, 'mask'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
