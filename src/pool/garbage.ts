// Collects garbage on demand. V8 hardly counts a shared memory or a decoded image when it decides to, and a thread
// that allocates little would keep them for ever.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Bands are few objects of many bytes. Tens of megabytes would pile up before V8 looked, and then at the whole heap. */
const COLLECT_AFTER_BYTES = 4 << 20;

type Collector = (options?: { type: 'minor' }) => void;
let collector: Collector | undefined;
let countedBytes = 0;

/** `minor` takes a fraction of a millisecond, and finds only what was made lately. */
export function collectGarbage(type?: 'minor'): void {
  if (!collector) {
    setFlagsFromString('--expose-gc');
    collector = runInNewContext('gc') as Collector;
  }
  if (type) collector({ type });
  else collector();
}

/** Tells of buffers that this thread is about to drop. */
export function countGarbage(bytes: number): void {
  countedBytes += bytes;
  if (countedBytes < COLLECT_AFTER_BYTES) return;
  countedBytes = 0;
  collectGarbage('minor');
}
