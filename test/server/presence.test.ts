import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import jpeg from 'jpeg-js';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import type { BareClient } from '../support/bare-client.js';
import { eventually } from '../support/processes.js';
import {
  colorAt,
  confetti,
  decode,
  HEAD_ON,
  recolor,
  sceneOf,
  square,
  startServer,
  type TestServer,
} from './harness.js';

let server: TestServer;
beforeAll(async () => {
  server = await startServer();
});
afterEach(() => server.closeClients());
afterAll(() => server.stop());

const TWO_SIDES = sceneOf(square('front', 'ff0000', 1, 0.1), square('back', '0000ff'));
const BEHIND = { ...HEAD_ON, eye: [0, 0, -4] };

async function follow(path: string, leader: BareClient, view: object): Promise<BareClient> {
  const follower = await server.join(path);
  follower.send({ type: 'follow', user: leader.welcome.user });
  follower.view(view);
  await follower.roundTrip();
  return follower;
}

const seeing = (client: BareClient, z: number) => client.frame(({ following }) => following?.camera.eye[2] === z);

describe('presence', () => {
  it('tells who comes, changes and goes', async () => {
    const path = await server.create();
    const first = await server.join(path);
    const name = '<img onerror=x> "é"';
    const second = await server.join(path, `name=${encodeURIComponent(name)}&color=123456`);
    const id = second.welcome.user;
    expect(second.welcome.users.map((user) => user.name)).toEqual(['Guest 1', name]);
    await first.next('users', ({ users }) => users.some((user) => user.id === id && user.color === '123456'));
    second.send({ type: 'profile', name: 'Two' });
    await first.next('users', ({ users }) => users.some((user) => user.name === 'Two' && user.color === '123456'));
    expect((await server.call('GET', path)).json.users).toHaveLength(2);
    await second.close();
    await first.next('users', ({ left }) => left.includes(id));
  });

  it('draws an avatar in front of a resting user, and takes it away again', async () => {
    const path = await server.create();
    const [resting, walker] = [await server.join(path), await server.join(path)];
    const alone = decode(await resting.draw({ ...HEAD_ON, size: [256, 192], avatars: true })).data;
    walker.view({ ...HEAD_ON, eye: [0, 0, 3] });
    const met = await resting.frame((frame) => !decode(frame).data.equals(alone));
    await walker.close();
    const left = await resting.frame((frame) => frame.frame > met.frame && decode(frame).data.equals(alone));
    expect([met.seq, left.seq]).toEqual([1, 1]);
  });

  it('refines a resting view while somebody keeps moving in it, and then keeps it lossless', async () => {
    const path = await server.create();
    const [resting, walker] = [await server.join(path), await server.join(path)];
    const walking = setInterval(() => walker.view({ ...HEAD_ON, eye: [Math.sin(walker.seq) / 4, 0, 3] }), 20);
    resting.view({ ...HEAD_ON, codec: 'jpeg', avatars: true, refine: true, delta: true });
    await resting.until(() => resting.frames.length >= 4).finally(() => clearInterval(walking));
    expect(resting.frames.slice(0, 4).map(({ codec }) => codec)).toEqual(['jpeg', 'png', 'png', 'png']);
  });

  it('puts no frame for an avatar between those of a user who is moving, and shows it once they rest', async () => {
    const path = await server.create();
    const [mover, walker] = [await server.join(path), await server.join(path)];
    const walking = setInterval(() => walker.view({ ...HEAD_ON, eye: [Math.sin(walker.seq) / 4, 0, 3] }), 10);
    try {
      for (let step = 0; step < 30; step++) {
        await mover.draw({ ...HEAD_ON, fov: 50 + step, avatars: true });
        await sleep(25);
      }
      // A stall of the machine may pass for a rest now and then.
      expect(mover.frames.length).toBeLessThan(34);
      const count = mover.frames.length;
      await mover.until(() => mover.frames.length > count);
    } finally {
      clearInterval(walking);
    }
  });

  it('neither redraws nor tells a user for moves that they cannot see', async () => {
    const path = await server.create();
    const [resting, witness, walker] = [await server.join(path), await server.join(path), await server.join(path)];
    await resting.draw({ ...HEAD_ON, avatars: true });
    await resting.next('users', ({ users }) => users.some(({ id }) => id === walker.welcome.user));
    resting.messages.length = 0;
    await witness.draw({ ...HEAD_ON, eye: [0, 0, 12], avatars: true });
    for (const z of [4, 5, 6, 7]) {
      const last = witness.frames.at(-1);
      walker.view({ ...HEAD_ON, eye: [0, 0, z] });
      await witness.frame(({ frame }) => frame > last.frame);
    }
    await resting.roundTrip();
    expect([resting.frames.length, resting.messages]).toEqual([1, []]);
  });

  it('tells of a crowd in a few messages', async () => {
    const path = await server.create();
    const first = await server.join(path);
    await Promise.all(Array.from({ length: 100 }, () => server.join(path)));
    await first.until(() => first.messages.flatMap(({ users }) => users).length >= 100);
    expect(first.messages.length).toBeLessThan(50);
  });
});

