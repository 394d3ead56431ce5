import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RangeWindow } from '../../../src/server/spread/window.js';

test('ranges come back in order, in whatever order they finish or fail', async () => {
  const property = fc.asyncProperty(fc.scheduler(), fc.array(fc.boolean()), async (scheduler, failures) => {
    const window = new RangeWindow<number>(30, () => 1);
    const finish = (range: number) => scheduler.schedule(Promise.resolve(range));
    const flaky = (range: number) => finish(range).then(() => (failures.pop() ? Promise.reject(new Error()) : range));
    window.addLanes({ draw: finish }, 2);
    window.addLanes({ draw: flaky, expendable: true }, 5);
    const read = async () => {
      const results: number[] = [];
      for (let next = await window.take(); next !== undefined; next = await window.take()) results.push(next);
      return results;
    };
    expect(await scheduler.waitFor(read())).toEqual([...Array(30).keys()]);
  });
  await fc.assert(property, { numRuns: 40 });
});

test.each([
  [1000, 64],
  [4 << 20, 8],
])('with ranges of %i bytes, drawing stops %i ahead of the reader', async (bytes, ahead) => {
  const window = new RangeWindow<number>(1000, () => bytes);
  let drawn = 0;
  window.addLanes({ draw: async () => drawn++ }, 100);
  await setImmediate();
  expect(drawn).toBe(ahead);
  await window.take();
  expect(drawn).toBe(ahead + 1);
});

test("a failure of the owner's own lane ends the picture", async () => {
  const window = new RangeWindow<number>(10, () => 1);
  window.addLanes({ draw: () => Promise.reject(new Error('Too many polygons')) }, 1);
  await expect(window.take()).rejects.toThrow('Too many polygons');
});
