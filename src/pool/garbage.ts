// Collects garbage on demand. V8 hardly counts a shared memory or a decoded image when it decides to, and a thread
// that allocates little would keep them for ever.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

type Collector = (options?: { type: 'minor' }) => void;
let collector: Collector | undefined;

/** `minor` takes a fraction of a millisecond, and finds only what was made lately. */
export function collectGarbage(type?: 'minor'): void {
  if (!collector) {
    setFlagsFromString('--expose-gc');
    collector = runInNewContext('gc') as Collector;
  }
  if (type) collector({ type });
  else collector();
}
