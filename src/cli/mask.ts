// `linecast mask`: the structures of a DICOM structure set as labelled voxels.
import type { Command } from 'commander';
import { limitsOf } from '../../protocol/limits.js';
import { numberFlag, numbersFlag, voxelLimitOption, wholeNumber } from './number-flags.js';

interface MaskFlags {
  output: string;
  structure?: string[];
  ct?: string;
  spacing?: number[];
  padding?: number;
  margin?: number;
  slice?: number;
  includeBoundary?: boolean;
  maxVoxels: number;
}

async function writeMask(path: string, flags: MaskFlags): Promise<void> {
  const { checkVoxelOutput, namesOf, openStudy, withProgress, writeVoxels } = await import('./imaging-files.js');
  const { boundsInGrid, tagVoxels } = await import('../imaging/structures/grid.js');
  const { gridFor, partFor, rulesFor } = await import('../imaging/structures/masks.js');
  const { withMargin } = await import('../imaging/structures/measures.js');
  const { parseTagExpressions } = await import('../imaging/structures/tag-expressions.js');
  const { smallestFirst } = await import('../imaging/structures/volume.js');

  const format = await checkVoxelOutput(flags.output);
  const limits = limitsOf({ maxVoxels: flags.maxVoxels });
  const study = await openStudy(path, flags.ct, limits);
  const all = flags.structure ? [] : namesOf(smallestFirst(study.structures));
  const parsed = parseTagExpressions(flags.structure ?? all.map(({ id }) => id), namesOf(study.structures));
  const shapes = parsed.used.map((index) => withMargin(study.structures[index], flags.margin ?? 0, { limits }));
  const request = { spacing: flags.spacing, paddingMm: flags.padding, slice: flags.slice };
  const grid = gridFor({ shapes: study.structures, imageGrid: study.grid }, shapes, request, format);
  const rules = rulesFor(parsed.rules, format);
  const options = { rules, includeBoundary: flags.includeBoundary, limits };
  const mask = withProgress('tagging', (onProgress) => tagVoxels(shapes, grid, { ...options, onProgress }));
  const written = partFor(mask, grid, request, format);
  await writeVoxels(flags.output, written);

  const bounds = boundsInGrid(shapes, grid);
  if (bounds?.min.some((low, axis) => low < -1 || bounds.max[axis] > grid.size[axis])) {
    console.error('linecast: warning: The structures reach beyond the images, and are cut off there.');
  }
  const counts = new Uint32Array(2 ** 16);
  for (let at = 0; at < written.data.length; at++) counts[written.data[at]]++;
  console.error(`${flags.output}: a grid of ${grid.size.join('×')} (columns, rows, slices)`);
  for (const [index, { label }] of rules.entries()) {
    console.error(`  ${label} = ${flags.structure?.[index] ?? all[index].name} (${counts[label]} voxels)`);
  }
}

const EXAMPLES = `
Examples:
  linecast mask rtss.dcm --ct ct/ -o labels.nii.gz            all structures, the smaller on top
  linecast mask rtss.dcm -s Heart -o heart.npy --spacing 1,1,1
  linecast mask rtss.dcm -s Tumour -s "Lung & !Heart" -o two.nii.gz
  linecast mask rtss.dcm -s Tumour --margin 5 --slice 40 -o ptv.png

Linecast is not a medical device.`;

export function register(program: Command): void {
  program
    .command('mask')
    .description('turn the structures of a DICOM structure set into labelled voxels')
    .argument('<rtstruct>', 'an RTSTRUCT file, or a folder or zip that holds one')
    .requiredOption('-o, --output <file>', '.nii.gz, .nii, .npy or .png')
    .option(
      '-s, --structure <rule>',
      'a name, or names joined by &, | and !; repeat it for labels 2, 3, …; the earlier wins',
      (rule, earlier: string[] = []) => [...earlier, rule],
    )
    .option('--ct <path>', 'a folder or zip with the image series, whose grid the mask takes')
    .option('--spacing <x,y,z>', 'millimetres between columns, rows and slices of a grid around the set', numbersFlag)
    .option('--padding <mm>', 'room to spare around the set in such a grid', numberFlag)
    .option('--margin <mm>', 'grow each structure first, or shrink it if negative', numberFlag)
    .option('--slice <index>', 'write just this slice, counted from 0', wholeNumber(0))
    .option('--include-boundary', 'tag every pixel that a contour touches, and not only those with their centre inside')
    .addOption(voxelLimitOption())
    .addHelpText('after', EXAMPLES)
    .action(writeMask);
}
