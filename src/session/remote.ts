// Presence across nodes. Each node tells the others of its own users: changes at once, and everything now and
// then, which makes up for lost messages. A user of another node is a member with a view and no stream.
import type { User } from '../../protocol/api.js';
import type { Cluster } from '../store/store.js';
import type { Member } from './member.js';
import type { StreamView } from './plan.js';
import type { Room } from './room.js';

const GATHER_MS = 15;
const REPEAT_MS = 4000;
/** A user not heard of for this long went down with their node. */
const FORGET_MS = 3 * REPEAT_MS;
/** Keeps a message well under the size that NATS takes. */
const USERS_PER_MESSAGE = 200;

interface News {
  users: { user: User; view?: StreamView }[];
  left: string[];
  /** The sender has just opened the session, and knows nobody. */
  hello?: boolean;
}

export class RemotePresence {
  private readonly heardAt = new Map<Member, number>();
  private readonly changed = new Set<string>();
  private gathering?: NodeJS.Timeout;
  private readonly repeating = setInterval(() => this.repeat(), REPEAT_MS).unref();
  private readonly unsubscribe: () => void;

  constructor(
    private readonly cluster: Cluster,
    private readonly topic: string,
    private readonly room: Room,
  ) {
    this.unsubscribe = cluster.subscribe<News>(topic, (news) => this.hear(news));
    cluster.publish(topic, { users: [], left: [], hello: true } satisfies News);
  }

  /** A user of this node has come, changed, moved or gone. */
  share(id: string): void {
    this.changed.add(id);
    this.gathering ??= setTimeout(() => this.tell(), GATHER_MS);
  }

  close(): void {
    this.tell();
    clearInterval(this.repeating);
    this.unsubscribe();
  }

  private tell(): void {
    clearTimeout(this.gathering);
    this.gathering = undefined;
    const { members } = this.room.roster;
    for (const ids = [...this.changed]; ids.length > 0; ) {
      const some = ids.splice(0, USERS_PER_MESSAGE);
      const users = some.flatMap((id) => members.get(id) ?? []).map(({ user, view }) => ({ user, view }));
      this.cluster.publish(this.topic, { users, left: some.filter((id) => !members.has(id)) } satisfies News);
    }
    this.changed.clear();
  }

  private shareAll(): void {
    for (const [id, member] of this.room.roster.members) if (member.local) this.share(id);
  }

  private repeat(): void {
    this.shareAll();
    for (const [member, time] of this.heardAt) if (performance.now() - time > FORGET_MS) this.forget(member);
  }

  private hear({ users, left, hello }: News): void {
    const { members } = this.room.roster;
    if (hello) this.shareAll();
    for (const { user, view } of users) {
      const known = members.get(user.id);
      const member = known ?? { user, poseVersion: 0 };
      const [newUser, newView] = [!known || differ(user, member.user), differ(view, member.view)];
      members.set(user.id, Object.assign(member, { user, view }));
      this.heardAt.set(member, performance.now());
      if (newUser) this.room.userChanged(member);
      if (newView) this.room.viewChanged(member);
    }
    for (const member of left.flatMap((id) => members.get(id) ?? [])) this.forget(member);
  }

  private forget(member: Member): void {
    this.heardAt.delete(member);
    this.room.leave(member);
  }
}

const differ = (a: unknown, b: unknown) => JSON.stringify(a) !== JSON.stringify(b);
