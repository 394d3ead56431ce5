// `linecast render`: one picture of a file, written as it is drawn.
import type { Command } from 'commander';
import { wholeNumber } from './number-flags.js';
import { checkOutput, codecOfName, writeOutput } from './output.js';
import { ProgressBar } from './progress.js';
import { addViewFlags, viewOfFlags } from './view-flags.js';

const EXAMPLES = `
Examples:
  linecast render house.glb -o house.png
  linecast render house.glb -o hall.jpg --eye -9,2,0 --target 5,4,0 --size 1920x1080
  linecast render plan.svg -o poster.png --size 10000x7000 --antialias 4x
  linecast render part.stl -o - --codec png --up 0,0,1 --background transparent > part.png`;

export function register(program: Command): void {
  const command = program
    .command('render')
    .description('draw one picture of a model, drawing, image or scene document')
    .argument('<file>', 'the file, zip or folder to draw')
    .requiredOption('-o, --output <file>', 'a .png, .jpg or .gif file, or - for standard output')
    .option('--workers <n>', 'render threads (one for each core, up to 32)', wholeNumber(1, 256));
  addViewFlags(command);
  command.addHelpText('after', EXAMPLES).action(render);
}

async function render(file: string, flags: { output: string; workers?: number }): Promise<void> {
  const view = viewOfFlags(flags);
  view.codec ??= codecOfName(flags.output);
  await checkOutput(flags.output);
  const [{ Engine }, { openAlone }] = await Promise.all([import('../pool/engine.js'), import('../pool/alone.js')]);
  const bar = new ProgressBar();
  const warn = (message: string) => {
    bar.clear();
    console.error(`linecast: warning: ${message}`);
  };
  const engine = new Engine({ workers: flags.workers, warn });
  try {
    const loading = { onProgress: (stage: string, fraction: number) => bar.update(stage, fraction) };
    const { revision, warnings } = await openAlone(engine, await engine.importPath(file, loading), loading);
    warnings.forEach(warn);
    bar.update('drawing', 0);
    await writeOutput(
      flags.output,
      revision.renderPicture(view, { onProgress: (done) => bar.update('drawing', done) }),
    );
  } finally {
    bar.clear();
    await engine.close();
  }
}
