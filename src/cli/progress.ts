// A progress bar on standard error. It draws only on a terminal, and leaves nothing behind.

const BAR_CELLS = 28;
const REDRAW_MS = 80;

export class ProgressBar {
  readonly #stream: NodeJS.WriteStream;
  #drawnAt = -Infinity;
  #stage?: string;

  constructor(stream: NodeJS.WriteStream = process.stderr) {
    this.#stream = stream;
  }

  update(stage: string, fraction: number): void {
    const now = performance.now();
    if (!this.#stream.isTTY || (stage === this.#stage && now - this.#drawnAt < REDRAW_MS)) return;
    this.#drawnAt = now;
    this.#stage = stage;
    const share = Math.min(Math.max(fraction, 0), 1);
    const bar = '█'.repeat(Math.round(share * BAR_CELLS)).padEnd(BAR_CELLS, '░');
    const line = `${stage.padEnd(9)} ${bar} ${Math.floor(share * 100)}%`;
    this.#stream.write(`\r${line.slice(0, (this.#stream.columns || 80) - 1)}\x1b[K`);
  }

  /** Call this before printing anything else. */
  clear(): void {
    if (this.#stage !== undefined) this.#stream.write('\r\x1b[K');
    this.#stage = undefined;
  }
}
