// Small passes over a band's pixels: hashing, run-length coding and reducing.
export { hashBand } from './hash';
export { addRow } from './reduce-columns';
export { finishRow, prepareTaps } from './reduce-row';
export { encodeRuns } from './runs';
