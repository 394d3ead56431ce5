// Small passes over a band's pixels: hashing, run-length coding and reducing.
export { hashBand } from './hash';
export { addRow, finishRow } from './reduce';
export { encodeRuns } from './runs';
