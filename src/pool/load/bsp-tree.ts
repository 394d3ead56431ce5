// A task: builds the BSP tree of a packed scene, and puts it into the scene's memory.
import type { Limits } from '../../../protocol/limits.js';
import { buildBspTree } from '../../scene/bsp/build.js';
import type { StoredTree } from '../../scene/bsp/cast.js';
import type { TaskContext } from '../task-protocol.js';

export interface TreeRequest {
  memory: WebAssembly.Memory;
  address: number;
  limits: Limits;
}

export async function loadBspTree({ memory, address, limits }: TreeRequest, task: TaskContext): Promise<StoredTree> {
  const { bytes, members } = buildBspTree(memory, address, limits);
  return { address: await task.store(bytes), members };
}
