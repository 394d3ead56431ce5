// What only the NATS store does: signing in, its place in JetStream, outages, and messages between nodes.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Objm } from '@nats-io/obj';
import { connect, nkeys } from '@nats-io/transport-node';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { LinecastError } from '../../protocol/errors.js';
import { openStore } from '../../src/store/open.js';
import type { Cluster, Store, StoreOptions } from '../../src/store/store.js';
import { startNats } from '../support/nats.js';
import { hasProgram } from '../support/needs.js';
import { cleanUp, eventually, freePort, tempFolder } from '../support/processes.js';
import { startProxy } from '../support/severable-proxy.js';
import { EMPTY, openEditor, storedIds } from './scenes.js';

const stores: Store[] = [];
const never = new AbortController().signal;

async function open(options: StoreOptions) {
  const store = await openStore(options);
  stores.push(store);
  return store as Store & { cluster: Cluster };
}

afterEach(async () => {
  for (const store of stores.splice(0)) await store.close();
  await cleanUp();
});

/** An operator, an account with JetStream, and a user's credentials file. */
function issueCredentials(): { config: string; natsCreds: string } {
  const [operator, system, account] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createAccount()];
  const user = nkeys.createUser();
  const encode = (value: object) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const issue = (issuer: typeof user, subject: typeof user, nats: object) => {
    const claims = { iat: 1, iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
    const text = `${encode({ typ: 'JWT', alg: 'ed25519-nkey' })}.${encode(claims)}`;
    return `${text}.${Buffer.from(issuer.sign(Buffer.from(text))).toString('base64url')}`;
  };
  const traffic = { subs: -1, data: -1, payload: -1 };
  const limits = { ...traffic, conn: -1, disk_storage: -1, streams: -1, consumer: -1 };
  const natsCreds = join(tempFolder(), 'user.creds');
  const section = (name: string, text: string) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
  const jwt = issue(account, user, { type: 'user', ...traffic });
  writeFileSync(natsCreds, section('NATS USER JWT', jwt) + section('USER NKEY SEED', `${Buffer.from(user.getSeed())}`));
  const config = `operator: "${issue(operator, operator, { type: 'operator' })}"
    system_account: ${system.getPublicKey()}
    resolver: MEMORY
    resolver_preload {
      ${system.getPublicKey()}: "${issue(operator, system, { type: 'account' })}"
      ${account.getPublicKey()}: "${issue(operator, account, { type: 'account', limits })}"
    }`;
  return { config, natsCreds };
}

