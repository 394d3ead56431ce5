// One view of one revision, and the outputs that are made of it.

import { DEFAULT_QUALITY } from '../../protocol/defaults.js';
import { LinecastError } from '../../protocol/errors.js';
import { bandRowsOf, type Format } from '../encode/index.js';
import type { RenderView } from '../render/view.js';
import type { BandSink, FrameOptions, OutputOptions } from './bands.js';
import type { DerivedData } from './derived.js';
import type { Held } from './held.js';
import type { Layout } from './layout.js';
import { Cursor, type Output } from './rows/cursor.js';
import type { Run } from './rows/scheduler.js';
import { type SceneParts, shotOf } from './shots.js';

export interface FrameSource {
  scene: SceneParts;
  revision: Held;
  layout: Layout;
  derived: DerivedData;
}

export function formatOf(view: Pick<RenderView, 'width' | 'height' | 'background'>, options: OutputOptions): Format {
  const [width, height] = options.size ?? [view.width, view.height];
  const { codec = 'jpeg', quality = DEFAULT_QUALITY, chroma = '420', bandRows = 16 } = options;
  return { width, height, codec, quality, chroma, bandRows, alpha: view.background === 'transparent' };
}

function checkOutput(view: RenderView, format: Format, [from, to] = [0, format.height]): void {
  if (format.width > view.width || format.height > view.height) {
    throw new LinecastError('bad_request', 'An output cannot be larger than its frame');
  }
  const bandRows = bandRowsOf(format);
  const isEdge = (row: number) => row === format.height || (row >= 0 && row < format.height && row % bandRows === 0);
  if (from <= to && isEdge(from) && isEdge(to)) return;
  throw new LinecastError(
    'bad_request',
    `Rows ${from} to ${to} are not whole bands of ${bandRows} rows in the picture`,
  );
}

export class Frame {
  readonly size: [number, number];
  readonly #source: FrameSource;
  readonly #view: RenderView;
  #options: FrameOptions;
  #run?: Run;
  /** Derived data that the run waits for. */
  #pending?: Promise<unknown>;

  constructor(source: FrameSource, view: RenderView, options: FrameOptions) {
    this.size = [view.width, view.height];
    this.#source = source;
    this.#view = view;
    this.#options = options;
    source.scene.scheduler.totals.frames++;
  }

  /** Starts drawing, as far as the sink has room. The revision is held until the output ends or is cancelled. */
  addOutput(options: OutputOptions, sink: BandSink): Output {
    const { scheduler } = this.#source.scene;
    const format = formatOf(this.#view, options);
    checkOutput(this.#view, format, options.rows);
    const run = this.#run?.hold() ?? this.#startRun();
    const cursor = new Cursor(format, options, this.#view, sink, {
      onRoom: () => this.#pending || scheduler.wake(cursor, run),
      onClose: () => {
        run.cursors.delete(cursor);
        scheduler.forget(cursor, run);
        run.release();
      },
    });
    run.cursors.add(cursor);
    if (!this.#pending) scheduler.wake(cursor, run);
    if (cursor.nextRow === cursor.endRow) queueMicrotask(() => cursor.resume());
    return cursor;
  }

  /** The rest of it is drawn on another owner's share of the workers. */
  passTo(owner: object): void {
    this.#options = { ...this.#options, owner };
    if (this.#run) this.#run.owner = owner;
  }

  #startRun(): Run {
    const { scene, revision, layout, derived } = this.#source;
    const { owner } = this.#options;
    const view = this.#view;
    const shot = shotOf(scene, revision, view, () => ({ ...derived.handleFor(view), overlay }));
    const overlay = scene.avatars.overlayFor(this.#options, view, layout, shot);
    const run: Run = Object.assign(shot, { view, owner, cursors: new Set<Cursor>() });
    this.#run = run;
    scene.runs.add(run);
    run.onFree(() => {
      this.#run = undefined;
      scene.runs.delete(run);
    });
    this.#pending = derived.pendingFor(view, this.#options);
    this.#pending?.then(
      () => {
        this.#pending = undefined;
        for (const cursor of run.cursors) cursor.resume();
      },
      (error) => {
        for (const cursor of run.cursors) cursor.fail(error);
      },
    );
    return run;
  }
}
