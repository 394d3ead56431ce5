// Fails when a folder imports from one below it in the order of LAYERS.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { root, sourcesIn } from './files.js';

const LAYERS = 'protocol wasm geometry scan imaging scene import render encode pool store session server cli'.split(
  ' ',
);
const BROWSER = ['protocol', 'client', 'viewer'];

/** A file's folder in src/, `protocol`, or `entry` for a file directly in src/. */
function layerOf(path) {
  const [top, folder, ...rest] = path.split('/');
  if (top !== 'src') return top;
  return rest.length > 0 ? folder : 'entry';
}

function mayImport(from, to) {
  if (from === to) return true;
  if (from === 'entry') return to !== 'kernels';
  if (from === 'client' || from === 'viewer') return BROWSER.includes(to);
  return LAYERS.includes(to) && LAYERS.indexOf(to) < LAYERS.indexOf(from);
}

for (const path of [...sourcesIn('protocol'), ...sourcesIn('src')]) {
  for (const [, target] of readFileSync(join(root, path), 'utf8').matchAll(/(?:from |import |import\()'(\.[^']*)'/g)) {
    const [from, to] = [layerOf(path), layerOf(posix.join(posix.dirname(path), target))];
    if (mayImport(from, to)) continue;
    console.error(`${path}: ${from} may not import from ${to} (${target})`);
    process.exitCode = 1;
  }
}
