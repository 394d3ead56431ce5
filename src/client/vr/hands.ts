// Pointing and grabbing. The trigger picks what a controller points at; while the grip is held, an editor carries it.
import type { Hit } from '../../../protocol/messages.js';
import type { LinecastClient } from '../client.js';
import { mergedUpdates } from '../updates.js';
import { column, invertPose, type Mat4, multiply, subtract, translation } from '../vector.js';

interface Grip {
  /** Set once the server has said what is there: the object, and its matrix in the hand's space. */
  held?: { object: string; inHand: Mat4; matrix: Mat4 };
}

/** Where a controller points from, in the scene. */
type Locate = (frame: XRFrame, source: XRInputSource) => Mat4 | undefined;

const isStill = (a: Mat4, b: Mat4): boolean => a.every((value, index) => Math.abs(value - b[index]) < 1e-5);

export class Hands {
  readonly #client: LinecastClient;
  readonly #locate: Locate;
  readonly #grips = new Map<XRInputSource, Grip>();
  /** If the server refuses an edit, somebody has deleted the object; the hands let go. */
  readonly #update = mergedUpdates((ops) => this.#client.edit(ops).catch(() => this.#grips.clear()));

  constructor(session: XRSession, client: LinecastClient, locate: Locate, picked: (hit?: Hit) => void) {
    this.#client = client;
    this.#locate = locate;
    session.addEventListener('select', async ({ frame, inputSource }) => {
      const hand = locate(frame, inputSource);
      if (hand) picked(await this.#pick(hand));
    });
    session.addEventListener('squeezestart', ({ frame, inputSource }) => {
      const hand = locate(frame, inputSource);
      if (hand && client.role !== 'viewer') this.#grab(inputSource, hand).catch(() => this.#grips.delete(inputSource));
    });
    session.addEventListener('squeezeend', ({ inputSource }) => this.#grips.delete(inputSource));
  }

  /** Moves what is held along with the hands. */
  carry(frame: XRFrame): void {
    for (const [source, { held }] of this.#grips) {
      const hand = held && this.#locate(frame, source);
      const matrix = hand && multiply(hand, held.inHand);
      if (!matrix || isStill(matrix, held.matrix)) continue;
      held.matrix = matrix;
      this.#update(held.object, { matrix });
    }
  }

  /** Looks along the ray through a picture of one pixel. */
  #pick(hand: Mat4): Promise<Hit | undefined> {
    const eye = column(hand, 3);
    const view = { eye, target: subtract(eye, column(hand, 2)), up: column(hand, 1), fov: 0.2 };
    return this.#client.pick(0, 0, { ...view, size: [1, 1] }).catch(() => undefined);
  }

  async #grab(source: XRInputSource, hand: Mat4): Promise<void> {
    const grip: Grip = {};
    this.#grips.set(source, grip);
    const [hit, { scene }] = await Promise.all([this.#pick(hand), this.#client.describe()]);
    const object = scene?.objects.find(({ id }) => id === hit?.object);
    if (!object) return;
    const matrix = object.matrix ?? translation([0, 0, 0]);
    grip.held = { object: object.id, inHand: multiply(invertPose(hand), matrix), matrix };
  }
}
