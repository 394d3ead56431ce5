// Linecast beside Mesa llvmpipe with libjpeg-turbo: 1920x1080, lit, JPEG quality 80, timed at a WebSocket client.
//
//   LINECAST_TEST_DATA=DIR npm run bench -- [SECTION…] [VIEW…]
//
// The sections are those of SECTIONS below, or `all`; the first runs by default. It needs Linux, as the peer does.
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { FIELD_POSE, TRIANGLES_EACH, writeFields } from './frames/field.js';
import { median, Served } from './frames/served.js';
import { buildPeer, type Pose, runPeer } from './peer/mesa.js';

type View = Pose & { file: string };

const VIEWS: Record<string, View> = JSON.parse(readFileSync(new URL('peer/views.json', import.meta.url), 'utf8'));
const SECTIONS: Record<string, () => Promise<void>> = { frames, startup, scaling, walk, memory };
/** The two sides take turns, so that a spell in which the machine is slow falls on both. */
const ROUNDS = 5;
const PEER_FRAMES = 5;
const FRAMES = 15;
const SHORT_TURNS = 15;
const SHORT_FRAMES = 7;
const WALK_STOPS = 5;
/** These are walked through, turning; the others are walked around. */
const INTERIORS = ['sponza', 'corridor'];

const words = process.argv.slice(2);
const named = Object.entries(VIEWS).filter(([name]) => words.includes(name));
const views = named.length > 0 ? named : Object.entries(VIEWS);

const dataPath = (file: string) => join(process.env.LINECAST_TEST_DATA ?? '', file);
const geometricMean = (values: number[]) => values.reduce((product, value) => product * value) ** (1 / values.length);

function row(label: string, ours: string, other: string, result = '', target = ''): void {
  console.log(`${label.padEnd(38)}${ours.padStart(12)}${other.padStart(12)}${result.padStart(10)}   ${target}`);
}

function heading(title: string, ours: string, other: string, result: string): void {
  console.log();
  row(title, ours, other, result, 'target');
}

const ms = (value: number) => `${value.toFixed(value < 100 ? 1 : 0)} ms`;
const mib = (value: number) => `${value.toFixed(0)} MiB`;
const verdict = (target: string, isMet: boolean) => `${target.padEnd(10)}${isMet ? 'met' : 'MISSED'}`;
const atLeast = (value: number, least: number) => [value.toFixed(2), verdict(`>= ${least}`, value >= least)];
const atMost = (value: number, most: number) => [value.toFixed(2), verdict(`<= ${most}`, value <= most)];

/** One turn for the peer and one for a server, on the same number of threads. */
async function turn(served: Served, workers: number, { file, ...pose }: View) {
  const peer = await runPeer(dataPath(file), pose, workers, PEER_FRAMES);
  const ours = await served.time(pose, FRAMES);
  return { ...ours, peakMiB: served.memoryMiB('VmHWM'), peerMs: peer.frameMs, peerMiB: peer.peakMiB };
}

/** The ratio of two servers' frame times, which are taken in short turns. */
async function frameRatio(slower: Served, faster: Served, pose: Pose): Promise<[number, number, number]> {
  const pairs: number[][] = [];
  while (pairs.length < SHORT_TURNS) {
    pairs.push([(await slower.time(pose, SHORT_FRAMES)).frameMs, (await faster.time(pose, SHORT_FRAMES)).frameMs]);
  }
  return [median(pairs.map(([a]) => a)), median(pairs.map(([, b]) => b)), median(pairs.map(([a, b]) => a / b))];
}

/** Prints a server's figures beside the peer's, and returns how many times faster it is. */
async function compareWithPeer(served: Served, workers: number, view: View): Promise<number> {
  const turns: Awaited<ReturnType<typeof turn>>[] = [];
  while (turns.length < ROUNDS) turns.push(await turn(served, workers, view));
  const medianOf = (name: keyof (typeof turns)[0]) => median(turns.map((it) => it[name]));
  const [frameMs, firstBandMs, peerMs] = [medianOf('frameMs'), medianOf('firstBandMs'), medianOf('peerMs')];
  const [peakMiB, peerMiB] = [turns[ROUNDS - 1].peakMiB, medianOf('peerMiB')];
  row(
    `  frame, ${workers === 1 ? '1 thread' : '2 threads'}`,
    ms(frameMs),
    ms(peerMs),
    ...atLeast(peerMs / frameMs, 1.5),
  );
  row("    first band against the peer's frame", ms(firstBandMs), '', ...atLeast(peerMs / firstBandMs, 25));
  row('    peak memory', mib(peakMiB), mib(peerMiB), ...atMost(peakMiB / peerMiB, 1));
  return peerMs / frameMs;
}

/** Whole frames, the first band and peak memory, on one thread and on two. */
async function frames(): Promise<void> {
  const speedUps: number[][] = [[], []];
  for (const [name, view] of views) {
    const { file, ...pose } = view;
    heading(name, 'Linecast', 'peer', 'ratio');
    await Served.with(dataPath(file), 1, async (one) => {
      speedUps[0].push(await compareWithPeer(one, 1, view));
      await Served.with(dataPath(file), 2, async (two) => {
        speedUps[1].push(await compareWithPeer(two, 2, view));
        row('  two workers against one', '', '', ...atLeast((await frameRatio(one, two, pose))[2], 1.7));
      });
    });
  }
  heading('geometric mean', '', '', 'ratio');
  row('  frame, 1 thread', '', '', ...atLeast(geometricMean(speedUps[0]), 2.5));
  row('  frame, 2 threads', '', '', ...atLeast(geometricMean(speedUps[1]), 2.5));
}

