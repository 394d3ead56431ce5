// The users of one session and what they watch. Each has a camera of their own; all share the stage.
import { randomBytes } from 'node:crypto';
import type { Role, User } from '../../protocol/api.js';
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit } from '../../protocol/limits.js';
import type { Hit } from '../../protocol/messages.js';
import type { ViewOptions } from '../../protocol/view.js';
import type { Revision } from '../pool/engine.js';
import { Audience } from './audience.js';
import type { LocalMember, Member } from './member.js';
import { type StreamView, sizeOf } from './plan.js';
import { RemotePresence } from './remote.js';
import { startRender } from './render.js';
import { Roster } from './roster.js';
import type { Services } from './services.js';
import { Stage } from './stage.js';
import { Stream } from './stream.js';
import type { Wire } from './wire.js';

const COLORS = ['f2695c', '4ea8f2', 'f2b544', '5cc98a', 'b487f2', '3cc7c7', 'f285b9', 'a3c94e', 'f28c44', '8795f2'];

export type Profile = Partial<Pick<User, 'name' | 'color'>>;

export class Room {
  readonly roster = new Roster();
  readonly stage: Stage;
  private readonly remote?: RemotePresence;
  private arrivals = 0;

  /** `topic` names the session among the nodes. */
  constructor(
    private readonly services: Services,
    topic: string,
    scene: Revision,
    revision: number,
  ) {
    this.stage = new Stage(this.roster, scene, revision);
    const { cluster } = services.store;
    this.remote = cluster && new RemotePresence(cluster, topic, this);
  }

  /** Without a `profile`, the newcomer only watches: not listed, not drawn and not to be followed. */
  join(wire: Wire, role: Role, profile?: Profile): LocalMember {
    const arrival = profile ? this.arrivals++ : 0;
    const { name = `Guest ${arrival + 1}`, color = COLORS[arrival % COLORS.length] } = profile ?? {};
    const onReady = () => (member.local.leader ? member.local.leader.audience?.wake(member) : this.draw(member));
    const stream = new Stream(wire, this.services.events, onReady);
    const member: LocalMember = {
      user: { id: randomBytes(9).toString('base64url'), name, color, role },
      poseVersion: 0,
      local: { wire, stream, avatarsDrawn: '', avatarsChecked: 0, outdated: false },
    };
    this.roster.locals.add(member);
    if (profile) this.roster.members.set(member.user.id, member);
    this.userChanged(member);
    return member;
  }

  leave(member: Member): void {
    if (member.local) {
      member.local.stream.close();
      this.detach(member as LocalMember);
      this.roster.locals.delete(member as LocalMember);
    }
    this.userChanged(member);
    this.roster.members.delete(member.user.id);
    for (const follower of [...(member.audience?.followers ?? [])]) this.follow(follower, null);
  }

  setProfile(member: LocalMember, { name = member.user.name, color = member.user.color }: Profile): void {
    member.user = { ...member.user, name, color };
    this.userChanged(member);
  }

  /** A view that is refused leaves the last one in place. */
  setView(member: LocalMember, view: StreamView): void {
    this.checkView(view, [...sizeOf(view), ...sizeOf(view, true)]);
    member.view = member.local.stream.view = view;
    this.viewChanged(member);
    member.local.stream.invalidate();
  }

  /** Following a follower is following their leader. */
  follow(member: LocalMember, id: string | null): void {
    const asked = id === null ? undefined : this.roster.members.get(id);
    if (id !== null && !asked) throw new LinecastError('not_found', 'There is no such user in this session');
    const leader = this.roster.members.get(asked?.user.following ?? '') ?? asked;
    if (leader === member) throw new LinecastError('bad_request', 'That would be following yourself');
    this.detach(member);
    member.local.leader = leader;
    if (leader) {
      leader.audience ??= new Audience(leader, this.stage);
      leader.audience.followers.add(member);
    }
    member.user = { ...member.user, following: leader?.user.id };
    member.local.wire.send({ type: 'following', user: leader?.user.id ?? null });
    this.userChanged(member);
    member.local.stream.invalidate();
  }

  /** What the member sees at a pixel, or what `view` would show there. */
  async pick(
    member: LocalMember,
    x: number,
    y: number,
    view?: ViewOptions,
  ): Promise<{ revision: number; hit: Hit | null }> {
    const through = view ?? this.viewOnScreen(member);
    if (!through) throw new LinecastError('bad_request', 'Send a view before picking, or one with the pick');
    const [width, height] = sizeOf(through);
    if (x >= width || y >= height) {
      throw new LinecastError('bad_request', `The pixel ${x},${y} is outside the picture of ${width}x${height}`);
    }
    this.checkView(through, [width, height]);
    const { scene, revision } = this.stage;
    return { revision, hit: (await scene.pick(through, x, y)) ?? null };
  }

  /** The name, the colour or the leader has changed, or the user is coming or going. */
  userChanged(member: Member): void {
    if (!this.roster.members.has(member.user.id)) return;
    this.roster.announce(member.user.id);
    this.stage.posed(member);
    if (member.local) this.remote?.share(member.user.id);
    const leader = this.roster.members.get(member.user.following ?? '');
    // Users on two nodes may have begun to follow each other at the same moment.
    for (const follower of leader ? [...(member.audience?.followers ?? [])] : []) {
      this.follow(follower, leader === follower || leader?.user.following ? null : member.user.id);
    }
  }

  viewChanged(member: Member): void {
    if (!this.roster.members.has(member.user.id)) return;
    if (!member.user.following) this.stage.posed(member);
    if (member.local) this.remote?.share(member.user.id);
    member.audience?.invalidate();
  }

  /** Sends everybody away. */
  dismiss(reason: Error): void {
    const members = [...this.roster.locals];
    for (const { local } of members) local.stream.close();
    for (const { local } of members) local.wire.close(reason);
  }

  close(reason: Error): void {
    this.dismiss(reason);
    this.remote?.close();
    this.stage.close();
    this.roster.close();
  }

  private checkView(view: ViewOptions, sides: number[]): void {
    checkLimit(this.services.limits, 'maxStreamSide', Math.max(...sides), 'Pixels along a side of the stream');
    this.stage.scene.cameraOf(view);
  }

  private viewOnScreen({ view, local: { leader } }: LocalMember): ViewOptions | undefined {
    return view && leader?.view ? leader.audience?.viewWithin(sizeOf(view)) : view;
  }

  private detach(member: LocalMember): void {
    const { leader } = member.local;
    member.local.leader = undefined;
    if (!leader?.audience?.followers.delete(member) || leader.audience.followers.size > 0) return;
    leader.audience.cancelWait();
    leader.audience = undefined;
  }

  private draw(member: LocalMember): void {
    const { stream } = member.local;
    const plan = stream.plan();
    const orders = [{ member, plan }, ...(member.audience?.board(plan) ?? [])];
    startRender({
      stage: this.stage,
      camera: member,
      view: plan.refined ? { ...plan.view, ...plan.view.rest } : plan.view,
      orders,
      owner: stream.background ? this.stage : member,
    });
  }
}
