// Packs a texture for the kernels: a chain of mip levels, each with a border that its wrap modes fill in.
import type { Pixels } from '../../geometry/types.js';
import { refreshMemory } from '../../wasm/kernel.js';
import { alignUp, Records } from '../../wasm/records.js';
import * as layout from '../../wasm/render.generated.js';
import { renderKernel } from '../../wasm/render.js';
import { copyInto } from '../../wasm/workspace.js';
import type { Texture } from '../model.js';

const WRAP_MODES = { repeat: layout.REPEAT, clamp: layout.CLAMP, mirror: layout.MIRROR };

/** Three bytes a pixel, which is quicker to decode and smaller to hold. */
export interface OpaquePixels {
  width: number;
  height: number;
  rgb: Uint8Array;
}

const STRIP_TEXELS = 1 << layout.STRIP_SHIFT;
const CELLS_BYTES = layout.CELLS * 4;

interface Level {
  width: number;
  height: number;
  stripBytes: number;
  offset: number;
  end: number;
}

function levelsOf(fullWidth: number, fullHeight: number): Level[] {
  const count = 32 - Math.clz32(Math.max(fullWidth, fullHeight));
  let end = layout.Texture.BYTES + count * layout.Level.BYTES + CELLS_BYTES;
  return Array.from({ length: count }, (_, index) => {
    const [width, height] = [Math.max(1, fullWidth >> index), Math.max(1, fullHeight >> index)];
    const [offset, stripBytes] = [end, (height + 2) * layout.STRIP_ROW_BYTES];
    end += stripBytes * Math.ceil((width + 2) / STRIP_TEXELS);
    return { width, height, stripBytes, offset, end };
  });
}

/** Rows pass through the room of the smaller levels on their way into the largest. */
function passageOf([largest]: Level[]): number {
  return alignUp(largest.end, 16);
}

export function textureBytes(width: number, height: number): number {
  const levels = levelsOf(width, height);
  return Math.max(levels[levels.length - 1].end, passageOf(levels) + width * 4 + 16);
}

/** Fills `textureBytes` of the memory at `address`. */
export function writeTexture(
  memory: WebAssembly.Memory,
  address: number,
  pixels: Pixels | OpaquePixels,
  texture: Texture,
): void {
  refreshMemory(memory);
  const { width, height } = pixels;
  const levels = levelsOf(width, height);
  const records = new Records(memory.buffer);
  records.setWord(address + layout.Texture.lastLevel, levels.length - 1);
  records.setWord(address + layout.Texture.wrapU, WRAP_MODES[texture.wrapU]);
  records.setWord(address + layout.Texture.wrapV, WRAP_MODES[texture.wrapV]);
  records.setWord(address + layout.Texture.nearest, texture.nearest ?? false);
  const cellsAt = levels[0].offset - CELLS_BYTES;
  records.setWord(address + layout.Texture.cellsAt, cellsAt);
  for (const [index, level] of levels.entries()) {
    const at = address + layout.Texture.BYTES + index * layout.Level.BYTES;
    records.setFloats(at + layout.Level.width, [level.width, level.height]);
    records.setWord(at + layout.Level.stripBytes, level.stripBytes);
    records.setWord(at + layout.Level.texelsOffset, level.offset);
  }
  const [bytes, bytesEach] = 'rgb' in pixels ? [pixels.rgb, 3] : [pixels.rgba, 4];
  const kernel = renderKernel(memory);
  const target = Buffer.from(memory.buffer).fill(0, address + cellsAt, address + cellsAt + CELLS_BYTES);
  const passage = address + passageOf(levels);
  for (let y = 0; y < height; y++) {
    copyInto(target, passage, bytes.subarray(y * width * bytesEach, (y + 1) * width * bytesEach));
    kernel.setTextureRow(address, y, passage, bytesEach);
  }
  kernel.buildMipmaps(address);
}

/** The pixels that a texture was written from, or those of a smaller level. */
export function readTexture(memory: WebAssembly.Memory, address: number, levelIndex = 0): Pixels {
  refreshMemory(memory);
  const size = new Records(memory.buffer).floats(address + layout.Texture.BYTES + layout.Level.width, 2);
  const { width, height, offset, stripBytes } = levelsOf(size[0], size[1])[levelIndex];
  const words = new Uint32Array(memory.buffer, address + offset);
  const texels = new Uint32Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const row = ((x + 1) >> layout.STRIP_SHIFT) * stripBytes + (y + 1) * layout.STRIP_ROW_BYTES;
      texels[y * width + x] = words[row / 4 + ((x + 1) % STRIP_TEXELS)];
    }
  }
  return { width, height, rgba: new Uint8Array(texels.buffer) };
}
