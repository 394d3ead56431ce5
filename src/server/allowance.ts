// A token bucket for one client's messages. A burst is forgiven, since a link that hiccups delivers one.

const BURST_SECONDS = 5;
/** A message counts once more for each so many of its bytes, as parsing it takes that much longer. */
const BYTES_PER_MESSAGE = 16 * 1024;

export class Allowance {
  private left: number;
  private time = performance.now();

  constructor(private readonly perSecond: number) {
    this.left = perSecond * BURST_SECONDS;
  }

  /** `over` means that the message is to be refused; `flood`, that the client has gone on regardless. */
  charge(bytes: number, now = performance.now()): 'within' | 'over' | 'flood' {
    const burst = this.perSecond * BURST_SECONDS;
    const before = Math.min(burst, this.left + ((now - this.time) / 1000) * this.perSecond);
    this.left = before - 1 - Math.floor(bytes / BYTES_PER_MESSAGE);
    this.time = now;
    if (before >= 1) return 'within';
    return before > -2 * burst ? 'over' : 'flood';
  }
}
