// Installs Linecast outside the checkout, from its tarball and from a git URL, and uses it as a consumer would.
// It needs the npm registry or npm's cache, so it is `npm run test:package` and no part of `npm test`.
import assert from 'node:assert/strict';
import { copyFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Program, tempFolder } from '../support/processes.js';
import { checkRender, checkServer, ENVIRONMENT, ROOT, runChecks, shell, writeDrawing } from './steps.js';

/** Each kind of file must be there, and nothing else may be. */
const CONTENTS = [
  /^(package\.json|README\.md)$/,
  /^LICENSE$/,
  /^dist\/(src|protocol)\/[\w./-]+\.js$/,
  /^dist\/(src|protocol)\/[\w./-]+\.d\.ts$/,
  /^dist\/chunks\/[\w-]+\/[\w.-]+\.js$/,
  /^dist\/chunks\/LICENSES$/,
  /^dist\/kernels\/\w+\.wasm$/,
  /^dist\/viewer\/[\w-]+\.(html|js|css|svg|woff2)$/,
  /^dist\/fonts\/[\w-]+\.woff$/,
  /^dist\/fonts\/LICENSE$/,
];

/** A repository of the working tree, without what git ignores. */
async function commitCopy(): Promise<string> {
  const repository = tempFolder();
  const filter = (path: string) => !['.git', 'node_modules', 'dist'].includes(basename(path));
  cpSync(ROOT, repository, { recursive: true, filter });
  const commit = 'git -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit -qm Copy';
  await shell(repository, `git init -q && git add . && ${commit} && git clean -qfdX`);
  return repository;
}

function checkContents(installed: string): void {
  const files = readdirSync(installed, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(installed.length + 1))
    .filter((path) => !path.startsWith('node_modules/'));
  assert.deepEqual(
    files.filter((path) => !CONTENTS.some((kind) => kind.test(path))),
    [],
    'Stray files',
  );
  assert.deepEqual(
    CONTENTS.filter((kind) => !files.some((path) => kind.test(path))),
    [],
    'Missing files',
  );
}

async function checkInstalled(source: string): Promise<void> {
  const folder = tempFolder();
  const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  writeFileSync(join(folder, 'package.json'), '{"private": true, "type": "module"}');
  await shell(folder, `npm install '${source}' '@types/node@${devDependencies['@types/node']}'`);
  checkContents(join(folder, 'node_modules/linecast'));

  const linecast = 'node_modules/.bin/linecast';
  writeDrawing(folder);
  await checkRender(folder, linecast);
  const parameters = ['serve', 'hello.svg', '--port=0', '--token=test', '--data=data'];
  await checkServer(new Program(linecast, parameters, { cwd: folder, env: ENVIRONMENT }));

  // Libraries are checked too, so a declaration that needs a package of ours that is not installed fails here.
  copyFileSync(new URL('consumer.ts', import.meta.url), join(folder, 'consumer.ts'));
  const flags = '--strict --target es2023 --module nodenext --types node --skipLibCheck false';
  await shell(folder, `'${ROOT}node_modules/.bin/tsc' ${flags} consumer.ts && node consumer.js`);
}

const repository = await commitCopy();
await runChecks({
  async 'from the tarball'() {
    const clone = tempFolder();
    const name = await shell(clone, `git clone -q '${repository}' . && npm pack --silent`);
    await checkInstalled(join(clone, name.trim()));
  },
  'from a git URL': () => checkInstalled(`git+file://${repository}`),
});
