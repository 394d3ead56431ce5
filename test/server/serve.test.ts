// The command itself, as a process.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, describe, expect, it } from 'vitest';
import { sessionIdsOf } from '../../src/server/first-sessions.js';
import { hasProgram } from '../support/needs.js';
import { cleanUp, eventually, LINECAST, Program, runLinecast, tempFolder } from '../support/processes.js';
import { callerOf, colorAt, confetti, formOf, RED_SQUARE, recolor, square } from './harness.js';

const quad = (half: number) => `v -${half} -1 0\nv ${half} -1 0\nv ${half} 1 0\nv -${half} 1 0\nf 1 2 3 4\n`;

afterEach(cleanUp);

function fileWith(name: string, content: string): string {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}

async function ready(program: Program, token?: string) {
  await program.printed(/Linecast is at \S+\n/);
  const [url] = program.stdout.match(/https?:\/\/\S+/);
  return { program, url, ...callerOf(url, token) };
}

const SERVE = [LINECAST, 'serve', '--port', '0', '--workers', '1'];
const serve = (...flags: string[]) => ready(new Program(process.execPath, [...SERVE, ...flags]));

it('names sessions by lower-cased stem', () => {
  const paths = ['a/Sponza.GLTF', 'b/sponza.obj', 'Dragon.v2.ply.gz', 'My Café.stl', '#1?.svg', 'plain', '.obj'];
  expect(sessionIdsOf(paths)).toEqual(['sponza', 'sponza-2', 'dragon.v2', 'my café', '1-', 'plain', 'obj']);
});

it('serves the museum under a sub-path, set from the environment, with no token in its log and no file written', async () => {
  const cwd = tempFolder();
  const settings = {
    LINECAST_TOKEN: 'sesame',
    LINECAST_BASE_PATH: 'a/b/',
    LINECAST_LOG_LEVEL: 'debug',
    LINECAST_DATA: '',
  };
  const program = new Program(process.execPath, SERVE, { cwd, env: { ...process.env, ...settings, TMPDIR: cwd } });
  const server = await ready(program, 'sesame');
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/a\/b$/);
  expect((await fetch(server.url)).url).toBe(`${server.url}/`);
  const path = '/v1/sessions/museum';
  const invite = (await server.call('POST', `${path}/invites`)).json.token;
  await (await server.join(path, `token=${invite}`)).draw({ size: [32, 32] });
  await expect(server.join('/healthz?token=sesame&')).rejects.toThrow('400');
  for (const route of [`${path}/image.png?size=x&`, '/nowhere?', '/%E0?'])
    await server.call('GET', `${route}token=sesame`);
  expect(await program.kill('SIGTERM')).toBe(0);
  expect(program.stderr).toMatch(/"route":"\/v1\/sessions\/:id\/invites"/);
  expect(program.stdout + program.stderr).not.toMatch(new RegExp(`sesame|${invite.split('.')[2]}`));
  expect(readdirSync(cwd)).toEqual([]);
});

it.runIf(hasProgram('openssl'))('speaks HTTPS, and off loopback makes a token and asks for it', async () => {
  const [cert, key] = [join(tempFolder(), 'cert.pem'), join(tempFolder(), 'key.pem')];
  const flags = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost'.split(' ');
  execFileSync('openssl', [...flags, '-out', cert, '-keyout', key], { stdio: 'ignore' });
  const server = await serve(fileWith('q.obj', quad(1)), '--cert', cert, '--key', key, '--host', '0.0.0.0');
  const [, token] = await server.program.printed(/Admin token: (\S+)\n/);
  const [response] = await once(get(`${server.url}/v1/sessions`, { rejectUnauthorized: false }), 'response');
  expect(response.statusCode).toBe(401);
  expect((await server.join('/v1/sessions/q', `token=${token}`, { rejectUnauthorized: false })).welcome.role).toBe(
    'admin',
  );
});

it.each([
  [['--port', '70000'], /--port.*0 to 65535/],
  [['--cert', 'only.pem'], /both --cert and --key/],
  [['missing.obj'], /missing\.obj/],
])('refuses %j in one line', async (flags, message) => {
  const { code, stdout, stderr } = await runLinecast('serve', '--port', '0', ...flags);
  expect([code, stdout, stderr.trim().split('\n')]).toEqual([1, '', [expect.stringMatching(message)]]);
});

