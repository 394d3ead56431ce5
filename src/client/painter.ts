// Paints frames on a canvas. Bands are decoded into a hidden one, and shown whole, or row by row if they come slowly.
import type { BandMessage } from '../../protocol/band.js';
import { decodeBands } from './decode.js';
import type { Frame, FrameSink } from './inbox.js';

/** A frame that takes longer is shown as it arrives. Sooner would tear in motion, later would feel stuck. */
const WHOLE_FRAME_PATIENCE_MS = 200;

function resize(canvas: HTMLCanvasElement, [width, height]: [number, number]): boolean {
  if (canvas.width === width && canvas.height === height) return false;
  Object.assign(canvas, { width, height });
  return true;
}

function contextOf(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  return canvas.getContext('2d') as CanvasRenderingContext2D;
}

export class Painter implements FrameSink {
  /** Off in VR, where the rows of two frames belong to two poses. */
  rowByRow = true;

  readonly #shown: HTMLCanvasElement;
  readonly #hidden = document.createElement('canvas');
  #changed = false;

  constructor(canvas: HTMLCanvasElement) {
    this.#shown = canvas;
  }

  /** A frame of a new size starts from the last picture, enlarged to cover it, so that no row is ever blank. */
  begin({ size }: Frame): void {
    if (!resize(this.#hidden, size)) return;
    const factor = Math.max(size[0] / this.#shown.width, size[1] / this.#shown.height);
    const [width, height] = [this.#shown.width * factor, this.#shown.height * factor];
    contextOf(this.#hidden).drawImage(this.#shown, (size[0] - width) / 2, (size[1] - height) / 2, width, height);
  }

  async bands(frame: Frame, bands: BandMessage[]): Promise<void> {
    const context = contextOf(this.#hidden);
    await decodeBands(frame, bands, (strip, y) => {
      if (strip instanceof ImageData) return context.putImageData(strip, 0, y);
      context.clearRect(0, y, strip.width, strip.height);
      context.drawImage(strip, 0, y);
    });
    this.#changed = true;
    if (this.rowByRow && performance.now() - frame.begunAt > WHOLE_FRAME_PATIENCE_MS) this.#show(frame);
  }

  end(frame: Frame, trailer?: Uint8Array): void {
    if (trailer && this.#changed) this.#show(frame);
  }

  #show({ size }: Frame): void {
    resize(this.#shown, size);
    const context = contextOf(this.#shown);
    context.globalCompositeOperation = 'copy';
    context.drawImage(this.#hidden, 0, 0);
    this.#changed = false;
  }
}

/**
 * A sink that paints on a canvas, for a page with camera controls of its own. The canvas takes each frame's size.
 *
 * @example
 * client.sink = canvasSink(document.querySelector('canvas'));
 */
export function canvasSink(canvas: HTMLCanvasElement): FrameSink {
  return new Painter(canvas);
}
