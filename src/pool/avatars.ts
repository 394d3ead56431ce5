// Places the other users in a frame: a head, hands and a name tag each, as a small scene block of its own.
// Their shapes are built in the background when first needed, and viewers are then told to draw again.
import { invert, multiply, translation } from '../geometry/matrix.js';
import type { Mat4, Vec3 } from '../geometry/types.js';
import type { Stage } from '../render/camera.js';
import type { RenderView } from '../render/view.js';
import { TINTED } from '../scene/objects/avatar.js';
import type { Buildable } from '../scene/objects/build.js';
import { overrideMaterial } from '../scene/objects/material.js';
import type { Placement } from '../scene/pack/scene.js';
import type { Avatar } from './bands.js';
import type { SceneEvents } from './derived.js';
import { Held } from './held.js';
import type { Geometry, Storage } from './storage.js';

const MAX_DRAWN = 32;
/** In a scene that may be measured in metres. */
const HEAD_WIDTH = 0.26;
/** In any other, a head's width is kept between these shares of the scene's size. */
const HEAD_SHARES = [0.003, 0.05];
/** In head widths. Everybody starts at the same camera, and must not see the inside of the others. */
const PERSONAL_SPACE = 2.5;
/** A tag's em in head widths, and at least as a share of its distance, so that it stays legible. */
const TAG_SIZE = 0.3;
const TAG_ANGLE = 0.018;
const ABOVE_HEAD = translation([0, 0.8, 0]);

const positionOf = (pose: Mat4) => pose.slice(12, 15) as Vec3;
const distanceOf = (a: Vec3, b: Vec3) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);

/** A pose's turn, at another size and place. */
function resize(pose: Mat4, size: number, position = positionOf(pose)): Mat4 {
  const axes = [0, 4, 8].map((at) => pose.slice(at, at + 3));
  return [...axes.flatMap((axis) => [...axis.map((value) => (value * size) / Math.hypot(...axis)), 0]), ...position, 1];
}

function headWidthIn({ bounds }: Stage): number {
  const size = distanceOf(bounds.min, bounds.max);
  return size > 0 ? Math.min(Math.max(HEAD_WIDTH, size * HEAD_SHARES[0]), size * HEAD_SHARES[1]) : HEAD_WIDTH;
}

export class Avatars {
  readonly #storage: Storage;
  readonly #events: SceneEvents;
  /** The least lately used first. A shape without geometry is on its way, or has failed. */
  readonly #shapes = new Map<string, { holder: Held; geometry?: Geometry }>();
  #wanted: { key: string; shape: Buildable }[] = [];
  #isLoading = false;

  constructor(storage: Storage, events: SceneEvents) {
    this.#storage = storage;
    this.#events = events;
  }

  /** The block for one frame, if anybody is to be seen. `holder` keeps the shapes that it refers to. */
  overlayFor(avatars: Avatar[], view: RenderView, stage: Stage, holder: Held): Uint8Array | undefined {
    const viewer = avatars.length > 0 && invert(view.eyes[0].viewMatrix);
    if (!viewer) return undefined;
    const size = headWidthIn(stage);
    const placements = avatars
      // The camera of somebody who reads a flat drawing would only cover it.
      .filter(({ hands }) => !stage.page || hands?.length)
      .map((avatar) => ({ avatar, distance: distanceOf(positionOf(avatar.head), positionOf(viewer)) }))
      .filter(({ distance }) => distance > size * PERSONAL_SPACE)
      .sort((a, b) => a.distance - b.distance)
      .slice(0, MAX_DRAWN)
      .flatMap(({ avatar: { name, color, head, hands = [] }, distance }) => {
        const above = positionOf(multiply(resize(viewer, size, positionOf(head)), ABOVE_HEAD));
        const tag = resize(viewer, Math.max(size * TAG_SIZE, distance * TAG_ANGLE), above);
        return [
          ...this.#place({ type: 'head' }, resize(head, size), color, holder),
          ...hands.flatMap((hand) => this.#place({ type: 'hand' }, resize(hand, size), color, holder)),
          ...this.#place({ type: 'nameTag', text: name, color }, tag, color, holder),
        ];
      });
    if (this.#wanted.length > 0 && !this.#isLoading) void this.#loadWanted();
    return placements.length > 0 ? this.#storage.pack(placements, []) : undefined;
  }

  #place(shape: Buildable, matrix: Mat4, color: string, holder: Held): Placement[] {
    const geometry = this.#find(shape);
    if (!geometry || !matrix.every((value) => Number.isFinite(Math.fround(value)))) return [];
    holder.keep(geometry);
    return geometry.model.parts.map((part) => {
      const material =
        part.material && part.name === TINTED ? overrideMaterial(part.material, { color }) : part.material;
      return { ...part, matrix, material };
    });
  }

  #find(shape: Buildable): Geometry | undefined {
    const key = JSON.stringify(shape);
    const entry = this.#shapes.get(key) ?? { holder: new Held() };
    if (!this.#shapes.delete(key)) this.#wanted.push({ key, shape });
    this.#shapes.set(key, entry);
    // With room for every user's tag, a redraw never pushes out a tag that the next one needs.
    for (const [oldKey, old] of this.#shapes) {
      if (this.#shapes.size <= this.#storage.limits.maxUsers + MAX_DRAWN) break;
      this.#shapes.delete(oldKey);
      this.#wanted = this.#wanted.filter(({ key }) => key !== oldKey);
      old.holder.release();
    }
    return entry.geometry;
  }

  async #loadWanted(): Promise<void> {
    this.#isLoading = true;
    while (this.#wanted.length > 0) {
      const batch = this.#wanted.splice(0);
      const loading = new Held();
      try {
        const geometries = await this.#storage.acquire(
          batch.map(({ shape }) => shape),
          loading,
        );
        for (const [index, { key }] of batch.entries()) {
          const entry = this.#shapes.get(key);
          entry?.holder.keep(geometries[index]);
          if (entry) entry.geometry = geometries[index];
        }
        this.#events.onRedraw();
      } catch (error) {
        if (!this.#storage.closing.aborted) this.#events.warn(`Avatars cannot be drawn: ${(error as Error).message}`);
      }
      loading.release();
    }
    this.#isLoading = false;
  }
}
