// `linecast volumes`: the volume of each structure of a DICOM structure set.
import type { Command } from 'commander';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';

async function printVolumes(path: string, { ct, json }: { ct?: string; json?: boolean }): Promise<void> {
  const { openStudy } = await import('./imaging-files.js');
  const { volumeCc } = await import('../imaging/structures/volume.js');
  const { structures } = await openStudy(path, ct, DEFAULT_LIMITS);
  const rows = structures.map((structure) => ({
    name: structure.name,
    volumeCc: Number(volumeCc(structure).toFixed(6)),
  }));
  if (json) return console.log(JSON.stringify(rows, undefined, 2));
  const width = Math.max('Structure'.length, ...rows.map(({ name }) => name.length));
  console.log(`${'ROI'.padStart(4)}  ${'Structure'.padEnd(width)}  Volume (cc)`);
  for (const [index, { number, name, slabs, lines }] of structures.entries()) {
    const marks = lines.every((line) => line.length === 3) ? '  points only' : '  open contours only';
    const note = slabs.length > 0 ? '' : lines.length > 0 ? marks : '  no contours';
    console.log(
      `${String(number).padStart(4)}  ${name.padEnd(width)}  ${rows[index].volumeCc.toFixed(3).padStart(11)}${note}`,
    );
  }
}

export function register(program: Command): void {
  program
    .command('volumes')
    .description('print the volume of each structure of a DICOM structure set')
    .argument('<rtstruct>', 'an RTSTRUCT file, or a folder or zip that holds one')
    .option('--ct <path>', 'a folder or zip with its image series, which settles slice thickness and gaps')
    .option('--json', 'print [{"name": …, "volumeCc": …}, …]')
    .addHelpText(
      'after',
      `
Examples:
  linecast volumes rtss.dcm
  linecast volumes rtss.dcm --ct ct/ --json

Linecast is not a medical device.`,
    )
    .action(printVolumes);
}
