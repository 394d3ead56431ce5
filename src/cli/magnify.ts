// `linecast magnify`: a picture at a larger size, written as it is drawn.
import { extname } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { LinecastError } from '../../protocol/errors.js';
import type { Format } from '../encode/index.js';
import { MAGNIFY_METHODS, MOSAIC_COLORS, MOSAIC_COSTS, MOSAIC_OPTIMIZERS } from '../imaging/mosaic/options.js';
import type { MagnifyJob } from './magnify-file.js';
import { checkOutput, writeOutput } from './output.js';
import { ProgressBar } from './progress.js';

const CODECS = ['png', 'jpeg', 'gif', 'raw'] as const;

const EXAMPLES = `
Examples:
  linecast magnify photo.jpg -o large.png --scale 4
  linecast magnify logo.png -o logo@2.5x.png --scale 2.5 --color rgb
  linecast magnify photo.jpg -o compare.png --scale 4 --method bicubic`;

function numberThat(isValid: (value: number) => boolean, expected: string): (text: string) => number {
  return (text) => {
    if (text.trim() !== '' && isValid(Number(text))) return Number(text);
    throw new InvalidArgumentError(`Expected ${expected}.`);
  };
}

const wholeWithin = (least: number, most: number) =>
  numberThat(
    (value) => Number.isInteger(value) && value >= least && value <= most,
    `a whole number from ${least} to ${most}`,
  );
const positive = numberThat((value) => value > 0 && Number.isFinite(value), 'a number above 0, such as 4 or 2.5');

function choice(name: string, description: string, choices: readonly string[]): Option {
  return new Option(`--${name} <name>`, description).choices(choices).default(choices[0]);
}

export function register(program: Command): void {
  program
    .command('magnify')
    .description('enlarge a picture along its edges, by data-dependent triangulation')
    .argument('<image>', 'a PNG, JPEG, WebP or GIF file')
    .requiredOption('-o, --output <file>', 'a .png, .jpg or .gif file, or - for standard output')
    .requiredOption('--scale <n>', 'how many times larger, whole or not', positive)
    .addOption(choice('method', 'how to fill in between the pixels', MAGNIFY_METHODS))
    .addOption(choice('cost', 'ddt: what an edge of the mosaic costs', MOSAIC_COSTS))
    .addOption(choice('color', 'ddt: take costs from the luminance, or from each channel', MOSAIC_COLORS))
    .addOption(choice('optimizer', 'ddt: how edges are swapped', MOSAIC_OPTIMIZERS))
    .option('--passes <n>', 'ddt: the most passes over the edges', wholeWithin(0, 100), 4)
    .addOption(new Option('--codec <name>', 'the format, if the extension does not tell it').choices(CODECS))
    .option('--quality <n>', 'JPEG quality, from 1 to 100', wholeWithin(1, 100), 90)
    .addHelpText('after', EXAMPLES)
    .action(run);
}

function codecOf(path: string): Format['codec'] {
  const extension = extname(path).slice(1).toLowerCase();
  const codec = CODECS.find((name) => name === (extension === 'jpg' ? 'jpeg' : extension || 'png'));
  if (codec) return codec;
  throw new LinecastError('bad_request', `Linecast writes .png, .jpg and .gif, not ${extname(path)}`);
}

async function run(path: string, { output, ...flags }: { output: string } & MagnifyJob): Promise<void> {
  const codec = flags.codec ?? codecOf(output);
  await checkOutput(output);
  const { magnifyFile } = await import('./magnify-file.js');
  const bar = new ProgressBar();
  try {
    await writeOutput(output, await magnifyFile(path, { ...flags, codec }, (stage, done) => bar.update(stage, done)));
  } finally {
    bar.clear();
  }
}
