// What each view option costs, as a ratio to a plain frame: 1920x1080, lit, drawn and encoded as JPEG on one thread.
//
//   npm run build && LINECAST_TEST_DATA=DIR npx tsx loadtest/options.ts [--only VALUE] [VIEW…]
//
// The views are those of peer/views.json, and `walls`, a generated scene that suits BSP trees.
// `--only abuffer` times that one value, for longer.
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { DEFAULT_LIMITS } from '../protocol/limits.js';
import { BandEncoder, type Format } from '../src/encode/index.js';
import { decodeImage } from '../src/import/image.js';
import { collectLocalFiles } from '../src/import/local-files.js';
import { readModel } from '../src/import/read.js';
import type { RenderView, SceneHandle } from '../src/render/view.js';
import type { Model } from '../src/scene/model.js';
import { dataPath, hasData } from '../test/support/needs.js';
import { cameraView, Stage } from '../test/support/stage.js';
import { median, wobble } from './frames/served.js';
import { stackOfWalls, WALLS_POSE } from './options/walls.js';
import type { Pose } from './peer/mesa.js';
import { cpuMs, judged, printTable } from './pictures/measure.js';

type View = Pose & { file?: string };
type Column = Record<string, string>;

const VIEWS: Record<string, View> = {
  ...JSON.parse(readFileSync(new URL('peer/views.json', import.meta.url), 'utf8')),
  walls: WALLS_POSE,
};
const FORMAT: Format = {
  width: 1920,
  height: 1080,
  codec: 'jpeg',
  quality: 80,
  chroma: '420',
  alpha: false,
  bandRows: 16,
};
const OPTIONS: [keyof RenderView, string][] = [
  ['antialias', '2x'],
  ['antialias', '3x'],
  ['antialias', '4x'],
  ['antialias', 'abuffer'],
  ['shadows', 'buffer'],
  ['shadows', 'polygons'],
  ['visibility', 'bsp'],
  ['visibility', 'bsp-back-to-front'],
];
const MOST_FOR_A_BUFFER = 2;

const { values: flags, positionals } = parseArgs({ options: { only: { type: 'string' } }, allowPositionals: true });
const chosen = OPTIONS.filter(([, value]) => value === (flags.only ?? value));
/** An option is timed this often, or until it has had its time. */
const FRAMES = 12;
const OPTION_MS = flags.only ? 5000 : 500;

async function readWithPixels(file: string): Promise<Model> {
  const model = await readModel(await collectLocalFiles(file, DEFAULT_LIMITS), { limits: DEFAULT_LIMITS });
  const materials = model.parts.flatMap((part) => (part.kind === 'mesh' ? part.material : []));
  for (const texture of materials.flatMap((it) => [it.colorTexture, it.emissiveTexture])) {
    if (texture) texture.image = { name: texture.image.name, pixels: await decodeImage(texture.image, DEFAULT_LIMITS) };
  }
  return model;
}

/** The scene with what the chosen options need, and what that cost. */
function derive(stage: Stage, plain: SceneHandle): { scene: SceneHandle; costs: Column } {
  let scene = plain;
  const costs: Column = {};
  if (chosen.some(([, value]) => value === 'buffer')) {
    // The first time, V8 is still compiling.
    stage.withLightBuffers(scene);
    const start = cpuMs();
    scene = stage.withLightBuffers(scene);
    costs['light buffers, ms once'] = (cpuMs() - start).toFixed(0);
  }
  if (chosen.some(([option]) => option === 'visibility')) {
    const start = cpuMs();
    const tree = stage.buildTree(scene);
    costs['BSP tree, ms once'] = (cpuMs() - start).toFixed(0);
    costs['  polygons'] = String(tree.members.reduce((sum, { polygons }) => sum + polygons, 0));
    costs['  pieces'] = String(tree.pieces);
    scene = stage.withTree(scene, tree);
  }
  return { scene, costs };
}

/** Makes a function that draws the next frame of a moving camera and returns its time. */
function frameTimer(stage: Stage, scene: SceneHandle, pose: Pose): (options?: object) => number {
  const encoder = new BandEncoder(stage.memory);
  const near = Math.hypot(...pose.eye.map((value, axis) => value - pose.target[axis])) / 1000;
  let frame = 0;
  return (options) => {
    const { eye, target } = wobble(pose, frame++);
    const view = cameraView(FORMAT.width, FORMAT.height, eye, target, { shading: 'lit', near, ...options });
    const start = cpuMs();
    for (const band of stage.renderer.renderRows(scene, view, 0, view.height)) encoder.encode(band, FORMAT);
    return cpuMs() - start;
  };
}

/** Plain frames alternate with the option's, so that both meet the same machine. */
function costOf(timeFrame: (options?: object) => number, options: object): number {
  const ratios: number[] = [];
  for (const start = cpuMs(); ratios.length < FRAMES && (ratios.length < 2 || cpuMs() - start < OPTION_MS); ) {
    ratios.push(timeFrame(options) / timeFrame());
  }
  // The first frame also waits for V8 to optimise the option's code.
  return median(ratios.slice(1));
}

async function measure({ file, ...pose }: View): Promise<Column> {
  const { parts, lights } = file ? await readWithPixels(dataPath(file)) : { parts: stackOfWalls(), lights: [] };
  const stage = new Stage();
  const { scene, costs } = derive(stage, stage.load(parts, lights));
  const timeFrame = frameTimer(stage, scene, pose);
  const plainMs = median(Array.from({ length: FRAMES }, () => timeFrame()).slice(FRAMES / 2));
  const column: Column = { 'plain frame, ms': plainMs.toFixed(1) };
  for (const [option, value] of chosen) {
    const ratio = costOf(timeFrame, { [option]: value });
    column[`${option} ${value}`] = ratio.toFixed(2);
    if (value === 'abuffer')
      column['  target'] = file ? judged(`<= ${MOST_FOR_A_BUFFER}`, ratio <= MOST_FOR_A_BUFFER) : '';
  }
  return { ...column, ...costs };
}

const names = positionals.length > 0 ? positionals : Object.keys(VIEWS);
if (chosen.length === 0) throw new Error(`--only takes one of ${OPTIONS.map(([, value]) => value).join(', ')}`);
if (names.some((name) => !(name in VIEWS))) throw new Error(`The views are ${Object.keys(VIEWS).join(', ')}`);
if (names.some((name) => VIEWS[name].file) && !hasData()) process.exit(2);
const columns: Column[] = [];
for (const name of names) columns.push(await measure(VIEWS[name]));
printTable('CPU time of a frame with each option, over that of a plain frame', [
  ['', ...names],
  ...Object.keys(columns[0]).map((label) => [label, ...columns.map((column) => column[label])]),
]);
