import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import Database from 'libsql';
import { afterAll, expect, test } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { cleanUp, Program, tempFolder } from '../support/processes.js';
import { EMPTY, names, openEditor, storedIds } from './scenes.js';

const WRITER = fileURLToPath(new URL('writer.js', import.meta.url));

afterAll(cleanUp);

async function folderWithSession(): Promise<string> {
  const data = join(tempFolder(), 'data');
  const store = await openStore({ data });
  await store.create('a', EMPTY);
  await store.close();
  return data;
}

const lastAcknowledged = (writer: Program) => Number(writer.stdout.trim().split('\n').at(-1));

test('kill -9 at any moment loses no acknowledged edit', async () => {
  const data = await folderWithSession();
  for (const delayMs of [0, 7, 23, 61, 110, 170]) {
    const writer = new Program(process.execPath, [WRITER, data, '100000']);
    await writer.printed(/^\d+\n/);
    await sleep(delayMs);
    await writer.kill();
    const store = await openStore({ data });
    const ids = await storedIds(store, 'a');
    await store.close();
    expect(ids.length).toBeGreaterThanOrEqual(lastAcknowledged(writer));
    expect(ids).toEqual(names('e', ids.length));
  }
});

test.each([
  ['the journal', 100],
  ['a blob', 3_000_000],
])('a disk that fills in %s gives storage_full and leaves the store whole', async (_, padding) => {
  const data = await folderWithSession();
  const limited = ['-c', 'ulimit -f 2000 && exec "$@"', 'bash', process.execPath, WRITER, data, `${padding}`];
  const writer = new Program('bash', limited);
  expect(await writer.exited).toBe(0);
  const revision = lastAcknowledged(writer);
  expect(revision).toBeGreaterThan(10);
  const sessions = [{ id: 'a', revision }];
  expect(JSON.parse(writer.stderr)).toEqual({ edit: 'storage_full', upload: 'storage_full', sessions });
  expect(readdirSync(join(data, 'blobs'))).toEqual([]);

  const store = await openStore({ data });
  const editor = await openEditor(store, 'a');
  expect(editor.ids()).toEqual(names('e', revision));
  expect(await editor.put('more')).toBe(revision + 1);
  await store.close();
});

test('a folder takes one server at a time, and any number of guests', async () => {
  const data = await folderWithSession();
  const writer = new Program(process.execPath, [WRITER, data, '100']);
  await writer.printed(/^\d+\n/);
  await expect(openStore({ data })).rejects.toThrow(/Another server is using/);
  const guest = await openStore({ data }, 'guest');
  await guest.create('b', EMPTY);
  expect(await storedIds(guest, 'a')).toContain('e0');
  await guest.close();
  await writer.kill();
});

test('the folder, which holds the secret, is private', async () => {
  expect(statSync(await folderWithSession()).mode & 0o077).toBe(0);
});

test('refuses a newer format, a damaged database and a path that is no folder', async () => {
  const data = await folderWithSession();
  const database = new Database(join(data, 'linecast.db'));
  database.exec('PRAGMA user_version = 2');
  database.close();
  await expect(openStore({ data })).rejects.toThrow(/has format 2, and this version reads up to 1/);

  const damaged = tempFolder();
  writeFileSync(join(damaged, 'linecast.db'), 'not a database, '.repeat(100));
  await expect(openStore({ data: damaged })).rejects.toThrow(/data folder cannot be used: file is not a database/);
  await expect(openStore({ data: WRITER })).rejects.toThrow(/data folder cannot be used.*ENOTDIR/);
});
