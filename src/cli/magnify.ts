// `linecast magnify`: a picture at a larger size, written as it is drawn.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { BAND_CODECS } from '../../protocol/band.js';
import { MAGNIFY_METHODS, MOSAIC_COLORS, MOSAIC_COSTS, MOSAIC_OPTIMIZERS } from '../imaging/mosaic/options.js';
import type { MagnifyJob } from './magnify-file.js';
import { wholeNumber } from './number-flags.js';
import { checkOutput, codecOfName, writeOutput } from './output.js';
import { ProgressBar } from './progress.js';

const EXAMPLES = `
Examples:
  linecast magnify photo.jpg -o large.png --scale 4
  linecast magnify logo.png -o logo@2.5x.png --scale 2.5 --color rgb
  linecast magnify photo.jpg -o compare.png --scale 4 --method bicubic`;

function parseScale(text: string): number {
  const scale = Number(text);
  if (scale > 0 && Number.isFinite(scale)) return scale;
  throw new InvalidArgumentError('Give a number above 0, such as 4 or 2.5.');
}

function choice(name: string, description: string, choices: readonly string[]): Option {
  return new Option(`--${name} <name>`, description).choices(choices).default(choices[0]);
}

export function register(program: Command): void {
  program
    .command('magnify')
    .description('enlarge a picture along its edges, by data-dependent triangulation')
    .argument('<image>', 'a PNG, JPEG, WebP or GIF file')
    .requiredOption('-o, --output <file>', 'a .png, .jpg or .gif file, or - for standard output')
    .requiredOption('--scale <n>', 'how many times larger, whole or not', parseScale)
    .addOption(choice('method', 'how to fill in between the pixels', MAGNIFY_METHODS))
    .addOption(choice('cost', 'ddt: what an edge of the mosaic costs', MOSAIC_COSTS))
    .addOption(choice('color', 'ddt: take costs from the luminance, or from each channel', MOSAIC_COLORS))
    .addOption(choice('optimizer', 'ddt: how edges are swapped', MOSAIC_OPTIMIZERS))
    .option('--passes <n>', 'ddt: the most passes over the edges', wholeNumber(0, 100), 4)
    .addOption(new Option('--codec <name>', 'the format, if the extension does not tell it').choices(BAND_CODECS))
    .option('--quality <n>', 'JPEG quality, from 1 to 100', wholeNumber(1, 100), 90)
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(path: string, { output, ...flags }: { output: string } & MagnifyJob): Promise<void> {
  const codec = flags.codec ?? codecOfName(output) ?? 'png';
  await checkOutput(output);
  const { magnifyFile } = await import('./magnify-file.js');
  const bar = new ProgressBar();
  try {
    await writeOutput(output, await magnifyFile(path, { ...flags, codec }, (stage, done) => bar.update(stage, done)));
  } finally {
    bar.clear();
  }
}
