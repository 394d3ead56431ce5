// A short run of the fuzzer. `npm run fuzz` runs it for longer, and repeats a case that fails here.
import { afterAll, describe, expect, it } from 'vitest';
import { inputsOf } from '../import/support.js';
import { hasData } from '../support/needs.js';
import { inputOf, runCase } from './cases.js';
import { Easel } from './easel.js';
import { TARGETS } from './targets.js';

const PARSED_CASES = 100;
const DRAWN_CASES = 6;

const easel = new Easel();
afterAll(() => easel.close());

for (const [name, target] of Object.entries(TARGETS)) {
  describe.runIf(!target.needsData || hasData())(name, () => {
    it('accepts its seeds', async () => {
      for (const files of await target.seeds()) await expect(target.run(inputsOf(files), easel)).resolves.not.toThrow();
    });

    it('draws or refuses their mutations', async () => {
      const seeds = await target.seeds();
      const counts = { accepted: 0, refused: 0 };
      for (let seed = 1; seed <= PARSED_CASES; seed++) {
        const running = runCase(target, inputOf(seeds, seed), counts.accepted < DRAWN_CASES ? easel : undefined);
        const outcome = await running.catch((cause) => {
          throw new Error(`npm run fuzz -- --target ${name} --seed ${seed} --cases 1`, { cause });
        });
        counts[outcome]++;
      }
      expect(counts.accepted).toBeGreaterThan(0);
      expect(counts.refused).toBeGreaterThan(0);
    });
  });
}
