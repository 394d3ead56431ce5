// Hands out short ranges of rows. Of the outputs with credit, the one whose owner has had the least time goes next,
// and other outputs of its frame that stand at the same rows share the render.
import type { RenderView } from '../../render/view.js';
import type { Cursor } from './cursor.js';
import { isFullSize, JOBS_PER_WORKER, type Report, type Work } from './jobs.js';
import { type Job, type Shot, Workers, type WorkersOptions } from './workers.js';

/** A longer job shares its set-up among more rows; a shorter one lets the next user in sooner. */
const MAX_JOB_MS = 8;
/** A job's messages cost the event loop and the client about half a millisecond; a longer last job idles the others. */
const MIN_JOB_MS = 2;
/** A job takes this much of a worker's even share of the rows that are left. More means fewer jobs and a rougher end. */
const JOB_SHARE = 2 / 3;
/** Bounds a job where cheap rows are followed by costly ones, and with it the bands that wait to be put in order. */
const MAX_JOB_PIXELS = 1 << 20;

interface Account {
  /** Worker time had, on a clock that all accounts share. */
  usedMs: number;
  /** Of the owner's last frame, as a first guess for the next. */
  msPerPixel?: number;
}

/** A frame while it has open outputs. */
export type Run = Shot & {
  readonly view: RenderView;
  owner?: object;
  readonly cursors: Set<Cursor>;
  msPerPixel?: number;
};

interface Share {
  cursor: Cursor;
  from: number;
  to: number;
}

export class Scheduler {
  readonly workers: Workers;
  readonly totals = { frames: 0, rowsDrawn: 0, renderSeconds: 0 };
  readonly workerCount: number;
  /** Outputs that may have credit, the least lately served first. */
  readonly #awake = new Map<Cursor, Run>();
  readonly #accounts = new WeakMap<object, Account>();
  readonly #exports: Account = { usedMs: 0 };
  #clockMs = 0;
  #isFillDue = false;

