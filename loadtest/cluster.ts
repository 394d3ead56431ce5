// How much faster two one-worker nodes draw a poster than one. It needs nats-server, and two idle cores.
//   npx tsx loadtest/cluster.ts [FILE] [QUERY]
// Without a file it draws the museum. Both sides are real servers on the same NATS, asked in turn for the same picture.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { finished } from 'node:stream/promises';
import { startNats } from '../test/support/nats.js';
import { cleanUp, LINECAST, Program } from '../test/support/processes.js';

const TARGET = 1.6;
const ROUNDS = 8;
const [file, query = 'size=10240x5760&antialias=2x'] = process.argv.slice(2);

async function startNode(nats: string, prefix: string): Promise<string> {
  const flags = ['--port=0', '--workers=1', `--nats=${nats}`, `--nats-prefix=${prefix}`];
  const node = new Program(process.execPath, [LINECAST, 'serve', ...(file ? [file] : []), ...flags]);
  return (await node.printed(/http:\/\/127\S+/))[0];
}

async function drawPoster(url: string, extension: string): Promise<{ seconds: number; digest: string }> {
  const { sessions } = await (await fetch(`${url}/v1/sessions`)).json();
  const start = performance.now();
  // `fetch` would take a tenth of the cores that the nodes draw on.
  const request = get(`${url}/v1/sessions/${sessions[0].id}/image.${extension}?${query}`);
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  if (response.statusCode !== 200) throw new Error(await text(response));
  const hash = createHash('sha1');
  await finished(response.on('data', (chunk) => hash.update(chunk)));
  return { seconds: (performance.now() - start) / 1000, digest: hash.digest('hex') };
}

/** The best of several rounds, which leaves out those in which V8 is still compiling on the same two cores. */
async function compare(alone: string, pair: string, extension: string) {
  let [one, two] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (let round = 0; round < ROUNDS; round++) {
    const [first, second] = [await drawPoster(alone, extension), await drawPoster(pair, extension)];
    if (first.digest !== second.digest) throw new Error(`The two ${extension} files differ`);
    [one, two] = [Math.min(one, first.seconds), Math.min(two, second.seconds)];
  }
  const rounded = (value: number) => Number(value.toFixed(2));
  return { 'one node, s': rounded(one), 'two nodes, s': rounded(two), 'speed-up': rounded(one / two), target: TARGET };
}

try {
  const { url } = await startNats();
  const [alone, pair] = await Promise.all(['one', 'two', 'two'].map((prefix) => startNode(url, prefix)));
  console.log(`${file || 'The museum'}, ${query}`);
  console.table({ jpg: await compare(alone, pair, 'jpg'), png: await compare(alone, pair, 'png') });
} finally {
  await cleanUp();
}
