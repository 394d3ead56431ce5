// The long fuzzer: npm run fuzz -- [--target NAME] [--seed N] [--cases N] [--no-draw]
// Each target runs in a child process, so that a hang or a runaway allocation is caught and named by its seed.
import { fork } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { hasData } from '../support/needs.js';
import { inputOf, runCase } from './cases.js';
import { Easel } from './easel.js';
import { TARGETS } from './targets.js';

const CASE_SECONDS = 30;
const MAX_RESIDENT_BYTES = 1 << 30;
const MAX_FAULTS = 5;

type Report = { seed: number; outcome: 'started' | 'accepted' | 'refused' | 'fault'; detail?: string };

const { values: flags } = parseArgs({
  options: {
    target: { type: 'string' },
    seed: { type: 'string', default: '1' },
    cases: { type: 'string', default: '2000' },
    'no-draw': { type: 'boolean', default: false },
  },
});

async function work(name: string): Promise<void> {
  const report = (message: Report) => new Promise((resolve) => process.send(message, resolve));
  const [seeds, easel] = [await TARGETS[name].seeds(), flags['no-draw'] ? undefined : new Easel()];
  for (let seed = Number(flags.seed); seed < Number(flags.seed) + Number(flags.cases); seed++) {
    await report({ seed, outcome: 'started' });
    await runCase(TARGETS[name], inputOf(seeds, seed), easel).then(
      (outcome) => report({ seed, outcome }),
      (error) => report({ seed, outcome: 'fault', detail: error.stack ?? String(error) }),
    );
    if (process.memoryUsage.rss() > MAX_RESIDENT_BYTES) throw new Error('Over 1 GiB of memory is in use');
  }
  await easel?.close();
  process.disconnect();
}

async function supervise(name: string) {
  const seeds = await TARGETS[name].seeds();
  const totals = { accepted: 0, refused: 0, faults: 0 };
  let current = Number(flags.seed);
  const fail = (detail: string) => {
    if (++totals.faults > MAX_FAULTS) return;
    const folder = mkdtempSync(join(tmpdir(), `linecast-fuzz-${name}-${current}-`));
    for (const file of inputOf(seeds, current)) writeFileSync(join(folder, file.name), file.bytes);
    console.error(`--target ${name} --seed ${current} --cases 1 (input in ${folder})\n  ${detail}`);
  };
  const child = fork(import.meta.filename, [...process.argv.slice(2), '--target', name], {
    env: { ...process.env, LINECAST_FUZZ_CHILD: '1' },
  });
  const watchdog = setTimeout(() => child.kill('SIGKILL'), CASE_SECONDS * 1000);
  child.on('message', ({ seed, outcome, detail }: Report) => {
    current = seed;
    watchdog.refresh();
    if (outcome === 'fault') fail(detail);
    else if (outcome !== 'started') totals[outcome]++;
  });
  const code = await new Promise((resolve) => child.on('exit', resolve));
  clearTimeout(watchdog);
  if (code !== 0) fail(child.killed ? `No answer in ${CASE_SECONDS} s` : 'The process crashed');
  return totals;
}

if (flags.target !== undefined && !Object.hasOwn(TARGETS, flags.target)) {
  console.error(`--target is one of ${Object.keys(TARGETS).join(', ')}`);
  process.exitCode = 2;
} else if (process.env.LINECAST_FUZZ_CHILD) {
  await work(flags.target);
} else {
  for (const name of flags.target ? [flags.target] : Object.keys(TARGETS)) {
    if (TARGETS[name].needsData && !hasData()) continue;
    const { accepted, refused, faults } = await supervise(name);
    console.log(`${name.padEnd(8)} ${accepted} accepted, ${refused} refused, ${faults} faults`);
    if (faults > 0) process.exitCode = 1;
  }
}
