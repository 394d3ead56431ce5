import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RangeWindow } from '../../../src/server/spread/window.js';

test('ranges come back in order, in whatever order they finish or fail', async () => {
  const property = fc.asyncProperty(fc.scheduler(), fc.array(fc.boolean()), async (scheduler, failures) => {
    const window = new RangeWindow<number>(30);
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

test('a reader who stops, stops the drawing', async () => {
  const window = new RangeWindow<number>(1000);
  let drawn = 0;
  window.addLanes({ draw: async () => drawn++ }, 100);
  await setImmediate();
  expect(drawn).toBe(64);
  await window.take();
  expect(drawn).toBe(65);
});

test("a failure of the owner's own lane ends the picture", async () => {
  const window = new RangeWindow<number>(10);
  window.addLanes({ draw: () => Promise.reject(new Error('Too many polygons')) }, 1);
  await expect(window.take()).rejects.toThrow('Too many polygons');
});