describe.runIf(hasProgram('nats-server'))('the NATS store', () => {
  test('signs in with a password or a token in the URL, and keeps a wrong one out of its message', async () => {
    const byUser = await startNats('authorization { user: app, password: "p@ss" }');
    const byToken = await startNats('authorization { token: sesame }');
    expect(await (await open({ nats: `nats://app:p%40ss@127.0.0.1:${byUser.port}` })).list()).toEqual([]);
    expect(await (await open({ nats: `sesame@127.0.0.1:${byToken.port}` })).list()).toEqual([]);
    const error = await open({ nats: `nats://app:wrong@127.0.0.1:${byUser.port}` }).catch((error) => error);
    expect(error.message).toMatch(/Cannot connect to NATS at 127.0.0.1.*Authorization/);
    expect(error.message).not.toContain('wrong');
  });

  test('needs no more than the documented permissions', async () => {
    const own = '"linecast.>", "_INBOX.>"';
    const permissions = `{ subscribe: [${own}], publish: [${own}, "$JS.API.>", "$O.linecast.>"] }`;
    const { port } = await startNats(
      `authorization { users: [{ user: a, password: b, permissions: ${permissions} }] }`,
    );
    const warn = vi.fn();
    const store = await open({ nats: `a:b@127.0.0.1:${port}`, warn });
    await store.create('a', EMPTY);
    const editor = await openEditor(store, 'a');
    editor.log.watch(() => {});
    expect(await editor.put('x', { assets: [await store.putAsset(randomBytes(9))] })).toBe(1);
    editor.log.close();
    expect(await store.delete('a')).toBe(true);
    expect(warn).not.toHaveBeenCalled();
  });

  test('signs in with a credentials file', async () => {
    const { config, natsCreds } = issueCredentials();
    const { url } = await startNats(config);
    await expect(open({ nats: url })).rejects.toThrow(/Authorization/);
    expect(await (await open({ nats: url, natsCreds })).list()).toEqual([]);
  });

  test.runIf(hasProgram('openssl'))('speaks TLS with a client certificate, and trusts no stranger', async () => {
    const [natsCert, natsKey] = ['cert.pem', 'key.pem'].map((name) => join(tempFolder(), name));
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -days 1';
    const names = ['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
    execFileSync('openssl', [...request.split(' '), ...names, '-out', natsCert, '-keyout', natsKey], { stdio: 'pipe' });
    const { port } = await startNats(
      `tls { cert_file: "${natsCert}", key_file: "${natsKey}", ca_file: "${natsCert}", verify: true }`,
    );
    const nats = `tls://127.0.0.1:${port}`;
    await expect(open({ nats, natsCert, natsKey })).rejects.toThrow(/self-signed/);
    expect(await (await open({ nats, natsCa: natsCert, natsCert, natsKey })).list()).toEqual([]);
  });

  test('names what is wrong with its options', async () => {
    const { url } = await startNats();
    await expect(open({ nats: url, natsReplicas: 3 })).rejects.toThrow(/cannot hold 3 replicas/);
    await expect(open({ nats: url, natsPrefix: 'a.>' })).rejects.toThrow(/prefix/);
    await expect(open({ nats: url, data: tempFolder() })).rejects.toThrow(/not both/);
    await expect(open({ nats: url.replace('nats:', 'http:') })).rejects.toThrow(/nats:\/\/HOST/);
    await expect(open({ nats: url.replace('nats:', 'tls:') })).rejects.toThrow(/tls/i);
    await expect(open({ nats: `127.0.0.1:${await freePort()}` })).rejects.toThrow(/Cannot connect.*refused/i);
  });

  test("keeps assets where NATS's own object store client finds them", async () => {
    const { url } = await startNats();
    const bytes = randomBytes(400_000);
    const hash = await (await open({ nats: url })).putAsset(bytes);
    const connection = await connect({ servers: url });
    const bucket = await new Objm(connection).open('linecast');
    const [{ name }] = await bucket.list();
    expect(name).toContain(hash);
    expect(bytes.equals((await bucket.getBlob(name)) ?? new Uint8Array())).toBe(true);
    await connection.close();
  });

  test('a full JetStream gives storage_full, and deleting makes room', async () => {
    const store = await open({ nats: (await startNats('', 'max_file_store: 1MB')).url });
    await store.create('a', EMPTY);
    await expect(store.putAsset(randomBytes(2_000_000))).rejects.toMatchObject({ code: 'storage_full' });
    const editor = await openEditor(store, 'a');
    const fill = async () => {
      for (;;) await editor.put(`e${editor.ids().length}`, { name: 'x'.repeat(30_000) });
    };
    await expect(fill()).rejects.toMatchObject({ code: 'storage_full' });
    expect(editor.ids().length).toBeGreaterThan(10);
    expect(await storedIds(store, 'a')).toEqual(editor.ids());
    expect(await store.delete('a')).toBe(true);
    await store.putAsset(randomBytes(800_000));
  });

  test('an append whose answer is lost is found, not repeated', async () => {
    const proxy = await startProxy((await startNats()).port);
    const store = await open({ nats: `127.0.0.1:${proxy.port}` });
    await store.create('a', EMPTY);
    const { log } = await openEditor(store, 'a');
    const severed = proxy.severAt(/"stream":"linecast", ?"seq"/);
    expect(await log.append({ revision: 1, ops: [] }, EMPTY)).toBe(true);
    await severed;
    expect(await store.list()).toEqual([{ id: 'a', revision: 1 }]);
    await store.close();
    proxy.cut();
  });

  test('messages reach the other nodes of the same prefix only', async () => {
    const { url: nats } = await startNats();
    const nodes = [await open({ nats }), await open({ nats, natsPrefix: 'other' }), await open({ nats })];
    const heard = nodes.map(() => vi.fn());
    for (const [index, node] of nodes.entries()) {
      node.cluster.subscribe('news', heard[index]);
      await node.list();
    }
    nodes[0].cluster.publish('news', { a: 1 });
    await eventually(() => expect(heard[2]).toHaveBeenCalled());
    expect(heard.map((spy) => spy.mock.calls)).toEqual([[], [], [[{ a: 1 }, nodes[0].cluster.node]]]);
  });

  test('a request brings a long answer or its error, and fails when nobody is left', async () => {
    const { url: nats } = await startNats();
    const [asker, worker] = [await open({ nats }), await open({ nats })];
    const ask = (question: string, signal = never) => asker.cluster.request('work', question, signal);
    await expect(ask('long')).rejects.toMatchObject({ code: 'unavailable' });
    const long = randomBytes(3_000_000);
    worker.cluster.serve('work', async (question) => {
      if (question === 'bad') throw new LinecastError('bad_request', 'No');
      if (question === 'die') await worker.close();
      return long;
    });
    await worker.list();
    expect(long.equals(await ask('long'))).toBe(true);
    await expect(ask('bad')).rejects.toMatchObject({ code: 'bad_request', message: 'No' });
    await expect(ask('long', AbortSignal.abort())).rejects.toThrow(/abort/);
    await expect(ask('die')).rejects.toMatchObject({ code: 'unavailable' });
  });
});
