// A client's stay in a session, over a WebSocket or MJPEG: it counts as a user, keeps the session in memory,
// is checked for signs of life, and ends when its invite does.
import type { LocalMember } from '../session/member.js';
import type { Profile, Room } from '../session/room.js';
import type { Session } from '../session/session.js';
import type { Wire } from '../session/wire.js';
import type { RouteContext } from './context.js';
import { expiredInvite, type Grant } from './tokens.js';

export const HEARTBEATS_PER_TIMEOUT = 4;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export class Visit {
  readonly session: Session;
  readonly room: Room;
  readonly member: LocalMember;
  ended = false;
  private readonly undo: (() => void)[] = [];
  private expiry?: NodeJS.Timeout;

  /** The session must be loaded. Without a `profile`, the others do not see this visitor. */
  constructor(
    { users, sessions, settings: { timeoutSeconds } }: RouteContext,
    id: string,
    private readonly wire: Wire & { heartbeat(timeoutSeconds: number): void },
    grant: Grant,
    profile?: Profile,
  ) {
    try {
      this.undo.push(users.take());
      const { session, release } = sessions.lease(id);
      this.undo.push(release);
      this.session = session;
      this.room = session.room;
    } catch (error) {
      this.end();
      throw error;
    }
    this.member = this.room.join(wire, grant.role, profile);
    const heartbeat = setInterval(
      () => wire.heartbeat(timeoutSeconds),
      (timeoutSeconds * 1000) / HEARTBEATS_PER_TIMEOUT,
    );
    this.undo.push(
      () => clearInterval(heartbeat),
      () => this.room.leave(this.member),
    );
    if (grant.expiresAt !== undefined) this.expireAt(grant.expiresAt);
  }

  end(): void {
    this.ended = true;
    clearTimeout(this.expiry);
    for (const undo of this.undo.splice(0).reverse()) undo();
  }

  private expireAt(time: number): void {
    const check = () => (Date.now() >= time ? this.wire.close(expiredInvite()) : this.expireAt(time));
    this.expiry = setTimeout(check, Math.min(time - Date.now(), LONGEST_TIMER_MS));
  }
}
