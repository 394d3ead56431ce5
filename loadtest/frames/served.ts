// A real `linecast serve` in a child process, and a bare WebSocket client that times its frames.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { WebSocket } from 'ws';
import { builtFile } from '../../src/wasm/kernel.js';
import type { Pose } from '../peer/mesa.js';

const VIEW = { size: [1920, 1080], codec: 'jpeg', quality: 80, refine: false, delta: false };
/** Until then V8 is still compiling, on cores that would be drawing. The peer also draws before it is timed. */
const WARM_UP_MS = 2500;
const TIMEOUT_MS = 60_000;

export interface Timing {
  firstBandMs: number;
  frameMs: number;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** A little off the pose, and elsewhere in each frame, so that nothing can be reused and the work is the same. */
export function wobble({ eye, target }: Pose, frame: number): Pose {
  const reach = 0.002 * Math.hypot(...eye.map((value, axis) => value - target[axis]));
  return { eye: eye.map((value, axis) => value + reach * Math.sin(frame * 0.7 + axis * 2)), target };
}

export class Served {
  readonly #child: ChildProcess;
  readonly #startedAt = performance.now();
  #url = '';
  #socket?: WebSocket;
  #warmAt?: number;
  #seq = 0;
  #receivedBytes = 0;
  #isAckDue = false;

  private constructor(file: string, workers: number) {
    const command = [
      fileURLToPath(builtFile('src/cli/main.js')),
      'serve',
      file,
      '--port',
      '0',
      '--log-level',
      'error',
      '--workers',
      `${workers}`,
    ];
    // With this set, Node parses every root certificate as it starts, though nothing here uses one.
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
    this.#child = spawn(process.execPath, command, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  }

  /** Serves a file for as long as `use` takes. */
  static async with<Result>(file: string, workers: number, use: (served: Served) => Promise<Result>): Promise<Result> {
    const served = new Served(file, workers);
    const exit = once(served.#child, 'exit');
    const failure = exit.then(() => Promise.reject(new Error(`The server for ${file} has ended`)));
    try {
      return await Promise.race([served.#connect().then(() => use(served)), failure]);
    } finally {
      served.#socket?.terminate();
      served.#child.kill();
      await exit;
    }
  }

  /** `VmHWM` is the peak since the start, and `VmRSS` the present. */
  memoryMiB(field: 'VmHWM' | 'VmRSS'): number {
    const status = readFileSync(`/proc/${this.#child.pid}/status`, 'utf8');
    return Number(status.match(new RegExp(`${field}:\\s+(\\d+)`))?.[1]) / 1024;
  }

  /** Milliseconds from starting the process to the end of a first frame. */
  async firstPicture(pose: Pose): Promise<number> {
    await this.#frame(pose);
    return performance.now() - this.#startedAt;
  }

  /** Medians over frames that are asked for one after another. */
  async time(pose: Pose, frames: number): Promise<Timing> {
    this.#warmAt ??= performance.now() + WARM_UP_MS;
    while (performance.now() < this.#warmAt) await this.#frame(wobble(pose, this.#seq));
    const timings: Timing[] = [];
    while (timings.length < frames) timings.push(await this.#frame(wobble(pose, this.#seq)));
    const medianOf = (name: keyof Timing) => median(timings.map((timing) => timing[name]));
    return { firstBandMs: medianOf('firstBandMs'), frameMs: medianOf('frameMs') };
  }

  /** The most memory in use while one picture is fetched. Sampled, as the peak of loading would hide it. */
  async peakDuring(route: string): Promise<number> {
    let peak = this.memoryMiB('VmRSS');
    const sample = () => {
      peak = Math.max(peak, this.memoryMiB('VmRSS'));
    };
    const sampler = setInterval(sample, 5);
    try {
      const response = await fetch(`${this.#url}/${route}`);
      if (!response.ok) throw new Error(await response.text());
      await response.body?.pipeTo(new WritableStream());
      sample();
      return peak;
    } finally {
      clearInterval(sampler);
    }
  }

  async #connect(): Promise<void> {
    let printed = '';
    const address = await new Promise<string>((resolve) => {
      this.#child.stdout?.on('data', (data) => {
        printed += data;
        const [found] = printed.match(/http:\/\/[\d.]+:\d+(?=\D)/) ?? [];
        if (found) resolve(found);
      });
    });
    const { sessions } = await (await fetch(`${address}/v1/sessions`)).json();
    this.#url = `${address}/v1/sessions/${encodeURIComponent(sessions[0].id)}`;
    this.#socket = new WebSocket(`${this.#url.replace('http', 'ws')}/ws`);
    await once(this.#socket, 'message');
  }

  #frame(pose: Pose): Promise<Timing> {
    const socket = this.#socket as WebSocket;
    const start = performance.now();
    let firstBandMs = 0;
    let timeout: NodeJS.Timeout;
    return new Promise<Timing>((resolve, reject) => {
      timeout = setTimeout(reject, TIMEOUT_MS, new Error('A frame did not come'));
      socket.removeAllListeners('message').on('message', (data: Buffer, isBinary) => {
        if (isBinary) {
          firstBandMs ||= performance.now() - start;
          return this.#acknowledge(data.length);
        }
        const message = JSON.parse(data.toString());
        if (message.type === 'frameEnd') resolve({ firstBandMs, frameMs: performance.now() - start });
        else if (message.type === 'error') reject(new Error(message.message));
      });
      socket.send(JSON.stringify({ type: 'view', seq: ++this.#seq, ...VIEW, ...pose }));
    }).finally(() => clearTimeout(timeout));
  }

  /** Once for all the bands that came together. */
  #acknowledge(bytes: number): void {
    this.#receivedBytes += bytes;
    if (this.#isAckDue) return;
    this.#isAckDue = true;
    setImmediate(() => {
      this.#isAckDue = false;
      this.#socket?.send(JSON.stringify({ type: 'ack', bytes: this.#receivedBytes }));
    });
  }
}
