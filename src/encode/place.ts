// Gives the kernels a band's address, copying it only when it lies outside their memory.
import type { Band } from '../render/view.js';
import type { Workspace } from '../wasm/workspace.js';
import type { PlacedBand } from './format.js';

export function placeBand(band: Band, memory: WebAssembly.Memory, spare: Workspace): PlacedBand {
  const { y, rows, width, strideBytes, rgba } = band;
  if (rgba.buffer === memory.buffer) return { address: rgba.byteOffset, y, rows, width, strideBytes };
  const bytes = rows * strideBytes;
  const [address] = spare.reserve(bytes);
  Buffer.from(rgba.buffer, rgba.byteOffset, rgba.length).copy(spare.view(address, bytes));
  return { address, y, rows, width, strideBytes };
}
