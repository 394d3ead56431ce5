import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Heap } from '../../src/pool/heap.js';

test('blocks are aligned, inside the memory and apart, and all of it can be used again', () => {
  const steps = fc.array(fc.tuple(fc.integer({ min: 0, max: 700_000 }), fc.option(fc.nat())), { maxLength: 60 });
  fc.assert(
    fc.property(steps, (steps) => {
      const heap = new Heap();
      const blocks = [];
      for (const [bytes, victim] of steps) {
        if (victim !== null && blocks.length > 2) heap.free(blocks.splice(victim % blocks.length, 1)[0].address);
        const address = heap.allocate(bytes);
        expect(address % 64).toBe(0);
        expect(address + bytes).toBeLessThanOrEqual(heap.memory.buffer.byteLength);
        expect(
          blocks.filter((other) => other.address <= address + bytes - 1 && address < other.address + other.bytes),
        ).toEqual([]);
        blocks.push({ address, bytes });
      }
      for (const { address } of blocks) heap.free(address);
      expect(heap.usedBytes).toBe(0);
      const size = heap.memory.buffer.byteLength;
      if (steps.length > 0) heap.allocate(size - 65_536);
      expect(heap.memory.buffer.byteLength).toBe(size);
    }),
    { numRuns: 40 },
  );
});

test('freeing twice is a mistake that shows', () => {
  const heap = new Heap();
  const address = heap.allocate(1);
  heap.free(address);
  expect(() => heap.free(address)).toThrow(/no block/);
});
