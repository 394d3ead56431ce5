// Makes a smaller picture from a stream of bands, as the scanline principle's pipeline does for each follower.
// A target pixel is the mean, in premultiplied linear light, of exactly the source area that it covers.
import { linearToSrgb, srgbToLinear } from '../geometry/color.js';
import type { Band } from '../render/view.js';
import { LINEAR_STEPS, ReductionState, TILE_PIXELS } from '../wasm/bands.generated.js';
import { type BandKernel, loadBandKernel } from '../wasm/bands.js';
import { aligned, Workspace } from '../wasm/workspace.js';
import { placeBand } from './place.js';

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

/** A reduction with the addresses of the kernel's state and of the band that it fills. */
type Job = Reduction & { state: number; output: number; strideBytes: number };

/** The source rows that a range of target rows covers. Neighbouring ranges may share one. */
export function sourceRowsOf({ source, target, from, to }: Omit<Reduction, 'bandRows'>): [from: number, to: number] {
  return [Math.floor((from * source.height) / target.height), Math.ceil((to * source.height) / target.height)];
}

/** The most source pixels that one target pixel touches. */
function tapCountOf(sourceWidth: number, targetWidth: number): number {
  let [divisor, rest] = [sourceWidth, targetWidth];
  while (rest > 0) [divisor, rest] = [rest, divisor % rest];
  return Math.ceil((sourceWidth + targetWidth - divisor) / targetWidth);
}

/** Holds one row of sums and one band. It claims pages for good, so keep it and `start` it again. */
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
    const tapCount = tapCountOf(source.width, target.width);
    const sumBytes = 16 * (source.width + tapCount);
    const [state, taps, tiles, sums, output] = this.#work.reserve(
      ReductionState.BYTES,
      4 * (1 + tapCount) * target.width,
      (8 * source.width) / TILE_PIXELS,
      sumBytes,
      bandRows * strideBytes,
    );
    const widths = { sourceWidth: source.width, targetWidth: target.width };
    const fields = { ...widths, tapCount, taps, tiles, sums, toLinear: this.#toLinear, toSrgb: this.#toSrgb };
    const record = this.#work.view(state, ReductionState.BYTES);
    for (const name of Object.keys(fields) as (keyof typeof fields)[])
      record.writeUInt32LE(fields[name], ReductionState[name]);
    // A tap of no weight may read any sum, which must not be NaN.
    this.#work.view(sums, sumBytes).fill(0);
    this.#kernel.prepareTaps(state);
    this.#job = { ...reduction, state, output, strideBytes };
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

  /** Adds what the target row covers of the source row, and returns whether that completed it. */
  #addRow({ source, target, state, output, strideBytes }: Job, row: number, rowInBand: number): boolean {
    // In units where a source row is `target.height` high and a target row `source.height`, every overlap is whole.
    const start = this.#sourceRow * target.height - this.#targetRow * source.height;
    const end = start + target.height;
    const [filled, reached] = [Math.max(start, 0), Math.min(end, source.height)];
    this.#kernel.addRow(state, row, (reached - filled) / source.height, filled / source.height);
    if (end <= source.height) this.#sourceRow++;
    if (end < source.height) return false;
    this.#kernel.finishRow(state, output + rowInBand * strideBytes);
    this.#targetRow++;
    return true;
  }
}