/** From `linecast serve` to the end of the first frame, beside the peer's whole run of one frame. */
async function startup(): Promise<void> {
  const { file, ...pose } = VIEWS.sponza;
  const [ours, peer]: number[][] = [[], []];
  for (let round = 0; round < 5; round++) {
    peer.push((await runPeer(dataPath(file), pose, 2, 1)).runMs);
    ours.push(await Served.with(dataPath(file), 2, (served) => served.firstPicture(pose)));
  }
  heading('start to first picture', 'Linecast', 'peer', 'ratio');
  row('  sponza, 2 threads', ms(median(ours)), ms(median(peer)), ...atMost(median(ours) / median(peer), 1));
}

/** What more triangles cost, when they are smaller and when they are hidden. */
async function scaling(): Promise<void> {
  const compare = async (label: string, larger: string, smaller: string, { eye, target }: Pose) => {
    const [more, fewer, ratio] = await Served.with(larger, 1, (slower) =>
      Served.with(smaller, 1, (faster) => frameRatio(slower, faster, { eye, target })),
    );
    row(label, ms(more), ms(fewer), ...atMost(ratio, 2));
  };
  heading('triangles, 1 thread', 'more', 'fewer', 'ratio');
  await compare(
    '  dragon, 871k and 203k',
    dataPath('ply/dragon_vrip.ply.gz'),
    dataPath(VIEWS.dragon.file),
    VIEWS.dragon,
  );
  const folder = mkdtempSync(join(tmpdir(), 'linecast-bench-'));
  try {
    const { whole, part, count, visible } = await writeFields(folder);
    const millions = (boulders: number) => `${((boulders * TRIANGLES_EACH) / 1e6).toFixed(1)}M`;
    await compare(`  field, ${millions(count)} and its visible ${millions(visible)}`, whole, part, FIELD_POSE);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function stopOnWalk(name: string, { eye, target }: Pose, share: number): Pose {
  const [x, y, z] = target.map((value, axis) => value - eye[axis]);
  const [sine, cosine] = [Math.sin(2 * Math.PI * share), Math.cos(2 * Math.PI * share)];
  const gaze = [x * cosine + z * sine, y, z * cosine - x * sine];
  if (!INTERIORS.includes(name)) return { eye: target.map((value, axis) => value - gaze[axis]), target };
  const here = [eye[0] + x * share * 0.8, eye[1], eye[2] + z * share * 0.8];
  return { eye: here, target: here.map((value, axis) => value + gaze[axis]) };
}

/** Other cameras in the same scenes. */
async function walk(): Promise<void> {
  const speedUps: number[] = [];
  heading('walk, 1 thread', 'Linecast', 'peer', 'ratio');
  for (const [name, { file, ...pose }] of views) {
    await Served.with(dataPath(file), 1, async (served) => {
      for (let stop = 1; stop <= WALK_STOPS; stop++) {
        const here = stopOnWalk(name, pose, stop / (WALK_STOPS + 1));
        const { frameMs } = await served.time(here, 9);
        const peer = await runPeer(dataPath(file), here, 1, 5);
        row(`  ${name}, stop ${stop}`, ms(frameMs), ms(peer.frameMs), ...atLeast(peer.frameMs / frameMs, 1.5));
        speedUps.push(peer.frameMs / frameMs);
      }
    });
  }
  row('  geometric mean', '', '', ...atLeast(geometricMean(speedUps), 2.5));
}

/** The server's memory while it draws ever larger pictures of the dragon. */
async function memory(): Promise<void> {
  const { file, eye, target } = VIEWS.dragon;
  heading('memory, 2 threads', 'this size', '1920x1080', 'more MB');
  for (const extension of ['jpg', 'png']) {
    await Served.with(dataPath(file), 2, async (served) => {
      const peakAt = (size: string) => served.peakDuring(`image.${extension}?size=${size}&eye=${eye}&target=${target}`);
      // The loader's thread ends after a rest, and its memory would hide any growth.
      await sleep(4000);
      for (let round = 0; round < 5; round++) await peakAt('1920x1080');
      const base = await peakAt('1920x1080');
      for (const [size, most] of Object.entries({ '1920x10800': 10, '10000x10000': 64 })) {
        const peak = await peakAt(size);
        row(`  ${size}, ${extension}`, mib(peak), mib(base), ...atMost((peak - base) * 1.048576, most));
      }
    });
  }
}

const unknown = words.filter((word) => !(word in SECTIONS || word in VIEWS || word === 'all'));
if (unknown.length > 0) {
  console.error(`Unknown: ${unknown}. Sections: ${Object.keys(SECTIONS)},all. Views: ${Object.keys(VIEWS)}.`);
  process.exit(2);
}
if (!existsSync(dataPath(VIEWS.dragon.file))) {
  console.error('Set LINECAST_TEST_DATA to the folder that holds the models named in loadtest/peer/views.json.');
  process.exit(2);
}
await buildPeer();
const chosen = Object.keys(SECTIONS).filter((name) => words.includes(name) || words.includes('all'));
for (const name of chosen.length > 0 ? chosen : ['frames']) await SECTIONS[name]();
