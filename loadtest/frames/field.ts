// Generates a field of boulders with ten million triangles, and the same field cut down to those that can be seen.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { loadScene, render, type ViewOptions } from '../../src/index.js';

const SIDE = 32;
const GRID = 70;

export const FIELD_POSE = { eye: [0.4, 0.3, 4], target: [0, 0, -10] };
export const TRIANGLES_EACH = 2 * GRID * GRID;

function boulder(): string {
  const lines: string[] = [];
  for (let ring = 0; ring <= GRID; ring++) {
    for (let segment = 0; segment < GRID; segment++) {
      const [down, around] = [(Math.PI * (ring + 0.01)) / (GRID + 0.02), (2 * Math.PI * segment) / GRID];
      const radius = 0.75 + 0.06 * Math.sin(7 * down) * Math.sin(5 * around);
      const point = [Math.sin(down) * Math.sin(around), 2 * Math.cos(down), Math.sin(down) * Math.cos(around)];
      lines.push(`v ${point.map((value) => (value * radius).toFixed(5)).join(' ')}`);
    }
  }
  for (let index = 0; index < GRID * GRID; index++) {
    const [here, next] = [index + 1, index - (index % GRID) + ((index + 1) % GRID) + 1];
    lines.push(`f ${here} ${here + GRID} ${next}`, `f ${next} ${here + GRID} ${next + GRID}`);
  }
  return lines.join('\n');
}

/** Writes both scene documents into a folder. What can be seen is found by drawing each boulder in its own colour. */
export async function writeFields(folder: string) {
  const boulders = Array.from({ length: SIDE * SIDE }, (_, index) => {
    const row = Math.floor(index / SIDE);
    const [x, z] = [1.9 * ((index % SIDE) - SIDE / 2 + ((row * 0.618) % 1)), -1.9 * row];
    return {
      id: `${index}`,
      type: 'model',
      asset: 'boulder.obj',
      matrix: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, 0, z, 1],
    };
  });
  const write = (name: string, objects: object[]) => {
    writeFileSync(join(folder, name), JSON.stringify({ format: 1, objects }));
    return join(folder, name);
  };
  writeFileSync(join(folder, 'boulder.obj'), boulder());
  // Codes far apart and far from black survive the trip through linear light.
  const colorOf = (index: number) =>
    Buffer.of(64 + (index % SIDE) * 6, 64 + Math.floor(index / SIDE) * 6, 255).toString('hex');
  const scene = await loadScene(
    write(
      'coded.json',
      boulders.map((it, index) => ({ ...it, material: { color: colorOf(index) } })),
    ),
  );
  const view = {
    ...FIELD_POSE,
    size: [1920, 1080],
    codec: 'raw',
    shading: 'unlit',
    background: '000000',
  } as ViewOptions;
  const rgba = await buffer(render(scene, view)).finally(scene.close);
  const seen = new Set<number>();
  for (let at = 0; at < rgba.length; at += 4) {
    if (rgba[at + 2] > 0) seen.add(Math.round((rgba[at] - 64) / 6) + SIDE * Math.round((rgba[at + 1] - 64) / 6));
  }
  const visible = boulders.filter((_, index) => seen.has(index));
  return {
    whole: write('whole.json', boulders),
    part: write('part.json', visible),
    count: boulders.length,
    visible: visible.length,
  };
}
