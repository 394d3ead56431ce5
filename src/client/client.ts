// One user's connection to a session: views out, frames in, edits, picks and presence. It needs no DOM.
import type { Role, SceneFacts, SessionInfo, User } from '../../protocol/api.js';
import { readBand } from '../../protocol/band.js';
import { LinecastError } from '../../protocol/errors.js';
import type {
  ClientMessage,
  ErrorMessage,
  FrameMessage,
  Hit,
  ServerMessage,
  ViewMessage,
  WelcomeMessage,
} from '../../protocol/messages.js';
import type { Op } from '../../protocol/scene.js';
import { type ConnectOptions, fetchInfo, sessionUrl, socketUrl } from './address.js';
import { Emitter } from './emitter.js';
import { type Frame, type FrameSink, Inbox } from './inbox.js';
import { Link } from './link.js';
import { newRequestId, Requests } from './requests.js';

/** The options of a `view` message. */
export type View = Omit<ViewMessage, 'type' | 'seq'>;

export type Status = 'connecting' | 'open' | 'reconnecting' | 'closed';

export interface ClientEvents {
  status: Status;
  /** On connecting, and after each edit by anybody. */
  scene: SceneFacts;
  users: User[];
  following: string | undefined;
  /** A frame is complete, and the sink has finished with it. */
  frame: Frame;
  /** A refusal that belongs to no edit or pick, or an error in the sink. */
  error: LinecastError;
}

/** Views that come faster are merged. It lets a 120 Hz display through, and stays under the server's message limit. */
const VIEW_INTERVAL_MS = 7;
/** How many views that have had no frame yet are remembered, to time their first band. */
const TIMED_VIEWS = 256;

export class LinecastClient extends Emitter<ClientEvents> {
  status: Status = 'connecting';
  /** This user's id among `users`. It changes with each connection. */
  user?: string;
  role?: Role;
  users: User[] = [];
  scene?: SceneFacts;
  limits?: WelcomeMessage['limits'];
  /** The user whose camera the frames show. */
  following?: string;
  /** Where the bands go. Without one they are acknowledged and dropped. */
  sink?: FrameSink;

