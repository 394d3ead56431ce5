// Brings the drawings that the kernel has found in a window to the painter, and their rows back.
import { multiply } from '../geometry/matrix.js';
import { Actor, Instance, MAX_COLUMNS, MAX_ROWS, Sighting } from '../wasm/render.generated.js';
import type { DrawingPainter, DrawingView } from './drawing/painter.js';
import { Region } from './region.js';
import type { Sweep, SweepSettings } from './sweep.js';
import type { Window } from './view.js';

const SAMPLES = { none: 1, '2x': 2, '3x': 3, '4x': 4, abuffer: 4 } as const;
const PAINTED_STRIDE_BYTES = MAX_COLUMNS * 4;

export interface SightedDrawing extends DrawingView {
  sighting: number;
  actor: number;
  instance: number;
}

/** The drawings that may show in the window, in the picture's own pixels. */
export function* sightedDrawings(sweep: Sweep, { view, viewpoint, scale }: SweepSettings): Generator<SightedDrawing> {
  const { records } = sweep;
  for (let sighting = sweep.get('drawings'); sighting; sighting = records.word(sighting + Sighting.next)) {
    const actor = records.word(sighting + Sighting.details);
    const instance = records.word(actor + Actor.instance);
    const m = multiply(viewpoint.toClip, records.doubles(instance + Instance.BYTES, 16));
    const row = (index: number): number[] => [m[index], m[4 + index], m[12 + index]];
    const toPixels = (index: number): number[] =>
      row(index).map((value, column) => (value + row(3)[column] / 2) / scale);
    yield {
      sighting,
      actor,
      instance,
      address: records.word(instance + Instance.shape),
      toScreen: [...toPixels(0), ...toPixels(1), ...row(3)],
      width: viewpoint.width / scale,
      height: viewpoint.height / scale,
      samples: SAMPLES[view.antialias],
    };
  }
}

export class DrawingPass {
  private readonly painter: () => DrawingPainter;
  private readonly painted: Region;

  constructor(memory: WebAssembly.Memory, painter: () => DrawingPainter) {
    this.painter = painter;
    this.painted = new Region(memory);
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
