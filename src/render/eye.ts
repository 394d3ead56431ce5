// Draws windows of one eye's picture: the passes in their order, and what to do when their memory runs out.
import { Records } from '../wasm/records.js';
import { MAX_COLUMNS, MAX_ROWS, Scene, VIEW_FULL } from '../wasm/render.generated.js';
import type { DrawingPass } from './drawings.js';
import { Region } from './region.js';
import { Sweep, type SweepSettings, type Target } from './sweep.js';
import type { RenderView, SceneHandle, Window } from './view.js';
import { eyeColumns, viewpointOf } from './viewpoint.js';

const SCALES = { none: 1, '2x': 2, '3x': 3, '4x': 4, abuffer: 1 };
const HANDLE_PARTS = ['address', 'overlay', 'bsp', 'lightBuffers'] as const;
const SAMPLE_STRIDE_BYTES = MAX_COLUMNS * 4 + 64;
/** A window is not split below this many columns; its memory grows instead. */
const NARROWEST = 256;

function moved({ address, strideBytes }: Target, columns: number, rows: number): Target {
  return { address: address + rows * strideBytes + columns * 4, strideBytes };
}

export class EyeRenderer {
  readonly sweep: Sweep;
  private readonly drawings: DrawingPass;
  private readonly samples: Region;
  private settings?: SweepSettings;
  /** No window has been finished since the view was set. */
  private isFresh = false;

  constructor(memory: WebAssembly.Memory, drawings: DrawingPass) {
    this.sweep = new Sweep(memory);
    this.drawings = drawings;
    this.samples = new Region(memory);
  }

  /** What has been projected is kept for as long as the same view object and scene come again. */
  aim(scene: SceneHandle, view: RenderView, eye: number, purpose: SweepSettings['purpose']): SweepSettings {
    const last = this.settings;
    const sameScene = HANDLE_PARTS.every((part) => last?.scene[part] === scene[part]);
    if (last?.view === view && sameScene && last.purpose === purpose) return last;

    // Drawings are antialiased as they are painted, so a scene of nothing else needs no finer grid.
    const records = new Records(this.sweep.memory.buffer);
    const onlyDrawings =
      records.word(scene.address + Scene.drawingCount) === records.word(scene.address + Scene.instanceCount);
    const scale = purpose !== 'picture' || onlyDrawings ? 1 : SCALES[view.antialias];
    const coverage = purpose === 'picture' && scale === 1 && view.antialias !== 'none';
    const viewpoint = viewpointOf(view.eyes[eye], eyeColumns(view)[eye].width * scale, view.height * scale);
    this.settings = undefined;
    const settings = { scene: { ...scene }, view, viewpoint, scale, coverage, purpose };
    this.restart(settings);
    this.settings = settings;
    return settings;
  }

  /** Draws a window of the picture, of any width and up to 16 rows. */
  draw(settings: SweepSettings, window: Window, target: Target): void {
    if (settings.purpose === 'picture' && this.drawings.paintAlone(this.sweep, settings, window, target)) return;
    const columns = Math.floor(MAX_COLUMNS / settings.scale);
    const rows = Math.floor(MAX_ROWS / settings.scale);
    for (let left = window.left; left < window.right; left += columns) {
      for (let top = window.top; top < window.bottom; top += rows) {
        const part = {
          left,
          top,
          right: Math.min(left + columns, window.right),
          bottom: Math.min(top + rows, window.bottom),
        };
        this.drawWithinMemory(settings, part, moved(target, left - window.left, top - window.top));
      }
    }
  }

  private restart(settings: SweepSettings): void {
    this.sweep.setView(settings);
    this.isFresh = true;
  }

  /** Pixels do not depend on the window, so one that overflows is simply drawn again in two halves. */
  private drawWithinMemory(settings: SweepSettings, window: Window, target: Target): void {
    const { left, top, right, bottom } = window;
    for (
      let overflow = this.attempt(settings, window, target);
      overflow;
      overflow = this.attempt(settings, window, target)
    ) {
      if (overflow === VIEW_FULL) {
        if (this.isFresh) this.sweep.growViewPool();
        this.restart(settings);
      } else if (bottom - top > 1 || right - left > NARROWEST) {
        const [columns, rows] = bottom - top > 1 ? [0, (bottom - top) >> 1] : [(right - left) >> 1, 0];
        this.drawWithinMemory(
          settings,
          rows ? { ...window, bottom: top + rows } : { ...window, right: left + columns },
          target,
        );
        this.drawWithinMemory(
          settings,
          { ...window, left: left + columns, top: top + rows },
          moved(target, columns, rows),
        );
        return;
      } else {
        this.sweep.growWindowPool();
      }
    }
    this.isFresh = false;
  }

  /** Returns the kernel's reason if it could not finish. */
  private attempt(settings: SweepSettings, window: Window, target: Target): number {
    const { scale } = settings;
    if (scale === 1) return this.runPasses(settings, window, target);
    const { left, top, right, bottom } = window;
    const fine = { left: left * scale, top: top * scale, right: right * scale, bottom: bottom * scale };
    const address = this.samples.reserve(MAX_ROWS * SAMPLE_STRIDE_BYTES + 128) + 64;
    const overflow = this.runPasses(settings, fine, { address, strideBytes: SAMPLE_STRIDE_BYTES });
    if (!overflow) this.sweep.kernel.averageWindow(this.sweep.address, scale, target.address, target.strideBytes);
    return overflow;
  }

  private runPasses(settings: SweepSettings, window: Window, target: Target): number {
    const { sweep } = this;
    const { kernel, address } = sweep;
    const sparePlane = sweep.setWindow(window, target);
    kernel.clearWindow(address);
    if (sweep.get('bsp')) kernel.drawTree(address);
    kernel.drawOpaque(address);
    if (settings.lightSquare) kernel.copyDepths(address, settings.lightSquare);
    if (settings.coverage) kernel.settlePieces(address);
    try {
      if (!sweep.get('overflow') && settings.purpose === 'picture') {
        if (sweep.get('shadowPolygons')) kernel.measureReceivers(address);
        if (settings.coverage) kernel.shadePieces(address);
        kernel.shadeWindow(address);
        kernel.drawBlended(address);
        if (sweep.get('drawings')) this.drawings.merge(sweep, settings, window, sparePlane);
      }
    } finally {
      kernel.resolveFragments(address);
    }
    return sweep.get('overflow');
  }
}
