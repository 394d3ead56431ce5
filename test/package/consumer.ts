// A program that uses each export of the installed package. It is type-checked and then run.
// Each expected error shows that the types have arrived, and are not `any`.
import assert from 'node:assert/strict';
import { buffer } from 'node:stream/consumers';
import { createServer, loadScene, render } from 'linecast';
import { connect, type Frame } from 'linecast/client';
import { distanceTransform } from 'linecast/imaging';
import { type Op, opSchema } from 'linecast/protocol';

const scene = await loadScene('hello.svg');
assert.equal((await buffer(render(scene, { size: [8, 4], codec: 'raw' }))).length, 8 * 4 * 4);
// @ts-expect-error
assert.throws(() => render(scene, { codec: 'bmp' }));
await scene.close();

const op: Op = opSchema.parse({ op: 'configure', set: { background: '102030' } });
// @ts-expect-error
assert.equal(op.unknown, undefined);

const server = await createServer({ files: ['hello.svg'], port: 0 });
const client = connect(`${server.url}/v1/sessions/hello`);
assert.equal(await client.edit([op]), 1);
client.setView({ size: [64, 32] });
const frame = await new Promise<Frame>((resolve) => client.on('frame', resolve));
// @ts-expect-error
assert.equal(frame.size[2], undefined);
client.close();
await server.close();

const distances = distanceTransform({ data: Uint8Array.of(0, 1, 1), shape: [3] });
assert.deepEqual([...distances.data], [0, 1, 2]);
// @ts-expect-error
assert.equal(distances.unknown, undefined);
