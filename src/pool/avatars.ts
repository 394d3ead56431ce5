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
import type { FrameOptions } from './bands.js';
import { Held } from './held.js';
import { MAX_COORDINATE } from './layout.js';
import type { Geometry, Storage } from './storage.js';
import { Waiters } from './waiters.js';

const MAX_DRAWN = 32;
/** Beyond what one frame needs, a shape that nobody has seen for this long is let go: its user has probably left. */
const UNSEEN_MS = 30_000;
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

function placementsOf(geometry: Geometry | undefined, matrix: Mat4, color: string): Placement[] {
  if (!geometry || !matrix.every((value) => Math.abs(value) <= MAX_COORDINATE)) return [];
  return geometry.model.parts.map((part) => {
    const material = part.material && part.name === TINTED ? overrideMaterial(part.material, { color }) : part.material;
    return { ...part, matrix, material };
  });
}

interface Shape {
  holder: Held;
  seenAt: number;
  geometry?: Geometry;
  /** Gone when the geometry has come, or has failed. */
  waiters?: Waiters;
}

export class Avatars {
  readonly #storage: Storage;
  readonly #warn: (message: string) => void;
  /** The least lately used first. */
  readonly #shapes = new Map<string, Shape>();
  #wanted: { key: string; shape: Buildable }[] = [];
  #isLoading = false;

  constructor(storage: Storage, warn: (message: string) => void) {
    this.#storage = storage;
    this.#warn = warn;
  }

  /** The block for one frame, if anybody is to be seen. `holder` keeps the shapes that it refers to. */
  overlayFor(frame: FrameOptions, view: RenderView, stage: Stage, holder: Held): Uint8Array | undefined {
    const { avatars = [] } = frame;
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
        const place = (shape: Buildable, matrix: Mat4) => placementsOf(this.#find(shape, frame, holder), matrix, color);
        return [
          ...place({ type: 'head' }, resize(head, size)),
          ...hands.flatMap((hand) => place({ type: 'hand' }, resize(hand, size))),
          ...place({ type: 'nameTag', text: name, color }, tag),
        ];
      });
    if (this.#wanted.length > 0 && !this.#isLoading) void this.#loadWanted();
    return placements.length > 0 ? this.#storage.pack(placements, []) : undefined;
  }

  #find(shape: Buildable, frame: FrameOptions, holder: Held): Geometry | undefined {
    const key = JSON.stringify(shape);
    const entry = this.#shapes.get(key) ?? { holder: new Held(), seenAt: 0, waiters: new Waiters() };
    if (!this.#shapes.delete(key)) this.#wanted.push({ key, shape });
    entry.seenAt = Date.now();
    this.#shapes.set(key, entry);
    this.#forgetOld(entry.seenAt);
    entry.waiters?.add(frame);
    if (entry.geometry) holder.keep(entry.geometry);
    return entry.geometry;
  }

  /** With room for every user's tag, a redraw never pushes out a tag that the next one needs. */
  #forgetOld(now: number): void {
    for (const [oldKey, { holder, seenAt }] of this.#shapes) {
      const room = MAX_DRAWN + (now - seenAt < UNSEEN_MS ? this.#storage.limits.maxUsers : 0);
      if (this.#shapes.size <= room) return;
      this.#shapes.delete(oldKey);
      this.#wanted = this.#wanted.filter(({ key }) => key !== oldKey);
      holder.release();
    }
  }

  async #loadWanted(): Promise<void> {
    this.#isLoading = true;
    while (this.#wanted.length > 0) {
      const batch = this.#wanted.splice(0);
      const loading = new Held();
      const shapes = batch.map(({ shape }) => shape);
      const geometries = await this.#storage.acquire(shapes, loading).catch((error) => {
        if (!this.#storage.closing.aborted) this.#warn(`Avatars cannot be drawn: ${error.message}`);
      });
      for (const [index, { key }] of batch.entries()) {
        const entry = this.#shapes.get(key);
        if (entry && geometries) {
          entry.geometry = geometries[index];
          entry.holder.keep(entry.geometry);
          entry.waiters?.tell();
        }
        delete entry?.waiters;
      }
      loading.release();
    }
    this.#isLoading = false;
  }
}
