// Who is in a session. Changes are gathered and told together, so a crowd costs one message a beat for each user.
// Moves are never told: they reach the others as pixels.
import type { User } from '../../protocol/api.js';
import type { ServerMessage } from '../../protocol/messages.js';
import type { LocalMember, Member } from './member.js';

/** The beat slows with the crowd, so that the messages of a second stay in the low thousands. */
const BEAT_MS = 50;
const BEAT_MS_PER_USER = 1;

export class Roster {
  /** Everybody whom the others see, by id. */
  readonly members = new Map<string, Member>();
  /** Everybody on this node, the unseen watchers too. */
  readonly locals = new Set<LocalMember>();
  private readonly changed = new Set<string>();
  private sceneNews?: () => ServerMessage;
  private timer?: NodeJS.Timeout;

  users(): User[] {
    return [...this.members.values()].map(({ user }) => user);
  }

  /** A user has joined, changed or left. */
  announce(id: string): void {
    this.changed.add(id);
    this.schedule();
  }

  announceScene(message: () => ServerMessage): void {
    this.sceneNews = message;
    this.schedule();
  }

  close(): void {
    clearTimeout(this.timer);
  }

  private schedule(): void {
    this.timer ??= setTimeout(() => this.tell(), BEAT_MS + BEAT_MS_PER_USER * this.locals.size);
  }

  private tell(): void {
    const ids = [...this.changed];
    const users = ids.flatMap((id) => this.members.get(id)?.user ?? []);
    if (ids.length > 0) this.broadcast({ type: 'users', users, left: ids.filter((id) => !this.members.has(id)) });
    if (this.sceneNews) this.broadcast(this.sceneNews());
    this.changed.clear();
    this.timer = this.sceneNews = undefined;
  }

  private broadcast(message: ServerMessage): void {
    const json = Buffer.from(JSON.stringify(message));
    for (const { local } of this.locals) local.wire.broadcast(json);
  }
}
