// Those who watch through one leader's camera. They join the leader's own render when they can. Those who cannot,
// because they are larger, were busy then, or are on another node, share a render among themselves.
import type { ViewOptions } from '../../protocol/view.js';
import type { LocalMember, Member } from './member.js';
import { fitShape, type Plan, type Size, type StreamView, sizeOf } from './plan.js';
import { type Order, startRender } from './render.js';
import type { Stage } from './stage.js';

/** How long a follower waits for the leader's next frame, or for a render of the audience's own to end. */
const PATIENCE_MS = 100;

export class Audience {
  readonly followers = new Set<LocalMember>();
  private timer?: NodeJS.Timeout;
  private soon?: NodeJS.Immediate;
  private drawing = false;
  /** The size of the leader's last render here, if followers can share it. */
  private leaderSize?: Size;

  constructor(
    private readonly leader: Member,
    private readonly stage: Stage,
  ) {}

  /** The leader's view has changed. */
  invalidate(): void {
    for (const { local } of this.followers) local.stream.invalidate();
  }

  /** A follower is ready for a frame. Waiting a moment lets those who become ready together share a render. */
  wake(follower: LocalMember): void {
    if (!this.leader.view) return;
    if (this.drawing || this.canRide(follower.local.stream.plan(this.shape()))) {
      this.timer ??= setTimeout(() => this.draw(), PATIENCE_MS);
    } else this.soon ??= setImmediate(() => this.draw());
  }

  /** The leader's render is about to start: returns the orders of those who can share it. */
  board(leaderPlan: Plan): Order[] {
    if (leaderPlan.refined) return [];
    this.leaderSize = leaderPlan.view.eyes ? undefined : leaderPlan.size;
    const orders = this.orders();
    const riders = orders.filter(({ plan }) => this.canRide(plan));
    if (riders.length === orders.length) this.cancelWait();
    return riders;
  }

  cancelWait(): void {
    clearTimeout(this.timer);
    clearImmediate(this.soon);
    this.timer = this.soon = undefined;
  }

  private canRide({ refined, size }: Plan): boolean {
    return !refined && this.leaderSize !== undefined && size[0] <= this.leaderSize[0] && size[1] <= this.leaderSize[1];
  }

  private draw(): void {
    this.cancelWait();
    const all = this.orders();
    for (const refined of [false, true]) {
      const orders = all.filter(({ plan }) => plan.refined === refined);
      if (orders.length === 0) continue;
      this.drawing = true;
      startRender({
        stage: this.stage,
        camera: this.leader,
        view: this.view(refined),
        orders,
        owner: this,
        onEnd: () => this.drawn(),
      });
    }
  }

  private drawn(): void {
    if (!this.drawing) return;
    this.drawing = false;
    for (const follower of this.followers) if (follower.local.stream.ready) this.wake(follower);
  }

  private orders(): Order[] {
    const ready = [...this.followers].filter(({ local }) => local.stream.ready);
    if (ready.length === 0 || !this.leader.view) return [];
    const following = { user: this.leader.user.id, camera: this.stage.cameraOf(this.view(false)) };
    const shape = this.shape();
    return ready.map((member) => ({ member, plan: member.local.stream.plan(shape), following }));
  }

  /** What a follower with a screen of this size sees. */
  viewWithin(size: Size): ViewOptions {
    return { ...this.view(false), size: fitShape(this.shape(), size) };
  }

  /** Of a stereo view, followers see the left eye. */
  private view(refined: boolean): ViewOptions {
    const { eyes, rest, ...view } = this.leader.view as StreamView;
    return { ...view, ...eyes?.[0], ...(refined ? rest : undefined), size: this.shape() };
  }

  private shape(): Size {
    const view = this.leader.view as StreamView;
    const [width, height] = sizeOf(view, true);
    return [view.eyes ? Math.max(1, width >> 1) : width, height];
  }
}
