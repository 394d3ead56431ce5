// Shows that reading takes time and memory in step with the input, and that the limits refuse quickly.
//
//   npx tsx loadtest/readers.ts [NAME…]
//
// Each file is read in a process of its own, for its CPU time and the growth of its peak resident memory.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { reportOf } from '../protocol/errors.js';
import { DEFAULT_LIMITS as limits } from '../protocol/limits.js';
import { readModel } from '../src/import/read.js';
import { cpuMs, judged, printTable } from './pictures/measure.js';
import { EXCESSIVE, GROWING } from './readers/files.js';

/** Ten times the input may cost this many times as much: arrays grow by doubling, and caches fill. */
const MAX_GROWTH = 15;
const MAX_REFUSAL_MS = 3000;
const MAX_REFUSAL_MB = 300;

interface Cost {
  ms: number;
  megabytes: number;
  outcome: string;
}

/** In the child. A small file of the same kind goes first, so that loading the reader is not counted. */
async function measure(path: string, warmUpPath?: string): Promise<Cost> {
  if (warmUpPath) await readModel([{ name: 'warm-up', bytes: readFileSync(warmUpPath) }], { limits });
  const [startMs, startBytes] = [cpuMs(), process.memoryUsage.rss()];
  const outcome = await readModel([{ name: 'input', bytes: readFileSync(path) }], { limits }).then(
    () => 'read',
    (error) => /\((max\w+)\)$/.exec(error.message)?.[1] ?? reportOf(error).code,
  );
  return { ms: cpuMs() - startMs, megabytes: (peakBytes() - startBytes) / 1e6, outcome };
}

/** Linux keeps getrusage's peak across exec, so there it would be the parent's. */
function peakBytes(): number {
  if (process.platform !== 'linux') return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]);
}

function costOf(...contents: (string | Uint8Array)[]): Cost {
  const folder = mkdtempSync(join(tmpdir(), 'linecast-readers-'));
  try {
    const paths = contents.map((_, at) => join(folder, `${at}`));
    for (const [at, path] of paths.entries()) writeFileSync(path, contents[at]);
    const command = [...process.execArgv, import.meta.filename, '--measure', ...paths];
    return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8', timeout: 300_000 }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function growthRow(name: string, make: (scale: number) => string | Uint8Array): string[] {
  const [small, large] = [1, 10].map((scale) => {
    const content = make(scale);
    return { ...costOf(content, make(0.01)), fileMegabytes: content.length / 1e6 };
  });
  if (large.outcome !== 'read') throw new Error(`${name} was refused: ${large.outcome}`);
  const pair = (key: 'fileMegabytes' | 'ms' | 'megabytes') => `${small[key].toFixed(0)} → ${large[key].toFixed(0)}`;
  const growth = (key: 'ms' | 'megabytes') =>
    judged(`${(large[key] / small[key]).toFixed(1)}×`, large[key] <= MAX_GROWTH * small[key]);
  return [name, pair('fileMegabytes'), pair('ms'), growth('ms'), pair('megabytes'), growth('megabytes')];
}

function refusalRow(name: string, make: () => string | Uint8Array): string[] {
  const { ms, megabytes, outcome } = costOf(make());
  return [
    name,
    judged(outcome, outcome !== 'read' && outcome !== 'internal'),
    judged(ms.toFixed(0), ms <= MAX_REFUSAL_MS),
    judged(megabytes.toFixed(0), megabytes <= MAX_REFUSAL_MB),
  ];
}

const words = process.argv.slice(2);
if (words[0] === '--measure') {
  console.log(JSON.stringify(await measure(words[1], words[2])));
} else {
  const chosen = <T>(table: Record<string, T>) =>
    Object.entries(table).filter(([name]) => words.length === 0 || words.some((word) => name.includes(word)));
  printTable(`Ten times the input (target: at most ${MAX_GROWTH}× the time and the memory)`, [
    ['', 'file MB', 'CPU ms', 'growth', 'peak MB', 'growth'],
    ...chosen(GROWING).map(([name, make]) => growthRow(name, make)),
  ]);
  printTable(`Refusals at the default limits (target: under ${MAX_REFUSAL_MS} ms and ${MAX_REFUSAL_MB} MB)`, [
    ['', 'refused by', 'CPU ms', 'peak MB'],
    ...chosen(EXCESSIVE).map(([name, make]) => refusalRow(name, make)),
  ]);
}
