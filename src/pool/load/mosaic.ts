// A task: triangulates a texture that lies in the scene's memory, and puts the mosaic beside it.
import { MAX_MOSAIC_PIXELS, packMosaic } from '../../imaging/mosaic/pack.js';
import { readTexture } from '../../scene/pack/texture.js';
import type { TaskContext } from '../task-protocol.js';

export interface MosaicRequest {
  memory: WebAssembly.Memory;
  address: number;
  texels: number;
}

/** The mosaic's address, or nothing for a texture that is too large to have one. */
export async function loadMosaic(
  { memory, address, texels }: MosaicRequest,
  task: TaskContext,
): Promise<number | undefined> {
  if (texels > MAX_MOSAIC_PIXELS) return undefined;
  return task.store(packMosaic(readTexture(memory, address)));
}
