// Freeman chain codes as boundaries (Gordon, Peterson and Reynolds, "Some implementation details", item 2).
import { LinecastError } from '../../../protocol/errors.js';

/** A closed walk from pixel to pixel. The pixels that it visits belong to the region. */
export interface ChainCode {
  /** Column and row. */
  start: [number, number];
  /** Digits from 0 to 7: 0 is the next column, 2 the row above, 4 the previous column and 6 the row below. */
  codes: string | number[];
}

const COLUMN_STEPS = [1, 1, 0, -1, -1, -1, 0, 1];
const ROW_STEPS = [0, -1, -1, -1, 0, 1, 1, 1];

/** The ring through the centres of a chain's pixels. */
export function ringOfChain({ start, codes }: ChainCode): number[] {
  let [column, row] = start;
  const ring = [column + 0.5, row + 0.5];
  for (const code of codes) {
    if (!/^[0-7]$/.test(String(code))) {
      throw new LinecastError('bad_request', `A chain code is made of the digits 0 to 7, not "${code}"`);
    }
    column += COLUMN_STEPS[Number(code)];
    row += ROW_STEPS[Number(code)];
    ring.push(column + 0.5, row + 0.5);
  }
  if (column === start[0] && row === start[1]) return ring;
  throw new LinecastError('bad_request', `The chain code from (${start}) is not closed: it ends at (${column},${row})`);
}
