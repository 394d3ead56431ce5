// Flags whose values are numbers.
import { InvalidArgumentError, Option } from 'commander';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';

export function numberFlag(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text)))
    throw new InvalidArgumentError(`"${text}" is not a number.`);
  return Number(text);
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(
      `Give a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ' up'}.`,
    );
  };
}

export function numbersFlag(text: string): number[] {
  return text.split(',').map(numberFlag);
}

export function voxelLimitOption(): Option {
  return new Option('--max-voxels <n>', 'refuse a larger grid')
    .env('LINECAST_MAX_VOXELS')
    .argParser(wholeNumber(1))
    .default(DEFAULT_LIMITS.maxVoxels);
}
