// Runs tasks one after another, and refuses more than it can hold.
import { LinecastError } from '../../protocol/errors.js';

const MAX_WAITING_BYTES = 64 * 1024 * 1024;
/** What a task counts for beside its own bytes, which bounds their number at 4,096. */
const TASK_BYTES = 16 * 1024;

export class Turns {
  private last: Promise<unknown> = Promise.resolve();
  private waitingBytes = 0;

  get busy(): boolean {
    return this.waitingBytes > 0;
  }

  /** Only a task that holds `bytes` of somebody's input is ever refused. */
  take<Result>(task: () => Promise<Result>, bytes = 0): Promise<Result> {
    const weight = TASK_BYTES + bytes;
    if (bytes > 0 && this.waitingBytes > MAX_WAITING_BYTES) {
      return Promise.reject(
        new LinecastError('rate_limited', 'Too many edits are waiting in this session; send this one again later'),
      );
    }
    this.waitingBytes += weight;
    const result = this.last.then(task).finally(() => {
      this.waitingBytes -= weight;
    });
    this.last = result.catch(() => {});
    return result;
  }
}
