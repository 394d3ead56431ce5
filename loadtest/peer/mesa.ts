// Runs the peer: Assimp, Mesa's llvmpipe and libjpeg-turbo.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export interface Pose {
  eye: number[];
  target: number[];
}

export interface PeerResult {
  /** The median, drawing and JPEG together. */
  frameMs: number;
  peakMiB: number;
  /** From start to exit. */
  runMs: number;
}

const PEER = fileURLToPath(new URL('mesa-peer', import.meta.url));

/** The script compiles the peer on first use, which must not be timed. Without a model it only prints its usage. */
export async function buildPeer(): Promise<void> {
  await promisify(execFile)(PEER).catch((error) => {
    if (!error.stderr?.includes('usage: mesa-peer')) throw error;
  });
}

export async function runPeer(
  file: string,
  { eye, target }: Pose,
  threads: number,
  frames: number,
): Promise<PeerResult> {
  const flags = ['--eye', eye.join(), '--target', target.join(), '--frames', String(frames), '--background', '232830'];
  // With 0, llvmpipe draws on the calling thread.
  const env = { ...process.env, LP_NUM_THREADS: String(threads === 1 ? 0 : threads) };
  const start = performance.now();
  const { stdout } = await promisify(execFile)(PEER, [file, ...flags], { env });
  return { ...JSON.parse(stdout), runMs: performance.now() - start };
}
