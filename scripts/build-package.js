// Readies a built dist/ for packing: adds the declarations that the exports need, and drops code that has no source.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, posix } from 'node:path';
import { root, writeIfChanged } from './files.js';

const ALL_DECLARATIONS = 'node_modules/.cache/linecast/types';

/** Adds a declaration file, and those that it names, by path within dist/. */
function collect(path, found) {
  if (found.has(path)) return;
  found.set(path, readFileSync(join(root, ALL_DECLARATIONS, path), 'utf8'));
  for (const [, target] of found.get(path).matchAll(/(?:from |import |import\()['"](\.[^'"]*)\.js['"]/g)) {
    collect(posix.join(posix.dirname(path), `${target}.d.ts`), found);
  }
}

function isStale(path, declarations) {
  if (path.endsWith('.d.ts')) return !declarations.has(path);
  return /^(src|protocol)\/.*\.js$/.test(path) && !existsSync(join(root, path.replace(/js$/, 'ts')));
}

const flags = ['-p', '.', '--noCheck', '--emitDeclarationOnly', '--outDir', ALL_DECLARATIONS];
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { cwd: root, stdio: ['ignore', 2, 2] });
const declarations = new Map();
const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
for (const { types } of Object.values(exports)) if (types) collect(posix.relative('dist', types), declarations);
for (const [path, text] of declarations) writeIfChanged(join(root, 'dist', path), text);
for (const path of readdirSync(join(root, 'dist'), { recursive: true })) {
  if (isStale(path.replaceAll('\\', '/'), declarations)) rmSync(join(root, 'dist', path));
}