  readonly #session: URL;
  readonly #options: ConnectOptions;
  readonly #link: Link;
  readonly #requests = new Requests();
  readonly #askedAt = new Map<number, number>();
  readonly #inbox = new Inbox({
    sink: () => this.sink,
    acknowledge: (bytes) => this.#link.send({ type: 'ack', bytes }),
    finished: (frame) => this.emit('frame', frame),
    failed: (cause) => this.emit('error', new LinecastError('internal', `A frame was not shown: ${cause}`, { cause })),
  });
  #view?: View;
  #seq = 0;
  #viewTimer?: ReturnType<typeof setTimeout>;
  #paused = false;

  constructor(session: string | URL, options: ConnectOptions) {
    super();
    this.#options = { ...options };
    this.#session = sessionUrl(session);
    this.#link = new Link(() => socketUrl(this.#session, this.#options), {
      message: (message) => this.#receive(message),
      binary: (bytes) => this.#inbox.band(readBand(bytes)),
      lost: (final) => this.#lose(final),
    });
  }

  /** Asks for frames of this view from now on, also after reconnecting. Returns the `seq` that they will carry. */
  setView(view: View): number {
    // The same view again would cost the resting picture, for nothing.
    if (JSON.stringify(view) === JSON.stringify(this.#view)) return this.#seq;
    this.#view = structuredClone(view);
    this.#seq++;
    if (!this.#viewTimer) this.#sendView();
    return this.#seq;
  }

  /** Applies all of the operations or none, and resolves with the new revision once it is stored. */
  async edit(ops: Op[], { baseRevision }: { baseRevision?: number } = {}): Promise<number> {
    const editId = newRequestId();
    const message = { type: 'edit', editId, baseRevision, ops } as const;
    const [bytes, most] = [new Blob([JSON.stringify(message)]).size, this.limits?.maxMessageBytes ?? Infinity];
    if (bytes <= most) return this.#ask(editId, message);
    throw new LinecastError(
      'limit_exceeded',
      `An edit of ${bytes} bytes is over the limit of ${most} (maxMessageBytes)`,
    );
  }

  /** What a pixel of `view` shows; by default, of the current view. */
  pick(x: number, y: number, view: View | undefined = this.#view): Promise<Hit | undefined> {
    const pickId = newRequestId();
    const { refine, delta, adapt, avatars, rest, head, hands, ...options } = view ?? {};
    return this.#ask(pickId, { type: 'pick', pickId, x, y, view: options });
  }

  /** The session's objects, users and warnings and, for editors, its scene document. */
  describe(): Promise<SessionInfo> {
    return fetchInfo(this.#session, this.#options);
  }

  /** Watches through another user's camera or, given none, one's own again. */
  follow(user?: string): void {
    this.#send({ type: 'follow', user: user ?? null });
    if (!user) this.#setFollowing(undefined);
  }

  setProfile({ name = this.#options.name, color = this.#options.color }: Omit<ConnectOptions, 'token'>): void {
    Object.assign(this.#options, { name, color });
    this.#send({ type: 'profile', name, color });
  }

  /** While paused, the server draws nothing for this user. */
  setPaused(paused: boolean): void {
    if (paused !== this.#paused) this.#send({ type: 'pause', paused });
    this.#paused = paused;
  }

  close(): void {
    this.#link.close();
    this.#lose(true);
  }

  #send(message: ClientMessage): void {
    if (this.status === 'open') this.#link.send(message);
  }

  async #ask<Answer>(id: string, message: ClientMessage): Promise<Answer> {
    if (this.status === 'closed') throw new LinecastError('unavailable', 'The connection is closed');
    return this.#requests.ask(id, message);
  }

  #sendView(): void {
    if (!this.#view || this.status !== 'open') return;
    const seq = this.#seq;
    this.#link.send({ ...this.#view, type: 'view', seq });
    this.#askedAt.set(seq, performance.now());
    for (const old of this.#askedAt.keys()) if (old <= seq - TIMED_VIEWS) this.#askedAt.delete(old);
    clearTimeout(this.#viewTimer);
    this.#viewTimer = setTimeout(() => {
      this.#viewTimer = undefined;
      if (this.#seq !== seq) this.#sendView();
    }, VIEW_INTERVAL_MS);
  }

  #receive(message: ServerMessage): void {
    if (message.type === 'welcome') this.#welcome(message);
    else if (message.type === 'frame') this.#begin(message);
    else if (message.type === 'frameEnd') this.#inbox.end(message.trailer);
    else if (message.type === 'frameAbort') this.#inbox.end();
    else if (message.type === 'scene') this.#setScene(message);
    else if (message.type === 'users') this.#mergeUsers(message.users, message.left);
    else if (message.type === 'following') this.#setFollowing(message.user ?? undefined);
    else if (message.type === 'edited') this.#requests.take(message.editId)?.resolve(message.revision);
    else if (message.type === 'picked') this.#requests.take(message.pickId)?.resolve(message.hit ?? undefined);
    else if (message.type === 'error') this.#refused(message);
  }

  #begin(message: FrameMessage): void {
    this.#inbox.begin(message, this.#askedAt.get(message.seq));
    this.#askedAt.delete(message.seq);
  }

  #refused({ code, message, editId, pickId }: ErrorMessage): void {
    const error = new LinecastError(code, message);
    const request = this.#requests.take(editId ?? pickId);
    if (request) request.reject(error);
    else this.emit('error', error);
  }

  #welcome({ type, protocol, user, role, users, limits, ...scene }: WelcomeMessage): void {
    Object.assign(this, { user, role, users, limits, scene, status: 'open' });
    if (this.#paused) this.#send({ type: 'pause', paused: true });
    this.#sendView();
    this.#requests.resume((message) => this.#send(message));
    if (this.following) this.follow(users.find(({ id }) => id === this.following)?.id);
    this.emit('scene', scene);
    this.emit('users', users);
    this.emit('status', this.status);
  }

  #lose(final: boolean): void {
    const status = final ? 'closed' : this.user ? 'reconnecting' : 'connecting';
    this.#inbox.reset();
    this.#requests.suspend(final);
    if (status === this.status) return;
    this.status = status;
    this.emit('status', status);
  }

  #setScene(scene: SceneFacts): void {
    this.scene = scene;
    this.emit('scene', scene);
  }

  #mergeUsers(changed: User[], left: string[]): void {
    const users = new Map([...this.users, ...changed].map((user) => [user.id, user]));
    for (const id of left) users.delete(id);
    this.users = [...users.values()];
    this.emit('users', this.users);
  }

  #setFollowing(user: string | undefined): void {
    if (user === this.following) return;
    this.following = user;
    this.emit('following', user);
  }
}

/**
 * Joins a session, and keeps rejoining it until `close()`.
 *
 * @example
 * const client = connect('http://localhost:8080/v1/sessions/museum', { name: 'Kiosk' });
 * client.sink = { bands: (frame, bands) => console.log(frame.size, bands.length) };
 * client.setView({ size: [1280, 720], eye: [0, 2, 6], target: [0, 1, 0] });
 */
export function connect(session: string | URL, options: ConnectOptions = {}): LinecastClient {
  return new LinecastClient(session, options);
}
