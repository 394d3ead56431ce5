// Makes a smaller picture from a stream of bands, as the scanline principle's pipeline does for each follower.
// A target pixel is the mean, in premultiplied linear light, of exactly the source area that it covers.
import { linearToSrgb, srgbToLinear } from '../geometry/color.js';
import type { Band } from '../render/view.js';
import { type BandKernel, loadBandKernel } from '../wasm/bands.js';
import { aligned, Workspace } from '../wasm/workspace.js';
import { placeBand } from './place.js';

const LINEAR_STEPS = 8191;

interface Size {
  width: number;
  height: number;
}

export interface Reduction {
  source: Size;
  /** No larger than the source on either side. */
  target: Size;
  /** The target rows to make. Their pixels do not depend on the range. */
  from: number;
  to: number;
  /** The height of the bands made, which start at `from`. */
  bandRows: number;
}

/** A reduction with the addresses of its rows. */
type Job = Reduction & { sums: number; totals: number; output: number; strideBytes: number };

/** The source rows that a range of target rows covers. Neighbouring ranges may share one. */
export function sourceRowsOf({ source, target, from, to }: Omit<Reduction, 'bandRows'>): [from: number, to: number] {
  return [Math.floor((from * source.height) / target.height), Math.ceil((to * source.height) / target.height)];
}

/** Holds two rows of sums and one band. It claims pages for good, so keep it and `start` it again. */
export class Reducer {
  readonly #memory: WebAssembly.Memory;
  readonly #kernel: BandKernel;
  readonly #input: Workspace;
  readonly #work: Workspace;
  readonly #toLinear: number;
  readonly #toSrgb: number;
  #job?: Job;
  #sourceRow = 0;
  #targetRow = 0;

  constructor(memory: WebAssembly.Memory) {
    this.#memory = memory;
    this.#kernel = loadBandKernel(memory);
    this.#input = new Workspace(memory);
    this.#work = new Workspace(memory);
    [this.#toLinear, this.#toSrgb] = new Workspace(memory).reserve(256 * 4, LINEAR_STEPS + 1);
    const toLinear = new Float32Array(memory.buffer, this.#toLinear, 256);
    for (let code = 0; code < 256; code++) toLinear[code] = srgbToLinear(code / 255);
    const toSrgb = new Uint8Array(memory.buffer, this.#toSrgb, LINEAR_STEPS + 1);
    for (let step = 0; step <= LINEAR_STEPS; step++) toSrgb[step] = Math.round(255 * linearToSrgb(step / LINEAR_STEPS));
  }

  start(reduction: Reduction): void {
    const { source, target, from, bandRows } = reduction;
    if (target.width > source.width || target.height > source.height) throw new RangeError('A reducer cannot enlarge');
    const strideBytes = aligned(target.width * 4);
    const [sums, totals, output] = this.#work.reserve(source.width * 16, source.width * 16, bandRows * strideBytes);
    this.#work.view(sums, source.width * 16).fill(0);
    this.#job = { ...reduction, sums, totals, output, strideBytes };
    this.#sourceRow = sourceRowsOf(reduction)[0];
    this.#targetRow = from;
  }

  /** Takes the next source band and yields the bands that it completes. Rows outside the range are passed over. */
  *push(band: Band): Generator<Band> {
    if (!this.#job) throw new Error('The reducer has not been started');
    const { target, from, to, bandRows, output, strideBytes } = this.#job;
    if (this.#targetRow >= to || this.#sourceRow >= band.y + band.rows) return;
    if (this.#sourceRow < band.y) throw new RangeError(`The reducer needs row ${this.#sourceRow}, not ${band.y}`);
    const { address } = placeBand(band, this.#memory, this.#input);
    while (this.#targetRow < to && this.#sourceRow < band.y + band.rows) {
      const rowInBand = (this.#targetRow - from) % bandRows;
      if (!this.#addRow(this.#job, address + (this.#sourceRow - band.y) * band.strideBytes, rowInBand)) continue;
      const rows = rowInBand + 1;
      if (rows < bandRows && this.#targetRow < to) continue;
      const rgba = new Uint8Array(this.#memory.buffer, output, rows * strideBytes);
      yield { y: this.#targetRow - rows, rows, width: target.width, strideBytes, rgba };
    }
  }

  /** Returns whether this source row completed a target row. */
  #addRow(job: Job, row: number, rowInBand: number): boolean {
    const { source, target, sums, totals, output, strideBytes } = job;
    // In units where a source row is `target.height` high and a target row `source.height`, every overlap is whole.
    const top = this.#targetRow * source.height;
    const bottom = top + source.height;
    const start = this.#sourceRow++ * target.height;
    const end = start + target.height;
    const weight = (Math.min(end, bottom) - Math.max(start, top)) / source.height;
    if (end < bottom) {
      this.#kernel.addRow(row, source.width, this.#toLinear, sums, sums, weight, 0);
      return false;
    }
    this.#kernel.addRow(row, source.width, this.#toLinear, sums, totals, weight, (end - bottom) / source.height);
    this.#kernel.finishRow(totals, source.width, target.width, this.#toSrgb, output + rowInBand * strideBytes);
    this.#targetRow++;
    return true;
  }
}
