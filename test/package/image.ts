// Follows docker/Dockerfile without Docker: each stage is a folder, and this machine's Node stands in for the base
// image. Then it starts the entry point as the image's user, if it can, and runs the health check.
import assert from 'node:assert/strict';
import { chmodSync, cpSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { freePort, Program, tempFolder } from '../support/processes.js';
import { checkServer, ROOT, runChecks, shell, writeDrawing } from './steps.js';

const isRoot = process.getuid?.() === 0;
const stages = new Map<string, string>();
const image = { root: '', workdir: '', user: '', env: {}, health: [''], entry: [''] };

const INSTRUCTIONS: Record<string, (text: string) => unknown> = {
  ARG() {},
  EXPOSE() {},
  FROM(text) {
    image.root = tempFolder();
    chmodSync(image.root, 0o755);
    mkdirSync(join(image.root, 'usr/local/bin'), { recursive: true });
    stages.set(text.split(' AS ')[1], image.root);
  },
  WORKDIR(path) {
    image.workdir = join(image.root, path);
    mkdirSync(image.workdir, { recursive: true });
  },
  COPY(text) {
    const [, stage, paths] = text.match(/^(?:--from=(\S+) )?(.*)/) ?? [];
    const [target, ...sources] = paths.split(' ').reverse();
    for (const source of sources) {
      const from = join(stage ? (stages.get(stage) as string) : ROOT, source);
      const to = join(image.workdir, target, statSync(from).isFile() ? basename(from) : '');
      cpSync(from, to, { recursive: true, verbatimSymlinks: true });
    }
  },
  RUN(line) {
    const moved = line.replaceAll(' /', ` ${image.root}/`).replace('-o node -g node', isRoot ? '-o 1000 -g 1000' : '');
    return shell(image.workdir, moved);
  },
  USER: (user) => Object.assign(image, { user }),
  ENV: (text) => Object.assign(image.env, Object.fromEntries(text.split(' ').map((pair) => pair.split('=')))),
  HEALTHCHECK: (text) => Object.assign(image, { health: JSON.parse(text.split('CMD')[1]) }),
  ENTRYPOINT: (text) => Object.assign(image, { entry: JSON.parse(text) }),
  CMD: (text) => image.entry.push(...JSON.parse(text)),
};

async function checkImage(): Promise<void> {
  const dockerfile = readFileSync(join(ROOT, 'docker/Dockerfile'), 'utf8').replaceAll('\\\n', '');
  for (const [, instruction, text] of dockerfile.matchAll(/^([A-Z]+) (.*)/gm)) await INSTRUCTIONS[instruction](text);
  console.log(`The layers above the base image hold ${(await shell(image.root, 'du -sm')).split('\t')[0]} MB`);

  const [uid, gid] = image.user.split(':').map(Number);
  assert.ok(uid > 0, 'The image runs as root');
  const settings = { LINECAST_HOST: '127.0.0.1', LINECAST_PORT: `${await freePort()}`, LINECAST_TOKEN: 'test' };
  const env = {
    ...image.env,
    ...settings,
    LINECAST_DATA: '.',
    PATH: `${image.root}/usr/local/bin:${process.env.PATH}`,
  };
  const start = ([command, ...parameters]: string[]) =>
    new Program(command, parameters, { cwd: image.workdir, env, ...(isRoot && { uid, gid }) });
  writeDrawing(image.workdir);
  await checkServer(start([...image.entry, 'hello.svg']), async () =>
    assert.equal(await start(image.health).exited, 0),
  );
  assert.equal(await start(image.health).exited, 1, 'The health check passes without a server');
}

await runChecks({ "the image's steps": checkImage });
