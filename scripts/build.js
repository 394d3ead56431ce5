// Builds dist/. With arguments, only those parts: `code`, `viewer`, or a kernel's name.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transform } from 'esbuild';
import { buildFonts } from './build-fonts.js';
import { buildKernels } from './build-kernels.js';
import { buildPrograms, PROGRAMS } from './build-programs.js';
import { root, sourcesIn, writeIfChanged } from './files.js';

async function transpile(path) {
  const source = readFileSync(join(root, path), 'utf8');
  const { code } = await transform(source, { loader: 'ts', target: 'node20', sourcefile: path });
  writeIfChanged(join(root, 'dist', path.replace(/\.ts$/, '.js')), code);
}

const parts = process.argv.length > 2 ? process.argv.slice(2) : undefined;
const wanted = (part) => parts?.includes(part) ?? true;

try {
  await buildKernels(parts);
  if (wanted('code')) {
    buildFonts();
    const sources = [...sourcesIn('protocol'), ...sourcesIn('src')];
    const modules = sources.filter((path) => !/^src\/(kernels|viewer)\//.test(path) && !PROGRAMS.includes(path));
    await Promise.all([...modules.map(transpile), buildPrograms()]);
  }
  if (wanted('viewer')) await (await import('./build-viewer.js')).buildViewer();
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
