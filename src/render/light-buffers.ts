// Where each light's buffer looks, and where its depths are kept. All of it follows from the packed scene, so the
// buffers are drawn once for a revision and serve every view.
import { mat4, vec3 } from 'gl-matrix';
import { identity, multiply, transformBounds, translation } from '../geometry/matrix.js';
import type { Bounds, Mat4, Vec3 } from '../geometry/types.js';
import { Records } from '../wasm/records.js';
import { Instance, Light, LightBuffer, Node, Scene } from '../wasm/render.generated.js';
import { type Lamp, lightingOf, readLights } from './lighting.js';
import type { Eye, RenderView } from './view.js';
import { viewpointOf } from './viewpoint.js';

const DIRECTIONAL_SIDE = 2048;
const POINT_SIDE = 512;
/** The sides of all buffers are halved until they hold no more texels than this, at four bytes each. */
const MAX_TEXELS = 16 * 1024 * 1024;
/** The rows that are drawn in one go, between other work. */
const PART_ROWS = 512;
/** A point light's near plane, as a share of the scene's size. */
const NEAR_SHARE = 1e-4;

interface Plan {
  /** The lamp's number in the lighting. */
  lamp: number;
  offset: number;
  side: number;
  /** One for each square. */
  eyes: Eye[];
  /** As in the kernel's LightBuffer. */
  scale: number;
}

function sceneBounds(records: Records, scene: number): Bounds {
  if (records.word(scene + Scene.instanceCount) === 0) return { min: [0, 0, 0], max: [0, 0, 0] };
  const root = scene + records.word(scene + Scene.rootAt);
  const matrix = records.doubles(scene + records.word(scene + Scene.selfAt) + Instance.BYTES, 16);
  return transformBounds(matrix, {
    min: records.floats(root + Node.minX, 3) as Vec3,
    max: records.floats(root + Node.maxX, 3) as Vec3,
  });
}

/** An orthographic view along the light, around the whole scene. */
function planDirectional(direction: Vec3, bounds: Bounds, side: number): Pick<Plan, 'eyes' | 'scale'> {
  const unit = vec3.normalize([0, 0, 0], direction);
  const turn = mat4.lookAt(identity(), [0, 0, 0], unit, Math.abs(unit[1]) > 0.99 ? [0, 0, 1] : [0, 1, 0]) as Mat4;
  const { min, max } = transformBounds(turn, bounds);
  const half = Math.max(max[0] - min[0], max[1] - min[1]) * 0.505 || 1;
  const depth = (max[2] - min[2]) / 2 + half / 16;
  const viewMatrix = multiply(translation(vec3.scale([0, 0, 0], vec3.add([0, 0, 0], min, max), -0.5) as Vec3), turn);
  const projectionMatrix = mat4.ortho(identity(), -half, half, -half, half, -depth, depth) as Mat4;
  return { eyes: [{ viewMatrix, projectionMatrix }], scale: (2 * half) / side };
}

/** The six sides of a cube, as the kernel's `underPoint` numbers them. */
function planPoint([x, y, z]: Vec3, { min, max }: Bounds): Pick<Plan, 'eyes' | 'scale'> {
  const near = (vec3.distance(min, max) || 1) * NEAR_SHARE;
  const projectionMatrix = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, -1, 0, 0, -2 * near, 0];
  const eyes = [0, 1, 2, 3, 4, 5].map((square) => {
    const axis = square >> 1;
    const turn: Mat4 = [...new Array(15).fill(0), 1];
    turn[((axis + 1) % 3) * 4] = 1;
    turn[((axis + 2) % 3) * 4 + 1] = -1;
    turn[axis * 4 + 2] = square & 1 ? 1 : -1;
    return { viewMatrix: multiply(turn, translation([-x, -y, -z])), projectionMatrix };
  });
  return { eyes, scale: 2 * near };
}

function plansOf(records: Records, scene: number): Plan[] {
  const casting = [...lightingOf(readLights(records, scene), identity()).lamps.entries()].filter(
    ([, it]) => it.castsShadows,
  );
  const texelsOf = ({ kind }: Lamp): number => (kind === 'point' ? 6 * POINT_SIDE ** 2 : DIRECTIONAL_SIDE ** 2);
  const texels = casting.reduce((sum, [, lamp]) => sum + texelsOf(lamp), 0);
  const halvings = Math.max(0, Math.ceil(Math.log2(texels / MAX_TEXELS) / 2));
  const bounds = sceneBounds(records, scene);
  let end = 0;
  return casting.map(([index, lamp]) => {
    const side = (lamp.kind === 'point' ? POINT_SIDE : DIRECTIONAL_SIDE) >> halvings;
    const view =
      lamp.kind === 'point' ? planPoint(lamp.position, bounds) : planDirectional(lamp.direction, bounds, side);
    const offset = end;
    end += view.eyes.length * side ** 2 * 4;
    return { lamp: index, offset, side, ...view };
  });
}

/** Ranges of rows, each of a square at `offset` in the block. */
export function lightBufferParts(
  records: Records,
  scene: number,
): { view: RenderView; offset: number; from: number; to: number }[] {
  const plain = {
    shading: 'unlit',
    background: '000000',
    visibility: 'sbuffer',
    antialias: 'none',
    shadows: 'none',
  } as const;
  return plansOf(records, scene).flatMap(({ offset, side, eyes }) =>
    eyes.flatMap((eye, square) =>
      Array.from({ length: Math.ceil(side / PART_ROWS) }, (_, part) => ({
        view: { ...plain, width: side, height: side, eyes: [eye] },
        offset: offset + square * side ** 2 * 4,
        from: part * PART_ROWS,
        to: Math.min(side, (part + 1) * PART_ROWS),
      })),
    ),
  );
}

/** The block that a scene's light buffers need, and the parts that they are drawn in: in any order, by any thread. */
export function lightBufferSize(memory: WebAssembly.Memory, scene: number): { bytes: number; parts: number } {
  const parts = lightBufferParts(new Records(memory.buffer), scene);
  const last = parts.at(-1);
  return { bytes: last ? last.offset + last.view.width ** 2 * 4 : 16, parts: parts.length };
}

/** Gives the Light records at `lights` their LightBuffer records, from `at` on, for a view from `origin`. */
export function attachLightBuffers(
  records: Records,
  { scene, buffers, lights, at }: { scene: number; buffers: number; lights: number; at: number },
  origin: Vec3,
): void {
  for (const { lamp, offset, side, eyes, scale } of plansOf(records, scene)) {
    const record = at + lamp * LightBuffer.BYTES;
    const toTexels = multiply(viewpointOf(eyes[0], side, side).toClip, translation(origin));
    for (const [row, field] of [LightBuffer.toColumn, LightBuffer.toRow, LightBuffer.toDepth].entries()) {
      records.setFloats(
        record + field,
        [0, 4, 8, 12].map((column) => toTexels[column + row]),
      );
    }
    records.setWord(record + LightBuffer.depths, buffers + offset);
    records.setWord(record + LightBuffer.side, side);
    records.setFloat(record + LightBuffer.scale, scale);
    records.setWord(lights + lamp * Light.BYTES + Light.buffer, record);
  }
}
