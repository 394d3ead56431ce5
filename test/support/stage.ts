// Packs a model and draws it on this thread, without the pool.
import { mat4 } from 'gl-matrix';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';
import { identity } from '../../src/geometry/matrix.js';
import { lightBufferSize } from '../../src/render/light-buffers.js';
import { Renderer } from '../../src/render/renderer.js';
import type { RenderView } from '../../src/render/view.js';
import { buildBspTree } from '../../src/scene/bsp/build.js';
import { castTree } from '../../src/scene/bsp/cast.js';
import { packDrawing } from '../../src/scene/drawing/pack.js';
import { DEFAULT_MATERIAL, type Light, type Part } from '../../src/scene/model.js';
import { packMesh } from '../../src/scene/pack/mesh.js';
import { packScene } from '../../src/scene/pack/scene.js';
import { textureBytes, writeTexture } from '../../src/scene/pack/texture.js';
import { claimPages, createMemory } from '../../src/wasm/kernel.js';

export class Stage {
  readonly memory = createMemory();
  readonly renderer = new Renderer(this.memory);
  private readonly packed = new WeakMap();

  private once(key, make) {
    if (!this.packed.has(key)) this.packed.set(key, make());
    return this.packed.get(key);
  }

  place(bytes: Uint8Array): number {
    const address = claimPages(this.memory, bytes.length);
    new Uint8Array(this.memory.buffer).set(bytes, address);
    return address;
  }

  /** Textures must hold pixels, not files. */
  pack(parts: Part[], lights: Light[] = []): Uint8Array {
    const placements = parts.map((part) => {
      const shape = this.once(part.mesh ?? part.drawing, () => {
        const { bytes, ...rest } = part.mesh ? packMesh(part.mesh) : packDrawing(part.drawing, DEFAULT_LIMITS);
        return { ...rest, address: this.place(bytes) };
      });
      return { ...shape, matrix: part.matrix, priority: part.priority, material: part.material };
    });
    const textureAt = (texture) =>
      this.once(texture, () => {
        const { pixels } = texture.image;
        const address = claimPages(this.memory, textureBytes(pixels.width, pixels.height));
        writeTexture(this.memory, address, pixels, texture);
        return { address };
      });
    return packScene({ placements, lights, textureAt });
  }

  load(parts: Part[], lights: Light[] = []) {
    return { address: this.place(this.pack(parts, lights)) };
  }

  /** The scene with its light buffers. */
  withLightBuffers(scene) {
    const { bytes, parts } = lightBufferSize(this.memory, scene.address);
    const lightBuffers = claimPages(this.memory, bytes);
    for (let part = 0; part < parts; part++) this.renderer.drawLightBuffers(scene, lightBuffers, part);
    return { ...scene, lightBuffers };
  }

  buildTree(scene, limits = DEFAULT_LIMITS) {
    const { bytes, ...tree } = buildBspTree(this.memory, scene.address, limits);
    return { ...tree, address: this.place(bytes) };
  }

  /** The scene with a BSP tree: its own, or one built for another revision. */
  withTree(scene, tree = this.buildTree(scene)) {
    return { ...scene, bsp: this.place(castTree(this.memory, scene.address, tree).bytes) };
  }

  /** The whole picture as RGBA, drawn in ranges that end at `cuts`. */
  draw(scene, view: RenderView, { bandRows = 16, cuts = [] as number[] } = {}): Uint8Array {
    const picture = new Uint8Array(view.width * view.height * 4);
    const ends = [...cuts, view.height];
    for (const [index, to] of ends.entries()) {
      for (const band of this.renderer.renderRows(scene, { ...view }, ends[index - 1] ?? 0, to, bandRows)) {
        for (let row = 0; row < band.rows; row++) {
          const start = row * band.strideBytes;
          picture.set(band.rgba.subarray(start, start + view.width * 4), (band.y + row) * view.width * 4);
        }
      }
    }
    return picture;
  }
}

export function meshPart(mesh, material = {}, rest = {}): Part {
  const typed = {
    topology: 'triangles',
    ...mesh,
    positions: Float64Array.from(mesh.positions),
    indices: Uint32Array.from(mesh.indices ?? { length: mesh.positions.length / 3 }, (value, index) => value ?? index),
  };
  for (const name of ['normals', 'colors', 'uvs', 'emissiveUvs'])
    if (mesh[name]) typed[name] = Float32Array.from(mesh[name]);
  return { kind: 'mesh', mesh: typed, material: { ...DEFAULT_MATERIAL, ...material }, matrix: identity(), ...rest };
}

/** One polygon from rings of [x, y] or [x, y, z]. */
export function polygonPart(rings: number[][][], material = {}, { fillRule = 'evenodd', ...rest } = {}): Part {
  const mesh = {
    topology: 'polygons',
    positions: rings.flat().flatMap(([x, y, z = 0]) => [x, y, z]),
    ringSizes: Uint32Array.from(rings, (ring) => ring.length),
    ringCounts: Uint32Array.of(rings.length),
    fillRule,
  };
  return meshPart(mesh, material, rest);
}

const PLAIN = { shading: 'unlit', background: '000000', visibility: 'sbuffer', antialias: 'none', shadows: 'none' };

/** Scene units are pixels, with y down; greater z is nearer. */
export function pixelView(width: number, height: number, options = {}): RenderView {
  const projectionMatrix = mat4.ortho(identity(), 0, width, height, 0, -1024, 1024);
  return { ...PLAIN, width, height, eyes: [{ viewMatrix: identity(), projectionMatrix }], ...options };
}

export function cameraView(width: number, height: number, eye, target, { near = 0.01, ...options } = {}): RenderView {
  const viewMatrix = mat4.lookAt(identity(), eye, target, [0, 1, 0]);
  const projectionMatrix = mat4.perspective(identity(), Math.PI / 3, width / height, near, Infinity);
  return { ...PLAIN, width, height, eyes: [{ viewMatrix, projectionMatrix }], ...options };
}

export function pixelAt(picture: Uint8Array, width: number, x: number, y: number): number[] {
  return [...picture.subarray((y * width + x) * 4, (y * width + x + 1) * 4)];
}

/** The share of pixels that differ by more than `levels` in some channel. */
export function shareDiffering(a: Uint8Array, b: Uint8Array, levels = 0): number {
  let count = 0;
  for (let at = 0; at < a.length; at += 4) {
    if ([0, 1, 2, 3].some((channel) => Math.abs(a[at + channel] - b[at + channel]) > levels)) count++;
  }
  return count / (a.length / 4);
}