  constructor(options: Omit<WorkersOptions, 'nextJob'>) {
    this.workerCount = options.count;
    this.workers = new Workers({ ...options, nextJob: () => this.#nextJob() });
  }

  /** Jobs are made in a microtask, so that outputs which are added or resumed together are drawn together. */
  wake(cursor: Cursor, run: Run): void {
    if (!this.#awake.has(cursor)) this.#awake.set(cursor, run);
    if (this.#isFillDue) return;
    this.#isFillDue = true;
    queueMicrotask(() => {
      this.#isFillDue = false;
      this.workers.fill();
    });
  }

  forget(cursor: Cursor, run: Run): void {
    this.#awake.delete(cursor);
    if (cursor.nextRow < cursor.endRow) this.workers.cancelUnwanted(run);
  }

  /** Time that an owner has left unused is not saved up. */
  #accountOf({ owner }: Run): Account {
    const account = owner ? (this.#accounts.get(owner) ?? { usedMs: 0 }) : this.#exports;
    if (owner) this.#accounts.set(owner, account);
    account.usedMs = Math.max(account.usedMs, this.#clockMs);
    return account;
  }

  #creditOf(cursor: Cursor, { view }: Run): number {
    return cursor.credit((this.workerCount * JOBS_PER_WORKER * MAX_JOB_PIXELS) / view.width);
  }

  #nextJob(): Job | undefined {
    while (this.#awake.size > 0) {
      let best: { cursor: Cursor; run: Run; account: Account } | undefined;
      for (const [cursor, run] of this.#awake) {
        const account = this.#accountOf(run);
        if (!best || account.usedMs < best.account.usedMs) best = { cursor, run, account };
        if (account.usedMs === this.#clockMs) break;
      }
      const { cursor, run, account } = best as NonNullable<typeof best>;
      this.#awake.delete(cursor);
      const credit = this.#creditOf(cursor, run);
      if (credit <= 0) continue;
      this.#clockMs = account.usedMs;
      if (run.owner) run.msPerPixel ??= account.msPerPixel;
      const rows = this.#rowsFor(cursor, run, credit);
      return this.#jobOf(this.#sharesOf(cursor, run, rows), run, account);
    }
    return undefined;
  }

  /** Rows of the frame for the next job. Ranges shrink towards the end, so that the workers finish together. */
  #rowsFor(cursor: Cursor, { view, msPerPixel, cursors }: Run, credit: number): number {
    // A smaller output's band that straddles two jobs is drawn twice, so jobs are kept well above its height.
    const reduced = [...cursors].filter(({ scale }) => scale > 1 && cursors.size > 1);
    const least = Math.max(0, ...reduced.map(({ scale, bandRows }) => 3 * scale * bandRows));
    const maxRows = MAX_JOB_PIXELS / view.width;
    if (msPerPixel === undefined || cursor.nextUndrawnRow === 0) return Math.min(least, maxRows);
    const rowsIn = (ms: number) => ms / (msPerPixel * view.width);
    const left = Math.min(cursor.endRow - cursor.nextUndrawnRow, credit) * cursor.scale;
    const share = this.workerCount > 1 ? (left * JOB_SHARE) / this.workerCount : left;
    return Math.min(Math.max(Math.min(share, rowsIn(MAX_JOB_MS)), rowsIn(MIN_JOB_MS), least), maxRows);
  }

  #sharesOf(leader: Cursor, run: Run, rows: number): Share[] {
    const bandsIn = (cursor: Cursor, sourceRows: number) => {
      const wanted = Math.floor(sourceRows / cursor.scale / cursor.bandRows + 1e-6);
      const reachesEnd = cursor.sourceRow + sourceRows >= Math.floor(cursor.endRow * cursor.scale);
      return Math.min(reachesEnd ? Infinity : wanted, Math.ceil(this.#creditOf(cursor, run) / cursor.bandRows));
    };
    const top = leader.sourceRow;
    const shares = [{ cursor: leader, ...leader.advance(Math.max(1, bandsIn(leader, rows))) }];
    const bottom = Math.ceil(shares[0].to * leader.scale);
    // Outputs of the full size are encoded from the very bands that are drawn, so they must agree on their height.
    let bandRows = isFullSize(leader.format, run.view) ? leader.bandRows : undefined;
    for (const cursor of run.cursors) {
      const isWhole = isFullSize(cursor.format, run.view);
      if (cursor === leader || (isWhole && (bandRows ?? cursor.bandRows) !== cursor.bandRows)) continue;
      const isNear = cursor.sourceRow >= top - (cursor.bandRows + 1) * cursor.scale && cursor.sourceRow < bottom;
      const bands = isNear ? bandsIn(cursor, bottom - cursor.sourceRow) : 0;
      if (bands <= 0) continue;
      shares.push({ cursor, ...cursor.advance(bands) });
      if (isWhole) bandRows = cursor.bandRows;
    }
    for (const { cursor } of shares) {
      this.#awake.delete(cursor);
      if (cursor.nextUndrawnRow < cursor.endRow) this.#awake.set(cursor, run);
    }
    return shares;
  }

  /** The owner is charged what the job should take, and the difference when it is known. */
  #jobOf(shares: Share[], run: Run, account: Account): Job {
    const top = Math.min(...shares.map(({ cursor, from }) => from * cursor.scale));
    const rows = Math.max(...shares.map(({ cursor, to }) => to * cursor.scale)) - top;
    const pixels = rows * run.view.width;
    const expectedMs = run.msPerPixel === undefined ? MIN_JOB_MS : run.msPerPixel * pixels;
    account.usedMs += expectedMs;
    return new RowsJob(run, shares, (ms, isWhole) => {
      account.usedMs += ms - expectedMs;
      this.totals.renderSeconds += ms / 1000;
      if (!isWhole) return;
      this.totals.rowsDrawn += Math.round(rows);
      const weight = run.msPerPixel === undefined ? 1 : Math.min(1, Math.max(ms, expectedMs) / MAX_JOB_MS + 0.1);
      run.msPerPixel = (ms / pixels) * weight + (run.msPerPixel ?? 0) * (1 - weight);
      account.msPerPixel = run.msPerPixel;
    });
  }
}

class RowsJob implements Job {
  readonly shot: Run;
  readonly #shares: Share[];
  readonly #onEnd: (ms: number, isWhole: boolean) => void;
  /** The shares as the worker numbers them. */
  #sent: Share[] = [];

  constructor(run: Run, shares: Share[], onEnd: (ms: number, isWhole: boolean) => void) {
    this.shot = run.hold();
    this.#shares = shares;
    this.#onEnd = onEnd;
  }

  get isWanted(): boolean {
    return this.#shares.some(isLeft);
  }

  work(): Work {
    this.#sent = this.#shares.filter(isLeft);
    return { type: 'rows', slices: this.#sent.map(({ cursor, from, to }) => cursor.sliceOf(from, to)) };
  }

  receive({ bands, end }: Report): void {
    for (const { slice, ...band } of bands) {
      this.#sent[slice].from = band.y + band.rows;
      this.#sent[slice].cursor.accept(band);
    }
    if (end)
      this.#onEnd(
        end.ms,
        this.#sent.every(({ from, to }) => from === to),
      );
    for (const { cursor } of this.#sent) cursor.resume();
  }

  fail(error: Error): void {
    for (const { cursor } of this.#shares) cursor.fail(error);
  }

  done(): void {
    this.shot.release();
  }
}

function isLeft({ cursor, from, to }: Share): boolean {
  return cursor.isOpen && from < to;
}
