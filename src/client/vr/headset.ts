// A WebXR session. Each display frame sends the head's pose to the server, and shows the newest picture that has come
// back, turned to match. The display's rate therefore does not depend on the server's.
import type { Camera } from '../../../protocol/api.js';
import type { Hit } from '../../../protocol/messages.js';
import { diagonalOf, distanceOf } from '../camera.js';
import type { LinecastClient } from '../client.js';
import type { Frame } from '../inbox.js';
import { Pace, scaledSize } from '../pace.js';
import { Painter } from '../painter.js';
import type { Eye } from '../stereo.js';
import { clamp, invertPose, type Mat4, multiply } from '../vector.js';
import type { DisplayOptions } from '../views.js';
import { Display } from './display.js';
import { Hands } from './hands.js';
import { reprojection, withMargin } from './reprojection.js';
import { Rig } from './rig.js';

/** How much wider than the headset's view a frame is drawn: room for a turn of a few degrees, at 44% more pixels. */
const MARGIN = 0.2;
/** Frames start at no more than this many rows, and grow towards the headset's own while the server keeps up. */
const FIRST_ROWS = 900;
/** Poses that wait for their frame: about ten seconds' worth. */
const KEPT_POSES = 1024;
/** An object that was being orbited stands this far away, like a model on a table. */
const MODEL_DISTANCE_METRES = 1.5;
/** A building whose diagonal is in this range is taken to be in metres. Any other gets the size of a hall. */
const [LEAST_METRES, MOST_METRES, HALL_METRES] = [4, 400, 30];

export interface Visit {
  client: LinecastClient;
  camera: Camera;
  options: DisplayOptions;
  isWalking: boolean;
  picked(hit?: Hit): void;
}

function unitsPerMetre({ client, camera, isWalking }: Visit): number {
  if (!isWalking || !client.scene) return distanceOf(camera) / MODEL_DISTANCE_METRES;
  const diagonal = diagonalOf(client.scene.bounds);
  return diagonal >= LEAST_METRES && diagonal <= MOST_METRES ? 1 : diagonal / HALL_METRES;
}

class Headset {
  readonly #visit: Visit;
  readonly #space: XRReferenceSpace;
  readonly #display: Display;
  readonly #rig: Rig;
  readonly #hands: Hands;
  readonly #pace = new Pace();
  readonly #canvas = document.createElement('canvas');
  /** The eyes of each view sent, by `seq`, and those of the frame on display. */
  readonly #sent = new Map<number, Eye[]>();
  #drawn?: Eye[];
  #fullScale = 1;

  constructor(session: XRSession, space: XRReferenceSpace, display: Display, visit: Visit) {
    this.#visit = visit;
    this.#space = space;
    this.#display = display;
    this.#rig = new Rig(visit.camera, unitsPerMetre(visit));
    this.#hands = new Hands(session, visit.client, (frame, source) => this.#hand(frame, source), visit.picked);
    visit.client.follow();
    visit.client.sink = Object.assign(new Painter(this.#canvas), { rowByRow: false });
  }

  receive(frame: Frame): void {
    const eyes = this.#sent.get(frame.seq);
    if (!eyes) return;
    this.#drawn = eyes;
    this.#display.upload(this.#canvas);
    this.#pace.record(frame, this.#fullScale);
  }

  animate(frame: XRFrame, seconds: number): void {
    const head = frame.getViewerPose(this.#space);
    const layer = frame.session.renderState.baseLayer;
    if (!head || !layer) return;
    this.#rig.steer(frame.session.inputSources, head, seconds);
    this.#hands.carry(frame);
    const fromScene = invertPose(this.#rig.toScene);
    const eyes = head.views.slice(0, 2).map((view) => ({
      viewMatrix: multiply([...view.transform.inverse.matrix], fromScene),
      projectionMatrix: [...view.projectionMatrix],
    }));
    const viewports = head.views.map((view) => layer.getViewport(view) as XRViewport);
    const rays = [...frame.session.inputSources].flatMap((it) => frame.getPose(it.targetRaySpace, this.#space) ?? []);
    this.#ask(eyes, viewports[0], this.#rig.place(head), rays);
    this.#display.begin(layer);
    this.#drawn?.forEach((drawn, side) => {
      if (!eyes[side]) return;
      const toClip = multiply(eyes[side].projectionMatrix, [...head.views[side].transform.inverse.matrix]);
      const raysToClip = rays.map((ray) => multiply(toClip, [...ray.transform.matrix]));
      this.#display.drawEye(viewports[side], side, reprojection(drawn, eyes[side]), raysToClip);
    });
  }

  #hand(frame: XRFrame, source: XRInputSource): Mat4 | undefined {
    const pose = frame.getPose(source.targetRaySpace, this.#space);
    return pose ? this.#rig.place(pose) : undefined;
  }

  #ask(exact: Eye[], viewport: XRViewport, head: Mat4, rays: XRPose[]): void {
    const { client, options } = this.#visit;
    const [left, right = left] = exact.map((eye) => ({
      ...eye,
      projectionMatrix: withMargin(eye.projectionMatrix, MARGIN),
    }));
    const full: [number, number] = [viewport.width * (1 + MARGIN), viewport.height * (1 + MARGIN)];
    this.#fullScale = Math.max(1, full[1] / FIRST_ROWS);
    const longestSide = (client.limits?.maxStreamSide ?? Infinity) / 2;
    const [width, height] = scaledSize(full, this.#pace.scale / this.#fullScale, Math.floor(longestSide));
    const hands = rays.slice(0, 2).map((ray) => this.#rig.place(ray));
    const stream = { refine: false, adapt: true, delta: false };
    const seq = client.setView({ ...options, ...stream, size: [2 * width, height], eyes: [left, right], head, hands });
    this.#sent.set(seq, [left, right]).delete(seq - KEPT_POSES);
  }
}

/** Runs until the user leaves, or the connection is closed for good. */
export async function runHeadset(session: XRSession, visit: Visit): Promise<void> {
  const ended = new Promise((resolve) => session.addEventListener('end', resolve));
  const end = () => session.end().catch(() => {}); // It may have ended already.
  const cleanups: (() => unknown)[] = [end, visit.client.on('status', (status) => status === 'closed' && end())];
  try {
    const display = new Display();
    cleanups.push(() => display.close());
    session.updateRenderState({ baseLayer: new XRWebGLLayer(session, display.gl), depthNear: 0.05, depthFar: 10_000 });
    const headset = new Headset(session, await session.requestReferenceSpace('local'), display, visit);
    cleanups.push(visit.client.on('frame', (frame) => headset.receive(frame)));
    let before = Infinity;
    session.requestAnimationFrame(function animate(time, frame) {
      session.requestAnimationFrame(animate);
      headset.animate(frame, clamp((time - before) / 1000, 0, 0.1));
      before = time;
    });
    await ended;
  } finally {
    for (const cleanup of cleanups) cleanup();
  }
}
