// Counts something that is in use against its limit.
import { checkLimit, type Limits } from '../../protocol/limits.js';

export class Quota {
  used = 0;

  constructor(
    private readonly limits: Limits,
    private readonly name: keyof Limits,
    private readonly what: string,
  ) {}

  /** Refuses if there is no room for one more. */
  check(): void {
    checkLimit(this.limits, this.name, this.used + 1, this.what);
  }

  /** Returns the way to give it back. */
  take(): () => void {
    this.check();
    this.used++;
    return () => void this.used--;
  }
}