describe('following', () => {
  it("shows the leader's view at each follower's size, from one render", async () => {
    const path = await server.create(TWO_SIDES);
    const leader = await server.join(path);
    const sizes = [
      [128, 96],
      [64, 48],
      [64, 48],
      [32, 100],
    ];
    const followers = await Promise.all(sizes.map((size) => follow(path, leader, { size, codec: 'png' })));
    const renders = await server.metric('renders_total');
    leader.view({ ...BEHIND, size: [128, 96] });
    const frames = await Promise.all(followers.map((follower) => seeing(follower, -4)));
    expect(await server.metric('renders_total')).toBe(renders + 1);
    expect(frames.map(({ size }) => size)).toEqual([
      [128, 96],
      [64, 48],
      [64, 48],
      [32, 24],
    ]);
    expect(frames.map((frame) => colorAt(frame))).toEqual(Array(4).fill('0000ff'));
    expect(decode(frames[0]).data).toEqual(decode(await leader.frame()).data);
  });

  it('draws for a follower who is larger than the leader, also at rest and after an edit', async () => {
    const path = await server.create();
    const leader = await server.join(path);
    await leader.draw(HEAD_ON);
    const follower = await follow(path, leader, { size: [200, 150], refine: true });
    const expected = await server.picture(path, { ...HEAD_ON, size: [200, 150] });
    expect(decode(await follower.frame(({ refined }) => refined)).data).toEqual(decode(expected).data);
    await server.call('PATCH', path, { ops: [recolor('00ff00')] });
    expect(colorAt(await follower.frame(({ refined, revision }) => refined && revision === 1))).toBe('00ff00');
  });

  it('lets a stuck follower hold nobody up, and finish the same picture later', async () => {
    const path = await server.create(confetti());
    const view = { ...HEAD_ON, size: [800, 600] };
    const leader = await server.join(path);
    const [healthy, stuck] = [await follow(path, leader, view), await follow(path, leader, view)];
    stuck.acks = false;
    const first = await leader.draw(view);
    expect(first.bytes).toBeGreaterThan(400_000);
    await leader.draw({ ...view, eye: [0, 0, 5] });
    await seeing(healthy, 5);
    expect(stuck.frames.map(({ endedAt }) => endedAt)).toEqual([undefined]);

    stuck.acks = true;
    stuck.ack();
    await seeing(stuck, 5);
    expect(decode(stuck.frames[0]).data.equals(decode(first).data)).toBe(true);
  });

  it("hands followers on to their leader's leader, refuses a circle, and frees them when the leader goes", async () => {
    const path = await server.create(TWO_SIDES);
    const [top, middle] = [await server.join(path), await server.join(path)];
    await top.draw(BEHIND);
    const last = await follow(path, middle, HEAD_ON);
    middle.send({ type: 'follow', user: top.welcome.user });
    expect((await seeing(last, -4)).following.user).toBe(top.welcome.user);
    top.send({ type: 'follow', user: last.welcome.user });
    expect((await top.next('error')).message).toMatch(/yourself/);
    await top.close();
    await last.next('following', ({ user }) => user === null);
    expect(colorAt(await last.frame(({ following }) => !following))).toBe('ff0000');
  });

  it('streams MJPEG that follows a user by name, unseen', async () => {
    const path = await server.create(TWO_SIDES);
    const leader = await server.join(path, 'name=Guide');
    await leader.draw(HEAD_ON);
    const [response] = await once(get(`${server.url}${path}/stream.mjpg?follow=Guide&size=40x30`), 'response');
    const boundary = response.headers['content-type'].match(/^multipart\/x-mixed-replace; boundary=(.*)/)[1];
    let text = '';
    response.setEncoding('latin1').on('data', (chunk) => {
      text += chunk;
    });
    const redness = () => {
      const part = text.split(new RegExp(`--${boundary}\r\nContent-Type: image/jpeg\r\n(?:.+\r\n)*?\r\n`)).at(-2) ?? '';
      return jpeg.decode(Buffer.from(part, 'latin1')).data[(15 * 40 + 20) * 4];
    };
    await eventually(() => expect(redness()).toBeGreaterThan(200));
    leader.view(BEHIND);
    await eventually(() => expect(redness()).toBeLessThan(50));
    expect((await server.call('GET', path)).json.users).toHaveLength(1);
    response.destroy();
    expect((await server.call('GET', `${path}/stream.mjpg?follow=Nobody`)).status).toBe(404);
    await eventually(async () => expect(await server.metric('users')).toBe(1));
  });
});
