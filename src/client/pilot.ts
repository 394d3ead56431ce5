// Steers one user's camera: gestures and keys, glides to a goal, and the leader's camera while following.
import type { Camera, SceneFacts } from '../../protocol/api.js';
import { between, pan, type ScreenPoint } from './camera.js';
import { Gestures } from './gestures.js';
import { watchKeys } from './keys.js';
import { MOVES, type Moves, type Navigation } from './navigation.js';
import type { Vec3 } from './vector.js';

const GLIDE_MS = 450;

export interface Cockpit {
  scene(): SceneFacts | undefined;
  navigation(): Navigation;
  /** The user has moved the camera. */
  steered(): void;
  tapped(at: ScreenPoint): void;
  pointAt(at: ScreenPoint): Promise<Vec3 | undefined>;
}

export class Pilot {
  camera?: Camera;

  readonly #cockpit: Cockpit;
  #glide = 0;

  constructor(surface: HTMLElement, cockpit: Cockpit) {
    this.#cockpit = cockpit;
    new Gestures(surface, {
      drag: (by) => this.#steer((moves, camera) => moves.drag(camera, by)),
      slide: (by) => this.#steer((_, camera) => pan(camera, by)),
      pinch: (factor, at) => this.#steer((moves, camera, scene) => moves.pinch(camera, factor, at, scene)),
      tap: cockpit.tapped,
      doubleTap: (at) => this.#focus(at),
    });
    watchKeys(surface, (motion) => this.#steer((moves, camera, scene) => moves.keys(camera, motion, scene)));
  }

  jumpTo(camera: Camera | undefined): void {
    cancelAnimationFrame(this.#glide);
    this.camera = camera;
    this.#cockpit.steered();
  }

  glideTo(goal: Camera): void {
    const start = this.camera;
    const isAnimated = start && !matchMedia('(prefers-reduced-motion: reduce)').matches;
    const began = performance.now();
    const step = (): void => {
      const time = isAnimated ? (performance.now() - began) / GLIDE_MS : 1;
      this.jumpTo(start && time < 1 ? between(start, goal, time * time * (3 - 2 * time)) : goal);
      if (time < 1) this.#glide = requestAnimationFrame(step);
    };
    step();
  }

  #steer(move: (moves: Moves, camera: Camera, scene: SceneFacts) => Camera): void {
    const scene = this.#cockpit.scene();
    if (this.camera && scene) this.jumpTo(move(MOVES[this.#cockpit.navigation()], this.camera, scene));
  }

  async #focus(at: ScreenPoint): Promise<void> {
    const point = await this.#cockpit.pointAt(at);
    if (point && this.camera) this.glideTo(MOVES[this.#cockpit.navigation()].focus(this.camera, point));
  }
}
