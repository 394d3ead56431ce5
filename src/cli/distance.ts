// `linecast distance`: distance maps and Voronoi divisions of masks, and the least distance between two structures.
import { type Command, Option } from 'commander';
import { LinecastError } from '../../protocol/errors.js';
import { type Limits, limitsOf } from '../../protocol/limits.js';
import type { DistanceAlgorithm } from '../imaging/distance/passes.js';
import type { Voxels } from '../imaging/voxels.js';
import { readInput } from './input.js';
import { numbersFlag, voxelLimitOption } from './number-flags.js';

interface DistanceFlags {
  output?: string;
  spacing?: number[];
  voronoi?: string;
  sum?: string;
  algorithm: DistanceAlgorithm;
  from?: string;
  to?: string;
  json?: boolean;
  maxVoxels: number;
}

async function printLeastDistance(path: string, { from, to, json }: DistanceFlags, limits: Limits): Promise<void> {
  if (from === undefined || to === undefined) throw new LinecastError('bad_request', 'Give both --from and --to');
  const { namesOf, openStudy } = await import('./imaging-files.js');
  const { leastDistance } = await import('../imaging/structures/measures.js');
  const { findStructure } = await import('../imaging/structures/tag-expressions.js');
  const study = await openStudy(path, undefined, limits);
  const [a, b] = [from, to].map((name) => study.structures[findStructure(name, namesOf(study.structures))]);
  const result = leastDistance(a, b, { limits });
  const text = `${result.distanceMm.toFixed(1)} mm (on voxels of ${result.voxelMm.toFixed(2)} mm)`;
  console.log(json ? JSON.stringify(result) : text);
}

async function readMask(path: string, spacing: number[] | undefined, limits: Limits): Promise<Voxels> {
  const { decodeVoxels } = await import('../imaging/files/index.js');
  const { withSpacing } = await import('../imaging/voxels.js');
  const mask = await decodeVoxels(await readInput(path, limits), { limits });
  return spacing ? withSpacing(mask, spacing) : mask;
}

async function writeMaps(path: string, flags: DistanceFlags, limits: Limits): Promise<void> {
  const { output, voronoi, sum, algorithm, spacing } = flags;
  if (!output && (sum || !voronoi)) throw new LinecastError('bad_request', 'Name the file to write with -o');
  const { checkVoxelOutput, withProgress, writeVoxels } = await import('./imaging-files.js');
  const { distanceSum, distanceTransform, voronoiDivision } = await import('../imaging/distance/transform.js');
  for (const name of [output, voronoi]) if (name) await checkVoxelOutput(name);
  const mask = await readMask(path, spacing, limits);
  const other = sum && (await readMask(sum, undefined, limits));
  if (voronoi) {
    const { labels } = withProgress('dividing', (onProgress) => voronoiDivision(mask, { algorithm, onProgress }));
    await writeVoxels(voronoi, labels);
  }
  if (!output) return;
  const options = { algorithm, inPlace: mask.data instanceof Float32Array };
  const map = withProgress('measuring', (onProgress) =>
    other ? distanceSum(mask, other, { algorithm, onProgress }) : distanceTransform(mask, { ...options, onProgress }),
  );
  if (map.data[0] === Infinity) {
    const cause = sum ? 'A mask is all zero' : 'The mask has no zero';
    console.error(`linecast: warning: ${cause}, so every distance is infinite.`);
  }
  await writeVoxels(output, map);
}

const EXAMPLES = `
Examples:
  linecast distance mask.nii.gz -o depth.nii.gz
  linecast distance cells.npy -o depth.npy --spacing 2,0.5,0.5 --voronoi tiles.npy
  linecast distance portal.npy --sum hepatic.npy -o paths.npy
  linecast distance rtss.dcm --from Heart --to "Tumor Bed"

Linecast is not a medical device.`;

export function register(program: Command): void {
  const between = (flag: string, description: string) =>
    new Option(flag, description).conflicts(['output', 'voronoi', 'sum', 'spacing']);
  program
    .command('distance')
    .description('give each non-zero voxel of a mask its exact distance to the nearest zero')
    .argument('<mask>', 'a NIfTI, .npy or PNG file; with --from and --to, an RTSTRUCT file')
    .option('-o, --output <file>', 'the distances: .nii.gz, .nii or .npy in 32-bit floats, or .png rounded')
    .option('--spacing <a,b,c>', "between voxels, in the order of the array's axes; the file's own, or 1", numbersFlag)
    .option('--voronoi <file>', 'write for each voxel the label of the nearest non-zero voxel')
    .option('--sum <mask>', "write instead each voxel's distances to the non-zero voxels of both masks, added up")
    .addOption(
      new Option('--algorithm <name>', 'all give the same distances')
        .choices(['auto', 'basic', 'fast', 'envelope'])
        .default('auto'),
    )
    .addOption(between('--from <structure>', 'print the least distance from this structure…'))
    .addOption(between('--to <structure>', '…to this one'))
    .addOption(between('--json', 'print that distance as JSON'))
    .addOption(voxelLimitOption())
    .addHelpText('after', EXAMPLES)
    .action((path: string, flags: DistanceFlags) => {
      const limits = limitsOf({ maxVoxels: flags.maxVoxels });
      return ((flags.from ?? flags.to) === undefined ? writeMaps : printLeastDistance)(path, flags, limits);
    });
}
