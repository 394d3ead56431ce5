// Draws the pictures in the README and docs/rendering.md, all from Linecast's own scenes.
//
//   npm run build && npx tsx scripts/pictures.ts
import { mkdirSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import type { SceneDocument, SceneObject } from '../protocol/scene.js';
import type { ViewOptions } from '../protocol/view.js';
import { openAlone } from '../src/pool/alone.js';
import { Engine } from '../src/pool/engine.js';
import { museum } from '../src/scene/museum/index.js';

const FOLDER = fileURLToPath(new URL('../docs/images/', import.meta.url));
const SMALL: ViewOptions = { size: [280, 200], antialias: '3x' };

/** `zoom` enlarges the pixels into squares. */
type Picture = ViewOptions & { zoom?: number };

const engine = new Engine({ warn: console.warn });

async function drawAll(document: SceneDocument, pictures: Record<string, Picture>, assets = new Map()): Promise<void> {
  const { revision } = await openAlone(engine, { document, assets, warnings: [] }, {});
  for (const [name, { zoom = 1, ...options }] of Object.entries(pictures)) {
    const view = { ...SMALL, ...options };
    const [width, height] = view.size ?? [];
    const rgba = await buffer(revision.renderPicture({ ...view, codec: 'raw' }, {}));
    const picture = sharp(rgba, { raw: { width, height, channels: 4 } }).resize({
      width: width * zoom,
      kernel: 'nearest',
    });
    if (name.endsWith('.jpg')) picture.jpeg({ quality: 88, chromaSubsampling: '4:4:4', mozjpeg: true });
    else picture.png({ compressionLevel: 9 });
    const { size } = await picture.toFile(FOLDER + name);
    console.log(`${name}: ${Math.round(size / 1000)} kB`);
  }
}

/** One picture for each value of an option. */
function varying(
  option: keyof ViewOptions,
  values: string[],
  extension: string,
  view: Picture,
): Record<string, Picture> {
  return Object.fromEntries(values.map((it) => [`rendering/${option}-${it}.${extension}`, { ...view, [option]: it }]));
}

async function drawMuseum(): Promise<void> {
  const { document, assets } = await museum();
  const knot: Picture = { eye: [1.9, 2.5, 3.1], target: [0.1, 0.85, 0], fov: 46 };
  const showcase: Picture = { eye: [-1.5, 1.7, 3], target: [-3.2, 1.1, 1.4], fov: 40 };
  const closeUp: Picture = { eye: [-0.6, 1.5, 3.6], target: [-2.75, 0.85, 1.9], fov: 17, size: [48, 48], zoom: 3 };
  const plinth: Picture = { eye: [1.3, 2, 1.7], target: [0.25, 0.75, 0.1], fov: 30 };
  const panes: Picture = { eye: [2.1, 1.5, 3.6], target: [3.3, 0.7, 1.4], fov: 42 };
  const pictures: Record<string, Picture> = {
    'museum.jpg': { size: [1280, 640], fov: 52, antialias: '4x', shadows: 'polygons' },
    'rendering/panes.jpg': panes,
    'rendering/layers.jpg': { eye: [0.6, 1.6, 3.9], target: [0.3, 0, 1.5], fov: 40 },
    ...varying('shading', ['lit', 'unlit'], 'jpg', knot),
    ...varying('shadows', ['none', 'buffer', 'polygons'], 'jpg', plinth),
    ...varying('antialias', ['none', '2x', '3x', '4x', 'abuffer'], 'png', closeUp),
    ...varying('visibility', ['sbuffer', 'bsp', 'bsp-back-to-front'], 'jpg', showcase),
  };
  await drawAll(document, pictures, assets);
}

async function drawStar(fillRule: 'evenodd' | 'nonzero'): Promise<void> {
  const ring = Array.from({ length: 7 }, (_, index): [number, number, number] => {
    const angle = (index * 3 * 2 * Math.PI) / 7;
    return [Math.sin(angle), Math.cos(angle), 0];
  });
  const star: SceneObject = {
    id: 'star',
    type: 'polygon',
    rings: [ring],
    fillRule,
    material: { color: 'c8553d', unlit: true },
  };
  await drawAll(
    { format: 1, objects: [star] },
    { [`rendering/fill-${fillRule}.png`]: { size: [160, 160], background: 'transparent', antialias: 'abuffer' } },
  );
}

mkdirSync(`${FOLDER}rendering`, { recursive: true });
try {
  await drawMuseum();
  await drawStar('evenodd');
  await drawStar('nonzero');
} finally {
  await engine.close();
}
