// One WebSocket: checks what the client says, and passes it on to the session. A bad message gets an error,
// and the connection carries on.
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import type { z } from 'zod';
import { LinecastError } from '../../protocol/errors.js';
import { clientMessageSchema, type ErrorMessage, PROTOCOL_VERSION } from '../../protocol/messages.js';
import { parseOrRefuse } from '../../protocol/parse.js';
import type { LocalMember } from '../session/member.js';
import type { Profile, Room } from '../session/room.js';
import type { Session } from '../session/session.js';
import { checkRole } from './access.js';
import { Allowance } from './allowance.js';
import type { RouteContext } from './context.js';
import { parseJson, refusalOf } from './refusals.js';
import { SocketWire } from './socket-wire.js';
import type { Grant } from './tokens.js';
import { Visit } from './visit.js';

type Message = z.output<typeof clientMessageSchema>;
type Fields = Record<string, unknown>;

const MAX_WAITING_PICKS = 32;
const MAX_ACK_BYTES = 256;
const MAX_PLAIN_BYTES = 16 * 1024;
const TYPES: unknown[] = clientMessageSchema.options.map((option) => option.shape.type.value);

export class Connection {
  private readonly wire: SocketWire;
  private readonly visit: Visit;
  private readonly session: Session;
  private readonly room: Room;
  private readonly member: LocalMember;
  private readonly allowance: Allowance;
  private waitingPicks = 0;

  constructor(
    private readonly context: RouteContext,
    socket: WebSocket,
    transport: Duplex,
    private readonly grant: Grant,
    id: string,
    profile: Profile,
  ) {
    this.wire = new SocketWire(socket, transport, () => this.visit?.end());
    this.visit = new Visit(context, id, this.wire, grant, profile);
    ({ session: this.session, room: this.room, member: this.member } = this.visit);
    this.allowance = new Allowance(context.limits.maxMessagesPerSecond);
    transport.on('drain', () => this.member.local.stream.resume());
    socket.on('message', (data: Buffer, isBinary) => this.receive(data, isBinary));
    this.welcome();
  }

  private welcome(): void {
    const { maxStreamSide, maxPictureSide, maxMessageBytes, maxMessagesPerSecond } = this.context.limits;
    this.wire.send({
      type: 'welcome',
      protocol: PROTOCOL_VERSION,
      user: this.member.user.id,
      role: this.grant.role,
      ...this.room.stage.facts(),
      users: this.room.roster.users(),
      limits: { maxStreamSide, maxPictureSide, maxMessageBytes, maxMessagesPerSecond },
    });
  }

  private receive(data: Buffer, isBinary: boolean): void {
    if (this.visit.ended) return;
    this.wire.heard();
    let fields: Fields = {};
    let fault: unknown;
    try {
      fields = this.read(data, isBinary);
    } catch (error) {
      fault = error;
    }
    // There may be an ack for each band, so a useful one is free and takes the short way.
    const isAck = fields.type === 'ack' && data.length < MAX_ACK_BYTES && Number.isInteger(fields.bytes);
    if (isAck && this.acknowledge(fields.bytes as number)) return;
    const verdict = this.allowance.charge(data.length);
    if (verdict === 'flood') this.wire.close(this.tooMany());
    else if (fault || verdict === 'over') this.refuse(fault ?? this.tooMany(), fields);
    else this.handle(fields, data.length).catch((error) => this.refuse(error, fields));
  }

  private read(data: Buffer, isBinary: boolean): Fields {
    if (isBinary) throw new LinecastError('bad_request', 'A client sends only text messages');
    const fields = parseJson(data.toString(), 'The message', this.context.limits.maxNesting) as Fields | null;
    if (TYPES.includes(fields?.type)) return fields as Fields;
    throw new LinecastError('bad_request', `A message is an object whose type is one of ${TYPES.join(', ')}`);
  }

  private async handle(fields: Fields, bytes: number): Promise<void> {
    if (fields.type === 'edit') checkRole(this.grant, 'editor', 'Editing');
    else if (bytes > MAX_PLAIN_BYTES) {
      throw new LinecastError('limit_exceeded', `Only an edit may be longer than ${MAX_PLAIN_BYTES} bytes`);
    }
    const message = parseOrRefuse(clientMessageSchema, fields, String(fields.type));
    const { room, member, wire } = this;
    switch (message.type) {
      case 'view':
        return room.setView(member, message);
      case 'ack':
        return void this.acknowledge(message.bytes);
      case 'edit':
        return wire.send({ type: 'edited', editId: message.editId, revision: await this.session.edit(message, bytes) });
      case 'pick':
        return this.pick(message);
      case 'profile':
        return room.setProfile(member, message);
      case 'follow':
        return room.follow(member, message.user);
      case 'pause':
        return member.local.stream.pause(message.paused);
      case 'ping':
        return wire.send({ type: 'pong', time: message.time });
    }
  }

  private acknowledge(bytes: number): boolean {
    const news = this.wire.acknowledge(bytes);
    if (news) this.member.local.stream.resume();
    return news;
  }

  private async pick({ pickId, x, y, view }: Extract<Message, { type: 'pick' }>): Promise<void> {
    if (this.waitingPicks >= MAX_WAITING_PICKS) {
      throw new LinecastError('rate_limited', `${MAX_WAITING_PICKS} picks are still waiting for their answers`);
    }
    this.waitingPicks++;
    const picked = await this.room.pick(this.member, x, y, view).finally(() => this.waitingPicks--);
    this.wire.send({ type: 'picked', pickId, ...picked });
  }

  private tooMany(): LinecastError {
    const { maxMessagesPerSecond } = this.context.limits;
    return new LinecastError(
      'rate_limited',
      `More than ${maxMessagesPerSecond} messages in a second (maxMessagesPerSecond)`,
    );
  }

  private refuse(error: unknown, { editId, pickId, seq }: Fields): void {
    const isId = (value: unknown) => typeof value === 'number' || (typeof value === 'string' && value.length <= 128);
    const ids = Object.fromEntries(Object.entries({ editId, pickId, seq }).filter(([, value]) => isId(value)));
    this.wire.send({ type: 'error', ...refusalOf(error, this.context), ...ids } satisfies ErrorMessage);
  }
}
