// The one primitive: rows of a view of a packed scene, band by band. Its memory grows with a picture's width
// and not with its height, and a pixel does not depend on how the rows are split.
import { alignUp, Records } from '../wasm/records.js';
import { MAX_ROWS } from '../wasm/render.generated.js';
import { DrawingPainter } from './drawing/painter.js';
import { DrawingPass } from './drawings.js';
import { EyeRenderer } from './eye.js';
import { lightBufferParts } from './light-buffers.js';
import { type Pick, readPick } from './pick.js';
import { Region } from './region.js';
import type { Target } from './sweep.js';
import type { Band, RenderView, SceneHandle } from './view.js';
import { eyeColumns } from './viewpoint.js';

export type { Pick, SceneHandle };

/** Before the first row and after each, for the kernel's vectors to spill into. */
const MARGIN_BYTES = 64;

/** One for each thread and memory. */
export class Renderer {
  private readonly memory: WebAssembly.Memory;
  private readonly band: Region;
  private readonly drawings: DrawingPass;
  private readonly eyes: EyeRenderer[] = [];
  private painter?: DrawingPainter;

  constructor(memory: WebAssembly.Memory) {
    this.memory = memory;
    this.band = new Region(memory);
    this.drawings = new DrawingPass(memory, () => this.getPainter());
  }

  /** The rows from ≤ y < to. Calls with the same `view` object share the work of projecting the scene. */
  *renderRows(scene: SceneHandle, view: RenderView, from: number, to: number, bandRows = MAX_ROWS): Generator<Band> {
    for (let top = from; top < to; top += bandRows) {
      const bottom = Math.min(top + bandRows, to);
      const { address, strideBytes } = this.bandFor(view.width);
      for (const [index, { start, width }] of eyeColumns(view).entries()) {
        if (width === 0) continue;
        const eye = this.getEye(index);
        eye.draw(
          eye.aim(scene, view, index, 'picture'),
          { left: 0, top, right: width, bottom },
          { address: address + start * 4, strideBytes },
        );
      }
      const rgba = new Uint8Array(this.memory.buffer, address, (bottom - top) * strideBytes);
      yield { y: top, rows: bottom - top, width: view.width, strideBytes, rgba };
    }
  }

  /** What the pixel (x, y) shows. Translucent surfaces count as hits. */
  pick(scene: SceneHandle, view: RenderView, x: number, y: number): Pick | undefined {
    const [column, row] = [Math.floor(x), Math.floor(y)];
    if (!(column >= 0 && column < view.width && row >= 0 && row < view.height)) return undefined;
    const index = eyeColumns(view).findLastIndex(({ start }) => start <= column);
    const left = column - eyeColumns(view)[index].start;
    const eye = this.getEye(index);
    const settings = eye.aim(scene, view, index, 'pick');
    eye.draw(settings, { left, top: row, right: left + 1, bottom: row + 1 }, this.bandFor(1));
    return readPick(eye.sweep, settings, () => this.getPainter(), left, row);
  }

  /** Draws one of the `lightBufferSize` parts into a block of that size at `buffers`. */
  drawLightBuffers(scene: SceneHandle, buffers: number, part: number): void {
    const { view, offset, from, to } = lightBufferParts(new Records(this.memory.buffer), scene.address)[part];
    const eye = this.getEye(0);
    const settings = { ...eye.aim({ address: scene.address }, view, 0, 'light buffer'), lightSquare: buffers + offset };
    for (let top = from; top < to; top += MAX_ROWS) {
      eye.draw(settings, { left: 0, top, right: view.width, bottom: top + MAX_ROWS }, this.bandFor(view.width));
    }
  }

  private bandFor(width: number): Target {
    const strideBytes = alignUp(width, 16) * 4 + MARGIN_BYTES;
    return { address: this.band.reserve(MAX_ROWS * strideBytes + 2 * MARGIN_BYTES) + MARGIN_BYTES, strideBytes };
  }

  private getEye(index: number): EyeRenderer {
    this.eyes[index] ??= new EyeRenderer(this.memory, this.drawings);
    return this.eyes[index];
  }

  private getPainter(): DrawingPainter {
    this.painter ??= new DrawingPainter(this.memory);
    return this.painter;
  }
}
