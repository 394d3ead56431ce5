// Which bands a client already has, by the hash of their pixels, so that they need not be sent again.
import type { Plan } from './plan.js';

const LOSSLESS = 255;

/** How true to its pixels a band is. One that the client has in a better grade is not sent in a worse. */
function gradeOf({ codec, quality, chroma }: Plan): number {
  if (codec === 'jpeg') return quality * 2 + (chroma === '444' ? 1 : 0);
  return codec === 'gif' ? 1 : LOSSLESS;
}

export class HeldBands {
  private layout = '';
  private hashes = new Float64Array();
  private grades = new Uint8Array();
  private bandRows = 1;
  private grade = 0;

  /** Starts a frame, and returns the hashes that it may skip, with 0 for the other bands. */
  begin(plan: Plan): Float64Array {
    const layout = `${plan.size} ${plan.bandRows} ${plan.view.codec}`;
    if (layout !== this.layout) {
      this.hashes = new Float64Array(Math.ceil(plan.size[1] / plan.bandRows));
      this.grades = new Uint8Array(this.hashes.length);
    }
    this.layout = layout;
    this.bandRows = plan.bandRows;
    this.grade = gradeOf(plan);
    return this.hashes.map((hash, index) => (this.grades[index] >= this.grade ? hash : 0));
  }

  /** Whether the band is news to the client, who is then taken to have it. */
  admit(y: number, hash: number): boolean {
    const index = y / this.bandRows;
    if (this.hashes[index] === hash && this.grades[index] >= this.grade) return false;
    this.hashes[index] = hash;
    this.grades[index] = this.grade;
    return true;
  }

  forget(): void {
    this.layout = '';
  }
}
