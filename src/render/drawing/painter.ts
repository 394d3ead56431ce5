// Paints packed drawings a band at a time, and keeps the kernel supplied with memory.
import { LinecastError } from '../../../protocol/errors.js';
import { Header, Layer, View } from '../../wasm/drawing.generated.js';
import { type DrawingKernel, drawingKernel } from '../../wasm/drawing.js';
import { claimPages } from '../../wasm/kernel.js';

/** A drawing as one camera sees it. */
export interface DrawingView {
  /** Of the packed drawing. */
  address: number;
  /** Row-major: takes (x, y, 1) in the plane to (X·w, Y·w, w), in pixels with Y down. Behind the eye, w ≤ 0. */
  toScreen: number[];
  width: number;
  height: number;
  /** Along each axis. More than one gives four scanlines a row or more, with exact coverage along each. */
  samples: 1 | 2 | 3 | 4;
}

export interface PaintJob extends DrawingView {
  /** The columns to paint; `right` is past the last. */
  left: number;
  right: number;
  y: number;
  /** 16 at most. */
  rows: number;
  /** The address of pixel (0, y). */
  out: number;
  strideBytes: number;
  /** Opaque RGBA8 as a little-endian word, to paint over. With it the window is always written, and is finished. */
  background?: number;
}

const MiB = 1024 * 1024;

/** The arena is emptied when it is full. It doubles if that happens again before this many bands are done. */
const BANDS_BETWEEN_RESETS = 16;
const FIRST_ARENA_BYTES = 2 * MiB;
/** Claimed pages cost nothing until they are used, and this many let most arenas double in place. */
const FIRST_CLAIM_BYTES = 16 * MiB;
/** Past this, the arena grows only for a band that does not fit. */
const AMPLE_ARENA_BYTES = 64 * MiB;
const MAX_ARENA_BYTES = 1024 * MiB;

/** One for each thread and memory. Pixels depend on neither the order of the calls nor their windows. */
export class DrawingPainter {
  private readonly memory: WebAssembly.Memory;
  private readonly kernel: DrawingKernel;
  /** The views that are in the arena, which thereby bounds them. */
  private readonly views = new Map<string, number>();
  private claimed = { address: 0, bytes: 0 };
  private arenaBytes = 0;
  private bandsSinceReset = 0;
  private latestY = -1;
  private data: DataView;

  constructor(memory: WebAssembly.Memory) {
    this.memory = memory;
    this.kernel = drawingKernel(memory);
    this.data = new DataView(memory.buffer);
  }

  /** Writes sRGB with straight alpha to the whole window, or returns false and writes nothing if it is empty. */
  paint(job: PaintJob): boolean {
    const { left, right, y, rows, out, strideBytes, background = 0 } = job;
    if (left >= right || rows <= 0) return false;
    if (y !== this.latestY) this.bandsSinceReset++;
    this.latestY = y;
    return this.run(job, (view) => this.kernel.paint(view, left, right, y, rows, out, strideBytes, background)) !== 0;
  }

  /** What is on top at a point of the screen, where the centre of a pixel is at x + 0.5, y + 0.5. */
  hit(address: number, toScreen: number[], x: number, y: number): { properties?: Record<string, unknown> } | undefined {
    const shift = [x - 0.5, y - 0.5, 0];
    const centered = toScreen.map((value, index) => value - shift[Math.floor(index / 3)] * toScreen[6 + (index % 3)]);
    this.bandsSinceReset++;
    const offset = this.run({ address, toScreen: centered, width: 1, height: 1, samples: 1 }, this.kernel.pick);
    if (offset <= 0) return offset === 0 ? {} : undefined;
    const json = Buffer.from(this.memory.buffer, address + offset + 4, this.wordAt(address + offset));
    return { properties: JSON.parse(json.toString()) };
  }

  /** How far strokes that are measured in pixels may overhang a drawing's bounds on the screen. */
  marginPixels(address: number): number {
    const root = address + this.wordAt(address + Header.root);
    return this.dataReaching(root + Layer.BYTES).getFloat64(root + Layer.marginPixels, true);
  }

  private dataReaching(end: number): DataView {
    if (end > this.data.byteLength) this.data = new DataView(this.memory.buffer);
    return this.data;
  }

  private wordAt(address: number): number {
    return this.dataReaching(address + 4).getUint32(address, true);
  }

  private viewOf({ address, toScreen, width, height, samples }: DrawingView): number {
    const digest = [this.wordAt(address + Header.digest), this.wordAt(address + Header.digestHigh)];
    const key = [address, digest, width, height, samples > 1, toScreen].join();
    const known = this.views.get(key);
    if (known) return known;

    const view = this.kernel.createView(address, width, height, samples > 1) >>> 0;
    const data = this.dataReaching(view + View.BYTES);
    for (const [index, value] of toScreen.entries()) data.setFloat64(view + View.xx + index * 8, value, true);
    this.views.set(key, view);
    return view;
  }

  /** Starts the work afresh until it fits in the arena. */
  private run(view: DrawingView, work: (view: number) => number): number {
    if (this.arenaBytes === 0) this.resetArena(FIRST_ARENA_BYTES);
    for (let isRetry = false; ; isRetry = true) {
      try {
        return work(this.viewOf(view));
      } catch (error) {
        const wasFull = this.kernel.arenaIsFull();
        const isCramped = this.bandsSinceReset < BANDS_BETWEEN_RESETS && this.arenaBytes < AMPLE_ARENA_BYTES;
        this.resetArena(this.arenaBytes);
        if (!wasFull) throw error;
        if (isRetry || isCramped) this.resetArena(this.arenaBytes * 2);
      }
    }
  }

  private resetArena(bytes: number): void {
    if (bytes > MAX_ARENA_BYTES) {
      throw new LinecastError(
        'limit_exceeded',
        'One band of this drawing needs more than 1 GiB; try a smaller picture',
      );
    }
    if (bytes > this.claimed.bytes) {
      const claimBytes = Math.max(FIRST_CLAIM_BYTES, Math.min(MAX_ARENA_BYTES, bytes * 2));
      this.claimed = { address: claimPages(this.memory, claimBytes), bytes: claimBytes };
    }
    this.arenaBytes = bytes;
    this.bandsSinceReset = 0;
    this.views.clear();
    this.kernel.resetArena(this.claimed.address, this.claimed.address + bytes);
  }
}
