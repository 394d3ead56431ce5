// One output of a frame, as a cursor: the next row to draw, the next row to hand over, and the few bands between.
import { bandRowsOf, type Format, headerOf, sourceRowsOf, Trailer } from '../../encode/index.js';
import type { RenderView } from '../../render/view.js';
import type { BandSink, EncodedBand, OutputOptions } from '../bands.js';
import type { Slice } from './jobs.js';

/** What a pixel is expected to take until some have been encoded. */
const BYTES_PER_PIXEL = { jpeg: 0.15, png: 1, rle: 2, gif: 0.5, raw: 4 };
/** Each band moves the expectation this far towards its own size. */
const LEARNING_RATE = 0.25;

export interface Output {
  readonly header: Uint8Array;
  readonly size: [number, number];
  readonly codec: Format['codec'];
  readonly quality: number;
  readonly bandRows: number;
  /** The first row that the sink has not been given. */
  readonly nextRow: number;
  /** Call this when the sink has more room. */
  resume(): void;
  /** The sink hears nothing more. */
  cancel(): void;
}

export interface CursorEvents {
  /** It may be able to use a worker. */
  onRoom(cursor: Cursor): void;
  onClose(cursor: Cursor): void;
}

export class Cursor implements Output {
  readonly format: Format;
  readonly header: Uint8Array;
  readonly bandRows: number;
  readonly endRow: number;
  nextRow: number;
  /** The first row that no job has been given. */
  nextUndrawnRow: number;
  isOpen = true;
  readonly #view: RenderView;
  readonly #sink: BandSink;
  readonly #events: CursorEvents;
  readonly #hashes: OutputOptions['hashes'];
  /** Bands that wait for those above them, or for room, by their top row. */
  readonly #finished = new Map<number, EncodedBand>();
  #finishedRows = 0;
  #finishedBytes = 0;
  #bytesPerRow: number;
  #trailer?: Trailer;
  #isDelivering = false;

  constructor(format: Format, options: OutputOptions, view: RenderView, sink: BandSink, events: CursorEvents) {
    this.format = format;
    this.header = headerOf(format);
    this.bandRows = bandRowsOf(format);
    [this.nextRow, this.endRow] = options.rows ?? [0, format.height];
    this.nextUndrawnRow = this.nextRow;
    this.#view = view;
    this.#sink = sink;
    this.#events = events;
    this.#hashes = options.hashes;
    this.#bytesPerRow = format.width * BYTES_PER_PIXEL[format.codec];
    if (this.nextRow === 0 && this.endRow === format.height) this.#trailer = new Trailer(format);
  }

  get size(): [number, number] {
    return [this.format.width, this.format.height];
  }

  get codec(): Format['codec'] {
    return this.format.codec;
  }

  get quality(): number {
    return this.format.quality;
  }

  /** Rows of the frame to one of this output. */
  get scale(): number {
    return this.#view.height / this.format.height;
  }

  /** The row of the frame at which drawing goes on. */
  get sourceRow(): number {
    return sourceRowsOf({ source: this.#view, target: this.format, from: this.nextUndrawnRow, to: this.endRow })[0];
  }

  /** How many rows the sink has room for, when all that is drawn or being drawn has been handed over. */
  credit(maxRowsAhead: number): number {
    const room = this.isOpen && this.nextUndrawnRow < this.endRow ? this.#sink.room() : 0;
    if (room <= 0) return 0;
    const rowsAhead = this.nextUndrawnRow - this.nextRow;
    const rows = (room - this.#finishedBytes) / this.#bytesPerRow - (rowsAhead - this.#finishedRows);
    return Math.max(0, Math.min(rows, Math.max(maxRowsAhead / this.scale, this.bandRows) - rowsAhead));
  }

  /** Moves on by whole bands, and returns those rows for a job to draw. */
  advance(bands: number): { from: number; to: number } {
    const from = this.nextUndrawnRow;
    this.nextUndrawnRow = Math.min(from + bands * this.bandRows, this.endRow);
    return { from, to: this.nextUndrawnRow };
  }

  sliceOf(from: number, to: number): Slice {
    const known = this.#hashes;
    const length = Math.ceil((to - from) / this.bandRows);
    const hashes = known && Array.from({ length }, (_, band) => known[from / this.bandRows + band] ?? 0);
    return { format: this.format, from, to, hashes };
  }

  accept(band: EncodedBand): void {
    if (!this.isOpen) return;
    const bytes = band.payload?.length ?? 0;
    this.#finished.set(band.y, band);
    this.#finishedRows += band.rows;
    this.#finishedBytes += bytes;
    if (band.payload) this.#bytesPerRow += (bytes / band.rows - this.#bytesPerRow) * LEARNING_RATE;
  }

  resume(): void {
    if (this.#isDelivering) return void queueMicrotask(() => this.resume());
    if (!this.isOpen) return;
    this.#isDelivering = true;
    try {
      this.#deliver();
    } catch (error) {
      this.fail(error as Error);
    } finally {
      this.#isDelivering = false;
    }
    if (this.isOpen && this.nextUndrawnRow < this.endRow) this.#events.onRoom(this);
  }

  cancel(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.#finished.clear();
    this.#events.onClose(this);
  }

  fail(error: Error): void {
    if (!this.isOpen) return;
    this.cancel();
    this.#sink.fail(error);
  }

  #deliver(): void {
    while (this.isOpen && this.#finished.has(this.nextRow)) {
      const bands = this.#takeBands(this.#sink.room());
      if (bands.length === 0) return;
      this.#sink.write(bands);
    }
    if (!this.isOpen || this.nextRow < this.endRow) return;
    this.cancel();
    this.#sink.end(this.#trailer?.bytes() ?? new Uint8Array());
  }

  #takeBands(room: number): EncodedBand[] {
    const bands: EncodedBand[] = [];
    for (let band = this.#finished.get(this.nextRow); band && room > 0; band = this.#finished.get(this.nextRow)) {
      const bytes = band.payload?.length ?? 0;
      this.#finished.delete(band.y);
      this.#finishedRows -= band.rows;
      this.#finishedBytes -= bytes;
      this.nextRow += band.rows;
      room -= bytes;
      if (band.payload) this.#trailer?.add(band.payload, band.rows);
      else this.#trailer = undefined;
      bands.push(band);
    }
    return bands;
  }
}
