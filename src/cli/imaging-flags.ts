// The flags that `mask` and `distance` share.
import { InvalidArgumentError, Option } from 'commander';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';

export function numberFlag(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text)))
    throw new InvalidArgumentError(`"${text}" is not a number.`);
  return Number(text);
}

export function numbersFlag(text: string): number[] {
  return text.split(',').map(numberFlag);
}

export function voxelLimitOption(): Option {
  return new Option('--max-voxels <count>', 'refuse a larger grid')
    .env('LINECAST_MAX_VOXELS')
    .argParser(numberFlag)
    .default(DEFAULT_LIMITS.maxVoxels);
}
