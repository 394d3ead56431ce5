// `<linecast-view>`: a live picture of a session that can be orbited, walked through or panned.
import type { Camera, SceneFacts } from '../../protocol/api.js';
import type { Hit } from '../../protocol/messages.js';
import { fit, openingCamera, type ScreenPoint } from './camera.js';
import { connect, type LinecastClient } from './client.js';
import type { Frame } from './inbox.js';
import { MOVES, type Navigation, navigationFor } from './navigation.js';
import { Pace } from './pace.js';
import { Painter } from './painter.js';
import { Pilot } from './pilot.js';
import { buildShadow, watchSight, watchSize } from './shadow.js';
import { type DisplayOptions, movingOptions, type Screen, viewFor, withDefaults } from './views.js';
import { runHeadset } from './vr/headset.js';

const STATUS_TEXT = { connecting: 'Connecting…', open: '', reconnecting: 'Reconnecting…', closed: 'Disconnected' };
const LABEL = 'Live scene. Arrow keys turn, W, A, S and D move, Q and E go down and up.';

/** Node has no elements, yet must be able to import the client. */
const Base = globalThis.HTMLElement ?? (class {} as typeof HTMLElement);

/**
 * Attributes: `src` (the session's address), `token`, `name`, `navigation` and `stereo`.
 * Events: `connect` (there is a new `client`), `camerachange`, and `pick` (its `detail` is the hit, or null).
 */
export class LinecastView extends Base {
  static readonly observedAttributes = ['src', 'token', 'stereo'];

  /** The connection, for edits, presence and following. It exists while the element is in a page and has a `src`. */
  client?: LinecastClient;

