// What 50 followers at three sizes cost. Every follower gets every frame: the leader moves on only then.
import type { BareClient } from '../../test/support/bare-client.js';
import { row } from './report.js';
import { FULL_HD, type Target } from './target.js';

const FOLLOWERS = 50;
const SIZES = [FULL_HD, [1280, 720], [640, 360]];

/** The server's CPU time, of all its threads, for each frame. */
async function cpuMsPerFrame(target: Target, leader: BareClient, followers: BareClient[], frames: number) {
  const before = await target.metrics();
  for (let step = 0; step < frames; step++) {
    const camera = target.cameraAt(step);
    leader.view({ size: FULL_HD, ...camera });
    const seen = followers.map((follower) =>
      follower.frame(({ following }) => following?.camera.eye[0] === camera.eye[0]),
    );
    await Promise.all([leader.frame((frame) => frame.seq === leader.seq), ...seen]);
  }
  const after = await target.metrics();
  const perFrame = (name: string) => (after[name] - before[name]) / frames;
  return { cpuMs: perFrame('process_cpu_seconds_total') * 1000, rows: perFrame('linecast_rows_drawn_total') };
}

export async function followers(target: Target, seconds: number): Promise<void> {
  const frames = Math.ceil(seconds * 12);
  const leader = await target.join();
  const alone = await cpuMsPerFrame(target, leader, [], frames);
  const clients = await target.joinMany(FOLLOWERS);
  for (const [index, client] of clients.entries()) {
    client.send({ type: 'follow', user: leader.welcome.user });
    client.view({ size: SIZES[index % SIZES.length] });
  }
  await Promise.all(clients.map((client) => client.frame()));
  await cpuMsPerFrame(target, leader, clients, frames / 2);
  const followed = await cpuMsPerFrame(target, leader, clients, frames);
  const ratio = followed.cpuMs / alone.cpuMs;
  row(
    `CPU a frame with ${FOLLOWERS} followers, and alone`,
    `${followed.cpuMs.toFixed(1)} and ${alone.cpuMs.toFixed(1)} ms`,
  );
  row('rows drawn for each frame', `${followed.rows.toFixed(0)} and ${alone.rows.toFixed(0)}`);
  row('ratio of CPU', ratio.toFixed(2), '< 3', ratio < 3);
}
