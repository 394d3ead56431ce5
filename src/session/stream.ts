// One client's run of frames. It holds no queue: only the newest view, what is due, and the frame on its way.
// A moving frame is always finished, so a camera that never rests still gets whole pictures; a refined one gives way.
import { reportOf } from '../../protocol/errors.js';
import type { Trailer } from '../encode/index.js';
import { Delivery } from './delivery.js';
import { HeldBands } from './held-bands.js';
import {
  fitShape,
  movingPlan,
  type Plan,
  refinedPlan,
  type Size,
  type StreamView,
  sizeOf,
  wantsRefining,
} from './plan.js';
import type { Events } from './services.js';
import type { Wire } from './wire.js';

/** A view rests once nothing has changed for this long. Views come further apart on a thin link. */
const REST_MS = 200;
const THIN_REST_MS = 600;

export class Stream {
  view?: StreamView;
  due?: 'moving' | 'refined';
  /** The frame that is due was not asked for, and should not compete with those that were. */
  background = false;
  private delivery?: Delivery;
  private paused = false;
  /** The last frame that was begun is the lossless one. */
  private resting = false;
  private restTimer?: NodeJS.Timeout;
  /** When the last frame that was asked for ended. */
  private answeredAt = Number.NEGATIVE_INFINITY;
  /** A frame's bytes for each pixel at the asked quality, judging by the last one. */
  private bytesPerPixel = 0;
  private readonly held = new HeldBands();

  /** `onReady` is called when a frame is due and may start. */
  constructor(
    private readonly wire: Wire,
    private readonly events: Events,
    private readonly onReady: () => void,
  ) {}

  get ready(): boolean {
    return this.due !== undefined && this.view !== undefined && !this.delivery && !this.paused && this.wire.room() > 0;
  }

  /** A frame that the client asked for is on its way. */
  private get isAnswering(): boolean {
    return this.delivery?.plan.refined === false && !this.background;
  }

  /** The view or the scene has changed. With `start` off, the caller sees to the next frame. */
  invalidate(start = true): void {
    clearTimeout(this.restTimer);
    this.restTimer = undefined;
    if (this.delivery?.plan.refined) this.abort();
    this.delivery?.hurry?.();
    this.due = 'moving';
    this.background = this.resting = false;
    if (start) this.resume();
  }

  /** A small part of the picture has changed. A resting view is drawn losslessly at once, and so does not flicker. */
  touch(): void {
    // A frame that is coming anyway will show it. Putting the refined one off would keep a view in a crowd coarse.
    if (this.due || this.restTimer || (this.delivery && wantsRefining(this.delivery.plan))) return;
    // So will the next frame of a client that is moving, and one in between would only hold that up.
    const quietInMs = this.isAnswering ? REST_MS : this.answeredAt + REST_MS - performance.now();
    if (quietInMs > 0) return void this.afterRest(quietInMs, () => this.touch());
    const cheap = this.resting && this.view?.delta && this.wire.bytesPerSecond === Number.POSITIVE_INFINITY;
    this.due = cheap ? 'refined' : 'moving';
    this.background = true;
    this.resume();
  }

  pause(paused: boolean): void {
    this.paused = paused;
    if (paused && this.delivery) this.invalidate(false);
    if (paused) this.abort();
    else this.resume();
  }

  /** Goes on with whatever was waiting for room on the wire. */
  resume(): void {
    if (this.delivery) this.delivery.resume();
    else if (this.ready) this.onReady();
  }

  close(): void {
    clearTimeout(this.restTimer);
    this.pause(true);
  }

  /** What the frame that is due should be, in its own shape or a leader's. Only while `ready`. */
  plan(shape?: Size): Plan {
    const view = this.view as StreamView;
    const asked = sizeOf(view, this.due === 'refined');
    const size = shape ? fitShape(shape, asked) : asked;
    if (this.due === 'refined') return refinedPlan(view, size);
    return movingPlan(view, size, this.wire.bytesPerSecond, this.bytesPerPixel * size[0] * size[1]);
  }

  /** Takes on the frame that is due. */
  open(plan: Plan, trailer?: Trailer): Delivery {
    if (!plan.view.delta) this.held.forget();
    const held = plan.view.delta ? this.held : undefined;
    this.due = undefined;
    this.resting = plan.refined;
    this.delivery = new Delivery({ wire: this.wire, plan, held, trailer, onDone: (error) => this.finish(error) });
    return this.delivery;
  }

  private abort(): void {
    this.delivery?.abort();
    this.delivery = undefined;
  }

  private finish(error?: Error): void {
    const delivery = this.delivery as Delivery;
    if (this.isAnswering) this.answeredAt = performance.now();
    this.delivery = undefined;
    if (error) this.refuse(error, delivery.plan.view.seq);
    else this.learnFrom(delivery);
    if (!error && !this.due && wantsRefining(delivery.plan)) this.awaitRest();
    // The feed that called us may still be serving others.
    if (this.due) queueMicrotask(() => this.resume());
  }

  private refuse(error: Error, seq: number): void {
    const report = reportOf(error);
    if (report.code === 'internal') this.events.emit('fault', error);
    this.events.emit('refusal', report.code);
    this.wire.send({ type: 'error', ...report, seq });
  }

  private learnFrom({ plan, sentBytes, sentRows, startedAt, firstBandAt }: Delivery): void {
    const seconds = (performance.now() - startedAt) / 1000;
    const firstBandSeconds = firstBandAt === undefined ? undefined : (firstBandAt - startedAt) / 1000;
    this.events.emit('frame', { refined: plan.refined, bytes: sentBytes, seconds, firstBandSeconds });
    if (plan.refined || sentRows < plan.size[1] / 4) return;
    const [width, height] = sizeOf(plan.view);
    this.bytesPerPixel = (sentBytes * plan.size[1]) / sentRows / plan.thrift / (width * height);
  }

  private awaitRest(): void {
    const thin = this.wire.bytesPerSecond < Number.POSITIVE_INFINITY;
    this.afterRest(thin ? THIN_REST_MS : REST_MS, () => {
      this.due = 'refined';
      this.resume();
    });
  }

  private afterRest(ms: number, then: () => void): void {
    this.restTimer = setTimeout(() => {
      this.restTimer = undefined;
      then();
    }, ms);
  }
}
