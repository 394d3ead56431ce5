// Copies Inter into dist/fonts/ with its licence, which also covers the viewer's copy.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, writeIfChanged } from './files.js';

export function buildFonts() {
  const source = join(root, 'node_modules/@fontsource/inter');
  const faces = readdirSync(join(source, 'files')).filter((name) => name.endsWith('.woff'));
  for (const name of faces) writeIfChanged(join(root, 'dist/fonts', name), readFileSync(join(source, 'files', name)));
  writeIfChanged(join(root, 'dist/fonts/LICENSE'), readFileSync(join(source, 'LICENSE')));
}