it('drains: fails /readyz, goes on serving, answers the last edit, and sends users away', async () => {
  const server = await serve(fileWith('a.json', JSON.stringify(RED_SQUARE)), '--drain-seconds', '3');
  const client = await server.join('/v1/sessions/a');
  expect((await server.call('GET', '/readyz')).status).toBe(200);
  server.program.child.kill('SIGTERM');
  await eventually(async () => expect((await server.call('GET', '/readyz')).status).toBe(503));
  client.send({ type: 'edit', editId: 1, ops: [recolor('00ff00')] });
  await client.next('edited');
  expect([await client.closed, await server.program.exited]).toEqual([1001, 0]);
});

describe('with a data folder', () => {
  it('loses no acknowledged edit, and applies none twice, when killed at random moments', async () => {
    const flags = [fileWith('a.json', JSON.stringify(RED_SQUARE)), '--data', tempFolder()];
    const editOf = (id: string) => ({ editId: id, ops: [{ op: 'put', object: square(id, '00ff00') }] });
    const acknowledged = new Map<string, number>();
    const sent: string[] = [];
    let server = await serve(...flags);
    for (const delayMs of fc.sample(fc.integer({ min: 0, max: 60 }), 3)) {
      const { call } = server;
      const client = await server.join('/v1/sessions/a');
      const overHttp = async (id) => (await call('PATCH', '/v1/sessions/a', editOf(id))).json;
      const overSocket = (id) => {
        client.send({ type: 'edit', ...editOf(id) });
        return client.next('edited', ({ editId }) => editId === id);
      };
      const writers = [overHttp, overSocket, overSocket].map(async (write) => {
        for (;;) {
          const id = `e${sent.length}`;
          sent.push(id);
          acknowledged.set(id, (await write(id)).revision);
        }
      });
      const stopped = Promise.allSettled(writers);
      const least = acknowledged.size + 5;
      await eventually(() => expect(acknowledged.size).toBeGreaterThan(least));
      await sleep(delayMs);
      await server.program.kill('SIGKILL');
      await stopped;
      server = await serve(...flags);
      const { scene } = (await server.call('GET', '/v1/sessions/a')).json;
      for (const [id, revision] of acknowledged) expect(scene.objects[revision].id).toBe(id);
    }
    for (const id of sent.filter((id) => !acknowledged.has(id)))
      await server.call('PATCH', '/v1/sessions/a', editOf(id));
    expect((await server.call('GET', '/v1/sessions/a')).json.revision).toBe(sent.length);
  }, 120_000);

  it('keeps uploads, invites and the edits to a file, even when the file has changed', async () => {
    const file = fileWith('Quad.obj', quad(1));
    const flags = [file, '--data', tempFolder()];
    const before = await serve(...flags);
    const [{ id }] = (await before.call('GET', '/v1/sessions/quad')).json.objects;
    await before.call('PATCH', '/v1/sessions/quad', { ops: [{ op: 'update', id, set: { name: 'Edited' } }] });
    const uploaded = await before.create();
    const { token } = (await before.call('POST', `${uploaded}/invites`)).json;
    await before.program.kill('SIGINT');

    writeFileSync(file, quad(2));
    const after = await serve(...flags);
    expect((await after.call('GET', '/v1/sessions/quad')).json).toMatchObject({
      objects: [{ name: 'Edited' }],
      bounds: { max: [2, 1, 0] },
    });
    expect(colorAt(await callerOf(after.url, token).picture(uploaded))).toBe('ff0000');
  });

  it('refuses what a full disk cannot take, and keeps the rest', async () => {
    const flags = [fileWith('a.json', JSON.stringify(RED_SQUARE)), '--data', tempFolder()];
    // A limit on the size of files stands in for the disk: writes past it fail.
    const server = await ready(
      new Program('sh', ['-c', 'ulimit -f 1024 && exec "$@"', 'sh', process.execPath, ...SERVE, ...flags]),
    );
    const large = {
      ops: [{ op: 'put', object: { ...confetti(2).objects[0], properties: { text: 'x'.repeat(2e6) } } }],
    };
    expect((await server.call('PATCH', '/v1/sessions/a', large)).status).toBe(507);
    expect((await server.call('PUT', '/v1/sessions/b', formOf({ 'b.obj': quad(1) + '#\n'.repeat(1e6) }))).status).toBe(
      507,
    );
    expect((await server.call('PATCH', '/v1/sessions/a', { ops: [recolor('00ff00')] })).json).toEqual({ revision: 1 });
    await server.program.kill();
    const after = await serve(...flags);
    expect((await after.call('GET', '/v1/sessions')).json.sessions).toMatchObject([{ id: 'a', revision: 1 }]);
    expect(colorAt(await after.picture('/v1/sessions/a'))).toBe('00ff00');
  });
});