  readonly #parts = buildShadow(this);
  readonly #painter = new Painter(this.#parts.canvas);
  readonly #pace = new Pace();
  readonly #pilot = new Pilot(this, {
    scene: () => this.client?.scene,
    navigation: () => this.navigation,
    steered: () => this.#steered(),
    tapped: async (at) => this.#announce('pick', await this.#pick(at)),
    pointAt: async (at) => (await this.#pick(at))?.point,
  });
  #screen?: Omit<Screen, 'stereo'>;
  #options: DisplayOptions = {};
  #inPage?: AbortController;
  #inVr = false;
  #seen = true;

  /** Undefined until the scene is known. Setting it moves there at once. */
  get camera(): Camera | undefined {
    return this.#pilot.camera;
  }

  set camera(camera: Camera | undefined) {
    this.#pilot.jumpTo(camera);
  }

  get options(): DisplayOptions {
    return this.#options;
  }

  set options(options: DisplayOptions) {
    this.#options = options;
    this.#ask();
  }

  /** Without the attribute, it suits the scene. */
  get navigation(): Navigation {
    const chosen = this.getAttribute('navigation') ?? '';
    if (Object.hasOwn(MOVES, chosen)) return chosen as Navigation;
    return this.client?.scene ? navigationFor(this.client.scene) : 'orbit';
  }

  set navigation(navigation: Navigation) {
    this.setAttribute('navigation', navigation);
  }

  glideTo(camera: Camera): void {
    this.#pilot.glideTo(camera);
  }

  /** Glides to the scene's opening camera. */
  home(): void {
    if (this.client?.scene) this.glideTo(openingCamera(this.client.scene, this.#aspect));
  }

  /** Glides to where all of `bounds` is in sight; by default, the whole scene. */
  fit(bounds: SceneFacts['bounds'] | undefined = this.client?.scene?.bounds): void {
    if (bounds && this.camera) this.glideTo(fit(this.camera, bounds, this.#aspect));
  }

  /** Shows the scene in a headset, and resolves when the user leaves it. Call it from a click. */
  async enterVr(): Promise<void> {
    const { client, camera } = this;
    if (!navigator.xr) throw new Error('VR needs a browser with WebXR, and a page that is served over HTTPS');
    if (!client?.scene || !camera || this.#inVr) throw new Error('VR can start once the scene shows, and only once');
    const options = movingOptions(withDefaults(client, this.#options));
    const picked = (hit?: Hit): void => this.#announce('pick', hit);
    this.#setInVr(true);
    try {
      const session = await navigator.xr.requestSession('immersive-vr');
      await runHeadset(session, { client, camera, options, isWalking: this.navigation === 'walk', picked });
    } finally {
      client.sink = this.#painter;
      this.#setInVr(false);
    }
  }

  connectedCallback(): void {
    const defaults = { tabindex: '0', role: 'application', 'aria-label': LABEL };
    for (const [name, value] of Object.entries(defaults)) if (!this.hasAttribute(name)) this.setAttribute(name, value);
    this.#inPage = new AbortController();
    this.#join();
    watchSize(this, (size, sharpSize) => this.#resize(size, sharpSize), this.#inPage.signal);
    watchSight(this, (seen) => this.#setSeen(seen), this.#inPage.signal);
  }

  disconnectedCallback(): void {
    this.#inPage?.abort();
    this.#inPage = undefined;
    this.#join();
  }

  attributeChangedCallback(name: string, old: string | null, value: string | null): void {
    if (old === value || !this.#inPage) return;
    if (name === 'src' && old) this.#pilot.camera = undefined;
    if (name === 'stereo') this.#ask();
    else this.#join();
  }

  get #aspect(): number {
    const [width, height] = this.#screen?.size ?? [16, 9];
    return width / height / (this.hasAttribute('stereo') ? 2 : 1);
  }

  #join(): void {
    const [src, token, name] = ['src', 'token', 'name'].map((key) => this.getAttribute(key) ?? undefined);
    this.client?.close();
    this.client = undefined;
    if (!src || !this.#inPage) return;
    const client = connect(src, { token, name });
    const { status } = this.#parts;
    let reason = '';
    this.client = client;
    client.sink = this.#painter;
    client.setPaused(!this.#seen);
    status.textContent = STATUS_TEXT.connecting;
    client.on('error', ({ message }) => {
      reason = message;
    });
    client.on('status', (state) => {
      status.textContent = (state === 'closed' && reason) || STATUS_TEXT[state];
    });
    client.on('scene', () => this.#ask());
    // When following ends, one stays where the leader was.
    client.on('following', () => this.#ask());
    client.on('frame', (frame) => this.#shown(frame));
    this.#announce('connect');
  }

  #resize(size: [number, number], sharpSize: [number, number]): void {
    this.#screen = { size, sharpSize };
    this.#ask();
  }

  #setSeen(seen: boolean): void {
    this.#seen = seen;
    this.client?.setPaused(!seen && !this.#inVr);
  }

  #setInVr(inVr: boolean): void {
    this.#inVr = inVr;
    this.#setSeen(this.#seen);
    this.#ask();
  }

  #steered(): void {
    if (this.client?.following) this.client.follow();
    this.#ask();
    this.#announce('camerachange');
  }

  #shown(frame: Frame): void {
    if (this.#inVr) return;
    this.#pace.record(frame, Math.min(devicePixelRatio, 1.5));
    // A leader's picture has the leader's shape, and all of it should show.
    this.#parts.canvas.style.objectFit = frame.following ? 'contain' : '';
    if (!frame.following || !this.client?.following) return;
    this.#pilot.camera = frame.following.camera;
    this.#announce('camerachange');
  }

  #ask(): void {
    const { client } = this;
    if (!client?.scene || !client.limits || !this.#screen || this.#inVr) return;
    const camera = this.camera ?? openingCamera(client.scene, this.#aspect);
    const screen = { ...this.#screen, stereo: this.hasAttribute('stereo') };
    const options = withDefaults(client, this.#options);
    client.setView(viewFor(camera, screen, options, this.#pace.scale, client.limits.maxStreamSide));
    if (!this.camera) this.camera = camera;
  }

  async #pick([x, y]: ScreenPoint): Promise<Hit | undefined> {
    const { client, camera } = this;
    if (client?.status !== 'open' || client.following || !camera || !this.#screen) return undefined;
    const fromEyeCenter = this.hasAttribute('stereo') ? x - Math.sign(x) * this.#aspect : x;
    const height = Math.ceil(this.#screen.size[1]);
    const width = Math.ceil(height * this.#aspect);
    const [column, row] = [(width + fromEyeCenter * height) / 2, ((1 - y) * height) / 2];
    return client.pick(column, row, { ...camera, size: [width, height] }).catch(() => undefined);
  }

  #announce(type: string, detail?: Hit): void {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }
}
