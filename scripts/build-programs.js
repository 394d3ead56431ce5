// Bundles the code that a process or a thread starts from. Finding, reading and linking a thousand small modules
// would take Node longer than loading a large scene. The library's exports stay as they are, a file for a source.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { root, writeIfChanged } from './files.js';

/** Each is two folders deep, and so are its chunks, which is where `builtFile` expects to be. */
export const PROGRAMS = ['src/cli/main.ts', 'src/pool/task-thread.ts', 'src/pool/render-thread.ts'];

/** What every server loads as it starts. Other dependencies are imported from node_modules, if they are needed. */
const BUNDLED = /^(@fastify\/.*|fastify.*|commander|earcut|fflate|gl-matrix|pino|prom-client|ws|zod)$/;
/** Large parts of those that Linecast never calls: JSON Schema compilers, YAML, mock requests and translations. */
const UNUSED = /^(@fastify\/(ajv|fast-json-stringify)-compiler|yaml|light-my-request|\.\.\/locales\/index\.js)$/;

const leaveOutUnused = {
  name: 'leave out unused',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: UNUSED }, ({ path }) => ({ path, namespace: 'unused' }));
    onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: '' }));
  },
};

/** An `import` of one of Node's modules reads all its exports, and so loads what they hide, such as Web Crypto. */
const requireBuiltins = {
  name: 'require builtins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ path, kind }) =>
      kind === 'import-statement' ? { path, namespace: 'builtin' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({ contents: `module.exports = require('${path}');` }));
  },
};

const REQUIRE = `import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);`;

/** The licence of each package that some of these files come from. */
function licencesOf(paths) {
  const folders = new Set(paths.flatMap((path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const read = (file) => readFileSync(join(root, folder, file), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const files = readdirSync(join(root, folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    return [`== ${name} ${version} (${license}) ==`, ...files.map(read)].join('\n\n');
  });
  return notices.join('\n\n');
}

async function bundle(program, external) {
  const name = basename(program, '.ts');
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [program],
    outbase: '.',
    outdir: 'dist',
    chunkNames: `chunks/${name}/[name]-[hash]`,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    external,
    plugins: [leaveOutUnused, requireBuiltins],
    banner: { js: REQUIRE },
    // V8 keeps the source in memory. Names stay, for stack traces.
    minifyWhitespace: true,
    lineLimit: 120,
    legalComments: 'none',
    metafile: true,
    write: false,
    logLevel: 'error',
  });
  for (const { path, contents } of outputFiles) writeIfChanged(path, Buffer.from(contents));
  const folder = join(root, 'dist/chunks', name);
  for (const file of existsSync(folder) ? readdirSync(folder) : []) {
    if (!outputFiles.some(({ path }) => path === join(folder, file))) rmSync(join(folder, file), { force: true });
  }
  return Object.keys(metafile.inputs);
}

export async function buildPrograms() {
  const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const external = Object.keys(dependencies).filter((name) => !BUNDLED.test(name));
  const inputs = await Promise.all(PROGRAMS.map((program) => bundle(program, external)));
  writeIfChanged(join(root, 'dist/chunks/LICENSES'), licencesOf(inputs.flat()));
}
