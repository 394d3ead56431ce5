// What `volumes`, `mask` and `distance` share: their input and output files.
import { LinecastError } from '../../protocol/errors.js';
import type { Limits } from '../../protocol/limits.js';
import { encodeVoxelPieces, type VoxelFormat, voxelFormatOf } from '../imaging/files/index.js';
import { idOf, type Structure } from '../imaging/structures/structure.js';
import type { Named } from '../imaging/structures/tag-expressions.js';
import type { Voxels } from '../imaging/voxels.js';
import type { Study } from '../import/dicom/study.js';
import { readInput, statInput } from './input.js';
import { checkOutput, writeOutput } from './output.js';
import { ProgressBar } from './progress.js';

/** One file, or all those in a folder. */
async function readAll(path: string, limits: Limits): Promise<Uint8Array[]> {
  if (!(await statInput(path)).isDirectory()) return [await readInput(path, limits)];
  const { collectLocalFiles } = await import('../import/local-files.js');
  return (await collectLocalFiles(path, limits)).map(({ bytes }) => bytes);
}

export async function openStudy(path: string, ct: string | undefined, limits: Limits): Promise<Study> {
  const { readStudy } = await import('../import/dicom/study.js');
  const files = [...(await readAll(path, limits)), ...(ct ? await readAll(ct, limits) : [])];
  const study = readStudy(files, { limits });
  for (const warning of study.warnings) console.error(`linecast: warning: ${warning}`);
  if (ct && !study.grid) throw new LinecastError('bad_file', `${ct} holds no images that these contours were drawn on`);
  return study;
}

export function namesOf(structures: Structure[]): Named[] {
  return structures.map((structure) => ({ id: idOf(structure), name: structure.name }));
}

/** Refuses a file that cannot be written, before any work is done for it. */
export async function checkVoxelOutput(path: string): Promise<VoxelFormat> {
  const format = voxelFormatOf(path);
  await checkOutput(path);
  return format;
}

export async function writeVoxels(path: string, voxels: Voxels): Promise<void> {
  await writeOutput(path, await encodeVoxelPieces(voxels, voxelFormatOf(path)));
}

export function withProgress<Result>(stage: string, work: (onProgress: (fraction: number) => void) => Result): Result {
  const bar = new ProgressBar();
  try {
    return work((fraction) => bar.update(stage, fraction));
  } finally {
    bar.clear();
  }
}
