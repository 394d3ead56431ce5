// Typed bindings of the distance kernel: a work space that holds a few lines, and the passes over them.
import { Line } from './distance.generated.js';
import { claimPages, createMemory, instantiate } from './kernel.js';

export type Pass = 'first' | 'basic' | 'fast' | 'envelope' | 'auto';

interface Exports extends Record<Uppercase<Pass>, WebAssembly.Global> {
  transformLines(line: number, count: number, pass: number): void;
  markSources(values: number, count: number, zerosAreSources: boolean): void;
  takeRoots(values: number, count: number): void;
}

/** Each array's place, in units of the capacity. The old values have a free place to either side. */
const PLACES = { values: 0, labels: 1, oldValues: 3, oldLabels: 5, sources: 6, starts: 7 };
const PLACE_COUNT = 8;
const RECORD_BYTES = 64;

export class DistanceKernel {
  /** The lines. */
  readonly values: Float32Array;
  readonly labels: Uint32Array;
  readonly #exports: Exports;
  readonly #line: DataView;

  /** `capacity` is the number of voxels that it holds at a time. */
  constructor(capacity: number) {
    const memory = createMemory();
    const arrayBytes = Math.ceil(capacity / 4) * 16;
    const address = claimPages(memory, RECORD_BYTES + PLACE_COUNT * arrayBytes);
    const addressOf = (name: keyof typeof PLACES) => address + RECORD_BYTES + PLACES[name] * arrayBytes;
    this.#exports = instantiate('distance', memory);
    this.#line = new DataView(memory.buffer, address, Line.BYTES);
    for (const name of Object.keys(PLACES) as (keyof typeof PLACES)[])
      this.#line.setUint32(Line[name], addressOf(name), true);
    this.values = new Float32Array(memory.buffer, addressOf('values'), capacity);
    this.labels = new Uint32Array(memory.buffer, addressOf('labels'), capacity);
  }

  /** Describes the lines of the next calls. */
  setAxis(length: number, pitch: number, spacing: number, withLabels: boolean): void {
    this.#line.setFloat64(Line.weight, spacing * spacing, true);
    this.#line.setInt32(Line.length, length, true);
    this.#line.setInt32(Line.pitch, pitch, true);
    this.#line.setUint32(Line.labels, withLabels ? this.labels.byteOffset : 0, true);
  }

  transformLines(count: number, pass: Pass): void {
    const code = this.#exports[pass.toUpperCase() as Uppercase<Pass>].value;
    this.#exports.transformLines(this.#line.byteOffset, count, code);
  }

  markSources(count: number, zerosAreSources: boolean): void {
    this.#exports.markSources(this.values.byteOffset, count, zerosAreSources);
  }

  takeRoots(count: number): void {
    this.#exports.takeRoots(this.values.byteOffset, count);
  }
}
