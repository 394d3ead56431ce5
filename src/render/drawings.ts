// Brings the drawings that the kernel has found in a window to the painter, and their rows back.
import { vec4 } from 'gl-matrix';
import { multiply } from '../geometry/matrix.js';
import type { Vec4 } from '../geometry/types.js';
import { Actor, Instance, MAX_COLUMNS, MAX_ROWS, Scene, Sighting } from '../wasm/render.generated.js';
import type { DrawingPainter, DrawingView } from './drawing/painter.js';
import { Region } from './region.js';
import type { Sweep, SweepSettings, Target } from './sweep.js';
import type { Window } from './view.js';

const SAMPLES = { none: 1, '2x': 2, '3x': 3, '4x': 4, abuffer: 4 } as const;
const PAINTED_STRIDE_BYTES = MAX_COLUMNS * 4;

export interface SightedDrawing extends DrawingView {
  sighting: number;
  actor: number;
  instance: number;
}

/** In the picture's own pixels. */
function drawingView({ records }: Sweep, { view, viewpoint, scale }: SweepSettings, instance: number): DrawingView {
  const m = multiply(viewpoint.toClip, records.doubles(instance + Instance.BYTES, 16));
  const row = (index: number): number[] => [m[index], m[4 + index], m[12 + index]];
  const toPixels = (index: number): number[] => row(index).map((value, column) => (value + row(3)[column] / 2) / scale);
  return {
    address: records.word(instance + Instance.shape),
    toScreen: [...toPixels(0), ...toPixels(1), ...row(3)],
    width: viewpoint.width / scale,
    height: viewpoint.height / scale,
    samples: SAMPLES[view.antialias],
  };
}

/** The drawings that may show in the window. */
export function* sightedDrawings(sweep: Sweep, settings: SweepSettings): Generator<SightedDrawing> {
  const { records } = sweep;
  for (let sighting = sweep.get('drawings'); sighting; sighting = records.word(sighting + Sighting.next)) {
    const actor = records.word(sighting + Sighting.details);
    const instance = records.word(actor + Actor.instance);
    yield { sighting, actor, instance, ...drawingView(sweep, settings, instance) };
  }
}

function loneDrawing(sweep: Sweep, settings: SweepSettings): DrawingView | undefined {
  const { records } = sweep;
  const { scene, viewpoint } = settings;
  const counts = [Scene.instanceCount, Scene.drawingCount].map((field) => records.word(scene.address + field));
  if (scene.overlay || counts.some((count) => count !== 1)) return undefined;
  const instance = scene.address + records.word(scene.address + Scene.instancesAt);
  const plane = records.doubles(instance + Instance.planeA, 4) as Vec4;
  const [a, b, c, d] = [0, 4, 8, 12].map((column) => vec4.dot(plane, viewpoint.fromClip.slice(column, column + 4)));
  const depths = [0, viewpoint.width].flatMap((x) => [0, viewpoint.height].map((y) => -(a * x + b * y + d) / c));
  return depths.every((depth) => depth > 0 && depth <= 2) ? drawingView(sweep, settings, instance) : undefined;
}

export class DrawingPass {
  private readonly painter: () => DrawingPainter;
  private readonly painted: Region;

  constructor(memory: WebAssembly.Memory, painter: () => DrawingPainter) {
    this.painter = painter;
    this.painted = new Region(memory);
  }

  /**
   * A scene of one drawing needs no visibility, so it is painted straight over the background. Returns false if that
   * will not do, because there is more in the scene, or the near or far plane cuts the picture.
   */
  paintAlone(sweep: Sweep, settings: SweepSettings, window: Window, { address, strideBytes }: Target): boolean {
    const background = sweep.get('background');
    const drawing = background !== 0 && loneDrawing(sweep, settings);
    if (!drawing) return false;
    const { left, right, top, bottom } = window;
    const job = {
      ...drawing,
      left,
      right,
      y: top,
      rows: bottom - top,
      out: address - left * 4,
      strideBytes,
      background,
    };
    return this.painter().paint(job);
  }

  /** `colors` is the base of a plane that is laid out like the window's. */
  merge(sweep: Sweep, settings: SweepSettings, window: Window, colors: number): void {
    const { scale } = settings;
    const strideBytes = sweep.get('strideBytes');
    const [y, rows] = [window.top / scale, (window.bottom - window.top) / scale];
    for (const drawing of sightedDrawings(sweep, settings)) {
      const left = Math.floor(Math.max(window.left, sweep.records.word(drawing.sighting + Sighting.left)) / scale);
      const right = Math.ceil(Math.min(window.right, sweep.records.word(drawing.sighting + Sighting.right)) / scale);
      const job = { ...drawing, left, right, y, rows };
      if (scale === 1) {
        if (!this.painter().paint({ ...job, out: colors + y * strideBytes, strideBytes })) continue;
      } else {
        const painted = this.painted.reserve(MAX_ROWS * PAINTED_STRIDE_BYTES);
        if (!this.painter().paint({ ...job, out: painted - left * 4, strideBytes: PAINTED_STRIDE_BYTES })) continue;
        sweep.kernel.enlargeDrawing(sweep.address, painted, PAINTED_STRIDE_BYTES, colors, left * scale, right * scale);
      }
      sweep.kernel.mergeDrawing(sweep.address, drawing.sighting, colors, left * scale, right * scale);
    }
  }
}
