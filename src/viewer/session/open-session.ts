// The session on the page: its element and connection, what is known of its objects, and which one is selected.
import type { ObjectSummary, SessionInfo } from '../../../protocol/api.js';
import { Emitter } from '../../client/emitter.js';
import type { DisplayOptions, Hit, LinecastClient, LinecastView, Op } from '../../client/index.js';
import { mergedUpdates } from '../../client/updates.js';
import { type Mat4, translation } from '../../client/vector.js';
import type { Address } from '../address.js';
import { request, sessionPath } from '../api.js';
import type { PanelContext } from '../panel.js';
import { complain, notify } from '../toast.js';

/** While somebody drags an object, its edits come faster than the list needs to follow. */
const REFRESH_GAP_MS = 150;

interface Events {
  info: undefined;
  selection: undefined;
  /** The options, the way of getting about, or stereo. */
  settings: undefined;
}

export class OpenSession extends Emitter<Events> {
  info: SessionInfo;
  readonly view: LinecastView;
  readonly client: LinecastClient;
  /** Set if the selection was made in the picture. */
  hit?: Hit;
  showsStatistics = false;
  readonly update = mergedUpdates((ops) => this.edit(ops));

  #selectedId?: string;
  #refreshing = false;
  #stale = false;
  #editsUnderWay = 0;
  #editedRevision = 0;

  constructor(info: SessionInfo, view: LinecastView, client: LinecastClient) {
    super();
    this.info = info;
    this.view = view;
    this.client = client;
    client.on('scene', () => this.#refresh());
    // A session that has been made anew counts its revisions from the start.
    client.on('status', () => {
      this.#editedRevision = 0;
    });
    view.addEventListener('pick', (event) => {
      const hit = (event as CustomEvent<Hit | null>).detail ?? undefined;
      this.select(hit?.object, hit);
    });
  }

  get canEdit(): boolean {
    return this.info.role !== 'viewer';
  }

  /** Whether `info` has all of this user's edits. Until then, a control knows better than `info` what it has set. */
  get isSettled(): boolean {
    return this.#editsUnderWay === 0 && this.info.revision >= this.#editedRevision;
  }

  get selected(): ObjectSummary | undefined {
    return this.info.objects.find(({ id }) => id === this.#selectedId);
  }

  get address(): Address {
    return { session: this.info.id, camera: this.view.camera, options: this.view.options };
  }

  /** Editors only. */
  objectOf(id: string) {
    return this.info.scene?.objects.find((object) => object.id === id);
  }

  matrixOf(id: string): Mat4 {
    return this.objectOf(id)?.matrix ?? translation([0, 0, 0]);
  }

  select(id?: string, hit?: Hit): void {
    this.#selectedId = id;
    this.hit = hit;
    this.emit('selection', undefined);
  }

  /** Changes something about the view, and tells the controls that show it. */
  adjust(change: (view: LinecastView) => unknown): void {
    change(this.view);
    this.emit('settings', undefined);
  }

  setOptions(options: DisplayOptions): void {
    this.adjust((view) => Object.assign(view, { options: { ...view.options, ...options } }));
  }

  async edit(ops: Op[]): Promise<boolean> {
    this.#editsUnderWay++;
    const revision = await this.client.edit(ops).catch(complain);
    this.#editsUnderWay--;
    this.#editedRevision = revision ?? 0;
    void this.#refresh();
    return revision !== undefined;
  }

  async remove({ id, name = id }: ObjectSummary): Promise<void> {
    const object = this.objectOf(id);
    if (!(await this.edit([{ op: 'remove', id }]))) return;
    notify(`Deleted “${name}”`, object && { label: 'Undo', act: () => this.edit([{ op: 'put', object }]) });
  }

  /** What a panel sees. Its listeners last until `signal` says that it has closed. */
  contextFor(signal: AbortSignal): SessionContext {
    const session = this;
    const keep = (stop: () => void): void => signal.addEventListener('abort', stop);
    return {
      session,
      keep,
      get info() {
        return session.info;
      },
      canEdit: this.canEdit,
      onChange: (listener) => keep(this.on('info', listener)),
      edit: (ops) => this.edit(ops),
      update: this.update,
      request: (path, body) => request(body ? 'POST' : 'GET', `${sessionPath(this.info.id)}/${path}`, body),
      notify,
    };
  }

  async #refresh(): Promise<void> {
    this.#stale = true;
    if (this.#refreshing) return;
    this.#refreshing = true;
    while (this.#stale && this.client.status === 'open') {
      this.#stale = false;
      // If this fails the connection is going too, and coming back brings another `scene` event.
      this.info = await this.client.describe().catch(() => this.info);
      this.emit('info', undefined);
      await new Promise((resolve) => setTimeout(resolve, REFRESH_GAP_MS));
    }
    this.#refreshing = false;
  }
}

export interface SessionContext extends PanelContext {
  session: OpenSession;
  /** Takes the function that ends a subscription, and calls it when the panel closes. */
  keep(stop: () => void): void;
}
