// Programs and folders that a test or a benchmark starts. `cleanUp` ends them all.
import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const LINECAST = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

const programs: Program[] = [];
const folders: string[] = [];

/** Waits until a check stops throwing. */
export async function eventually<Result>(check: () => Result | Promise<Result>, timeoutMs = 40_000): Promise<Result> {
  for (const deadline = performance.now() + timeoutMs; ; await sleep(25)) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > deadline) throw error;
    }
  }
}

export function tempFolder(): string {
  folders.push(mkdtempSync(join(tmpdir(), 'linecast-test-')));
  return folders[folders.length - 1];
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export class Program {
  readonly child: ChildProcess;
  /** The exit code, or null after a signal. */
  readonly exited: Promise<number | null>;
  stdout = '';
  stderr = '';

  constructor(command: string, parameters: string[], options: SpawnOptions = {}) {
    this.child = spawn(command, parameters, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
    this.child.stdout?.on('data', (data) => {
      this.stdout += data;
    });
    this.child.stderr?.on('data', (data) => {
      this.stderr += data;
    });
    this.exited = once(this.child, 'close').then(([code]) => code);
    programs.push(this);
  }

  /** Waits for a pattern on either output. */
  async printed(pattern: RegExp): Promise<RegExpMatchArray> {
    let ended = false;
    void this.exited.then(() => {
      ended = true;
    });
    const find = () => this.stdout.match(pattern) ?? this.stderr.match(pattern);
    const failure = () => new Error(`${pattern} was not printed:\n${this.stdout}${this.stderr}`);
    await eventually(() => {
      if (!find() && !ended) throw failure();
    }, 120_000);
    return find() ?? Promise.reject(failure());
  }

  kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<number | null> {
    this.child.kill(signal);
    return this.exited;
  }
}

/** Runs the command to its end. */
export async function runLinecast(...parameters: string[]) {
  const program = new Program(process.execPath, [LINECAST, ...parameters]);
  return { code: await program.exited, stdout: program.stdout, stderr: program.stderr };
}

export async function cleanUp(): Promise<void> {
  await Promise.all(programs.splice(0).map((program) => program.kill()));
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}
