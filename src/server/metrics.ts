// Prometheus metrics. No label holds anything that a user chose, so the number of series is fixed.
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { FrameReport } from '../session/services.js';
import type { RouteContext } from './context.js';

const SECONDS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 20];

export class Metrics {
  private readonly registry = new Registry();
  private readonly frames = new Counter(this.define('frames_total', 'Whole frames sent to streams', ['kind']));
  private readonly bandBytes = new Counter(this.define('frame_bytes_total', 'Bytes in the bands of those frames'));
  private readonly firstBand = this.histogram('first_band_seconds', 'From the start of a frame to its first band');
  private readonly wholeFrame = this.histogram('frame_seconds', 'From the start of a frame to its end', ['kind']);
  private readonly requests = this.histogram('http_request_seconds', 'HTTP requests', ['method', 'route', 'status']);
  private readonly errors = new Counter(this.define('errors_total', 'Refused requests and messages', ['code']));
  private readonly edits = new Counter(this.define('edits_total', 'Edits stored by this node'));
  private watchesProcess = false;

  constructor({ engine, sessions, users, store, events }: RouteContext) {
    events.on('frame', (report) => this.frameSent(report));
    events.on('edit', () => this.edits.inc());
    events.on('refusal', (code) => this.errors.inc({ code }));
    this.gauge('users', 'Connected WebSockets and MJPEG streams', () => users.used);
    this.gauge('sessions_loaded', 'Sessions in memory', () => sessions.loaded);
    this.gauge('store_up', 'Whether edits can be stored', () => Number(!store.trouble));
    this.gauge('workers', 'Render threads', () => engine.stats().workers);
    this.gauge('workers_busy', 'Render threads at work', () => engine.stats().busyWorkers);
    this.gauge('scene_bytes', 'Packed geometry and textures', () => engine.stats().sceneBytes);
    this.total('renders_total', 'Renders begun; followers share one', () => engine.stats().frames);
    this.total('rows_drawn_total', 'Scanlines drawn', () => engine.stats().rowsDrawn);
    this.total('render_seconds_total', 'Time spent drawing and encoding', () => engine.stats().renderSeconds);
    this.total(
      'worker_restarts_total',
      'Threads replaced after a crash or a hang',
      () => engine.stats().workerRestarts,
    );
  }

  private frameSent({ refined, bytes, seconds, firstBandSeconds }: FrameReport): void {
    const kind = refined ? 'refined' : 'moving';
    this.frames.inc({ kind });
    this.bandBytes.inc(bytes);
    this.wholeFrame.observe({ kind }, seconds);
    if (firstBandSeconds !== undefined) this.firstBand.observe(firstBandSeconds);
  }

  requestAnswered(method: string, route: string, status: number, seconds: number): void {
    this.requests.observe({ method, route, status }, seconds);
  }

  async report(): Promise<{ contentType: string; text: string }> {
    // These sample the event loop all the time, which a server that nobody scrapes can do without.
    if (!this.watchesProcess) collectDefaultMetrics({ register: this.registry });
    this.watchesProcess = true;
    return { contentType: this.registry.contentType, text: await this.registry.metrics() };
  }

  private define(name: string, help: string, labelNames: string[] = []) {
    return { name: `linecast_${name}`, help, labelNames, registers: [this.registry] };
  }

  private histogram(name: string, help: string, labelNames?: string[]): Histogram {
    return new Histogram({ ...this.define(name, help, labelNames), buckets: SECONDS });
  }

  private gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({ ...this.define(name, help), collect: () => gauge.set(read()) });
  }

  private total(name: string, help: string, read: () => number): void {
    const collect = () => {
      counter.reset();
      counter.inc(read());
    };
    const counter: Counter = new Counter({ ...this.define(name, help), collect });
  }
}
