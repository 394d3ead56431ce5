// One case of the fuzzer: a target and a seed always give the same input.
import { LinecastError } from '../../protocol/errors.js';
import type { InputFile } from '../../src/import/read.js';
import { type Files, inputsOf } from '../import/support.js';
import type { Easel } from './easel.js';
import { mutate, pick, randomFrom } from './mutate.js';
import type { Target } from './targets.js';

export function inputOf(seeds: Files[], seed: number): InputFile[] {
  const random = randomFrom(seed);
  const files = inputsOf(pick(random, seeds));
  const victim = pick(random, files);
  victim.bytes = mutate(victim.bytes, random);
  return files;
}

/** Throws for anything but success or a refusal that a user could act on. */
export async function runCase(target: Target, files: InputFile[], easel?: Easel): Promise<'accepted' | 'refused'> {
  try {
    await target.run(files, easel);
    return 'accepted';
  } catch (error) {
    if (error instanceof LinecastError && error.code !== 'internal' && error.code !== 'unavailable') return 'refused';
    throw error;
  }
}
