import { expect, test, vi } from 'vitest';
import { Engine } from '../../src/pool/engine.js';

vi.mock('node:os', async (original) => ({ ...(await original<object>()), availableParallelism: () => 128 }));
vi.mock('../../src/pool/rows/scheduler.js');

test('a large machine gets 32 workers unless more are asked for', () => {
  expect([new Engine().workers, new Engine({ workers: 64 }).workers]).toEqual([32, 64]);
});
