// A real `linecast serve` on loopback, in a process of its own, and users who move about in it.
import { setTimeout as sleep } from 'node:timers/promises';
import { BareClient, type Frame } from '../../test/support/bare-client.js';
import { LINECAST, Program } from '../../test/support/processes.js';

export const FULL_HD = [1920, 1080];

export interface Camera {
  eye: number[];
  target: number[];
}

export class Target {
  private readonly clients = new Set<BareClient>();

  private constructor(
    readonly program: Program,
    readonly url: string,
    /** The address of its first session. */
    readonly session: string,
    readonly camera: Camera,
  ) {}

  static async start(flags: string[]): Promise<Target> {
    const program = new Program(process.execPath, [
      LINECAST,
      'serve',
      '--port=0',
      '--max-requests-per-second=1000000',
      ...flags,
    ]);
    const [, url] = await program.printed(/(http:\/\/\S+)\n/);
    const { sessions } = await (await fetch(`${url}/v1/sessions`)).json();
    const session = `${url}/v1/sessions/${encodeURIComponent(sessions[0].id)}`;
    return new Target(program, url, session, (await (await fetch(session)).json()).camera);
  }

  async join(session = this.session): Promise<BareClient> {
    const client = await BareClient.join(session);
    client.keeps = false;
    this.clients.add(client);
    void client.closed.then(() => this.clients.delete(client));
    return client;
  }

  async joinMany(count: number): Promise<BareClient[]> {
    const clients: BareClient[] = [];
    while (clients.length < count) clients.push(await this.join());
    return clients;
  }

  async dropClients(): Promise<void> {
    await Promise.all([...this.clients].map((client) => client.close()));
  }

  async metrics(): Promise<Record<string, number>> {
    const lines = (await (await fetch(`${this.url}/metrics`)).text()).matchAll(/^(\w+) (\S+)$/gm);
    return Object.fromEntries([...lines].map(([, name, value]) => [name, Number(value)]));
  }

  async residentBytes(): Promise<number> {
    return (await this.metrics()).process_resident_memory_bytes;
  }

  /** Waits until nothing more is drawn. */
  async settle(): Promise<void> {
    for (let last = -1; ; await sleep(200)) {
      const { linecast_rows_drawn_total: rows, linecast_workers_busy: busy } = await this.metrics();
      if (rows === last && busy === 0) return;
      last = rows;
    }
  }

  /** A camera near the scene's own, and elsewhere for each step. */
  cameraAt(step: number, reach = 0.05): Camera {
    const { eye, target } = this.camera;
    const distance = Math.hypot(...eye.map((value, axis) => value - target[axis]));
    const sway = [Math.sin(step * 0.11), 0.3 * Math.sin(step * 0.07), Math.sin(step * 0.05)];
    return { eye: eye.map((value, axis) => value + sway[axis] * distance * reach), target };
  }

  /** Asks for one frame after another, each from a new camera. */
  async move(client: BareClient, seconds: number, view: object = {}, firstStep = 0): Promise<Timing[]> {
    const timings: Timing[] = [];
    for (const end = performance.now() + seconds * 1000; performance.now() < end; ) {
      const start = performance.now();
      const frame = await client.draw({ size: FULL_HD, ...this.cameraAt(firstStep + timings.length), ...view });
      timings.push(timingOf(frame, start));
    }
    return timings;
  }

  /** Lets mosaics be built, V8 optimise and the thread that read the scene end, so that none is in a measurement. */
  async warmUp(): Promise<void> {
    await (await fetch(`${this.session}/thumbnail.jpg`)).arrayBuffer();
    await Promise.all([this.move(await this.join(), 3), sleep(4000)]);
    await this.dropClients();
  }
}

export interface Timing {
  firstBandMs: number;
  frameMs: number;
}

export function timingOf({ endedAt = Number.NaN, firstBandAt = endedAt }: Frame, start: number): Timing {
  return { firstBandMs: firstBandAt - start, frameMs: endedAt - start };
}
