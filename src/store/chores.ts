// The store's background work, one job at a time. A job that fails only leaves garbage, which a later one removes.

export class Chores {
  private queue = Promise.resolve();
  private readonly warn: (message: string) => void;

  constructor(warn: (message: string) => void = () => {}) {
    this.warn = warn;
  }

  run(job: () => Promise<unknown>): void {
    this.queue = this.queue.then(job).then(
      () => {},
      (error) => this.warn(`Tidying the store failed: ${error.message}`),
    );
  }

  finish(): Promise<void> {
    return this.queue;
  }
}
