// One shared scene: the store's log of its edits, the revision they lead to, and the room that shows it.
// Edits, replacing and catching up take turns. An edit is packed first, then stored, and only then shown.
import { setImmediate } from 'node:timers/promises';
import type { Edit } from '../../protocol/api.js';
import { LinecastError } from '../../protocol/errors.js';
import type { SceneDocument } from '../../protocol/scene.js';
import type { Revision, Scene } from '../pool/engine.js';
import { applyOps, assetsOf } from '../scene/edits.js';
import type { CreateOptions, SessionLog, StoredEdit } from '../store/store.js';
import { Room } from './room.js';
import type { Services } from './services.js';
import { Turns } from './turns.js';

export interface Progress {
  onProgress?: (stage: string, fraction: number) => void;
  signal?: AbortSignal;
}

export function noSuchSession(id: string): LinecastError {
  return new LinecastError('not_found', `There is no session named ${JSON.stringify(id)}`);
}

export class Session {
  private loaded?: { log: SessionLog; room: Room };
  private scene?: Scene;
  /** While the session is replaced: stored assets that are still in memory, which the loader may take. */
  private assetsAtHand?: Map<string, Uint8Array>;
  private readonly turns = new Turns();
  /** A turn to catch up that has not begun, and so will see whatever is stored by now. */
  private catchingUp?: Promise<void>;

  constructor(
    readonly id: string,
    private readonly services: Services,
  ) {}

  get exists(): boolean {
    return this.loaded !== undefined;
  }

  get room(): Room {
    return this.state.room;
  }

  get revision(): number {
    return this.room.stage.revision;
  }

  get document(): SceneDocument {
    return this.room.stage.scene.document;
  }

  /** The same after the session is replaced, and another after it is deleted and made again. */
  get origin(): string {
    return this.state.log.origin;
  }

  /** With the revision, this names a scene on every node. */
  get epoch(): string {
    return this.state.log.epoch;
  }

  readAsset(hash: string): Promise<Uint8Array> {
    return this.services.store.readAsset(hash);
  }

  /** Loads the session, or catches up with other nodes. One that is loaded stays as it is if the store is away. */
  async refresh(): Promise<void> {
    // On one node, a turn in progress has just caught up, and it may be a long one.
    if (this.loaded && this.turns.busy && !this.services.store.cluster) return;
    try {
      await this.queueCatchUp();
    } catch (error) {
      if (!this.loaded) throw error;
      this.report(error);
    }
  }

  /** Resolves with the edit's revision once it is durable. `bytes` is the size in which it came. */
  edit(edit: Edit, bytes: number): Promise<number> {
    return this.turns.take(async () => {
      for (;;) {
        await this.catchUp();
        const revision = await this.tryEdit(edit);
        if (revision !== undefined) return revision;
      }
    }, bytes);
  }

  /** Creates or replaces the session. Its assets must be stored already. Users stay, and see the new scene. */
  replace(
    document: SceneDocument,
    options: CreateOptions & Progress = {},
    assets?: Map<string, Uint8Array>,
  ): Promise<{ replaced: boolean }> {
    return this.turns.take(async () => {
      this.assetsAtHand = assets;
      const scene = await this.prepare(document, options).finally(() => (this.assetsAtHand = undefined));
      try {
        options.signal?.throwIfAborted();
        const result = await this.services.store.create(this.id, { document, assets: assetsOf(document) }, options);
        await this.open(); // Everything is packed by now, so this is quick.
        return result;
      } finally {
        scene.release();
      }
    });
  }

  delete(): Promise<void> {
    return this.turns.take(async () => {
      if (!(await this.services.store.delete(this.id))) throw noSuchSession(this.id);
      this.closeRoom(deleted());
    });
  }

  /** Sends the users away once their waiting edits have been answered. */
  dismissUsers(reason: Error): Promise<void> {
    return this.turns.take(async () => {
      await setImmediate();
      this.loaded?.room.dismiss(reason);
    });
  }

  /** Frees the memory once the turns that are waiting have been taken. */
  unload(reason: Error): Promise<void> {
    return this.turns.take(async () => {
      this.closeRoom(reason);
      this.scene?.close();
      this.scene = undefined;
    });
  }

  private get state(): { log: SessionLog; room: Room } {
    if (!this.loaded) throw noSuchSession(this.id);
    return this.loaded;
  }

  /** Undefined if another node's edit came first. */
  private async tryEdit({ editId, baseRevision, ops }: Edit): Promise<number | undefined> {
    const { log, room } = this.state;
    const earlier = editId === undefined ? undefined : log.revisionOf(editId);
    if (earlier !== undefined) return earlier;
    if (baseRevision !== undefined && baseRevision !== this.revision) {
      throw new LinecastError(
        'conflict',
        `The edit is based on revision ${baseRevision}, and the session is at ${this.revision}`,
      );
    }
    const revision = this.revision + 1;
    const document = applyOps(this.document, ops, this.services.limits);
    const scene = await this.prepare(document);
    let stored = false;
    try {
      stored = await log.append({ revision, editId, ops }, { document, assets: assetsOf(document) });
    } finally {
      if (!stored) scene.release();
    }
    if (!stored) return undefined;
    room.stage.show(scene, revision);
    this.services.events.emit('edit');
    return revision;
  }

  private queueCatchUp(): Promise<void> {
    this.catchingUp ??= this.turns.take(() => {
      this.catchingUp = undefined;
      return this.catchUp();
    });
    return this.catchingUp;
  }

  private async catchUp(): Promise<void> {
    const edits = await this.loaded?.log.editsAfter(this.revision);
    if (!edits) return this.open();
    if (edits.length === 0) return;
    this.room.stage.show(await this.prepare(fold(this.document, edits)), this.revision + edits.length);
  }

  private async open(): Promise<void> {
    const opened = await this.services.store.open(this.id);
    if (opened?.log.origin !== this.loaded?.log.origin) this.closeRoom(deleted());
    if (!opened) return;
    const { snapshot, edits, log } = opened;
    const revision = snapshot.revision + edits.length;
    let scene: Revision;
    try {
      scene = await this.prepare(fold(snapshot.document, edits));
    } catch (error) {
      log.close();
      throw error;
    }
    this.loaded?.log.close();
    this.loaded?.room.stage.show(scene, revision);
    this.loaded = {
      log,
      room: this.loaded?.room ?? new Room(this.services, `presence.${log.origin}`, scene, revision),
    };
    log.watch(() => this.queueCatchUp().catch((error) => this.report(error)));
  }

  private prepare(document: SceneDocument, progress?: Progress): Promise<Revision> {
    this.scene ??= this.services.engine.openScene({
      readAsset: async (hash) => {
        const bytes = this.assetsAtHand?.get(hash);
        this.assetsAtHand?.delete(hash);
        return bytes ?? this.readAsset(hash);
      },
    });
    return this.scene.prepare(document, progress);
  }

  private closeRoom(reason: Error): void {
    const { loaded } = this;
    this.loaded = undefined;
    loaded?.log.close();
    loaded?.room.close(reason);
  }

  /** The store tells of its own absence. */
  private report(error: unknown): void {
    if (!(error instanceof LinecastError && error.code === 'unavailable'))
      this.services.events.emit('fault', error, this.id);
  }
}

const deleted = () => new LinecastError('not_found', 'The session was deleted');

export const fold = (document: SceneDocument, edits: StoredEdit[]) =>
  edits.reduce((result, { ops }) => applyOps(result, ops), document);
