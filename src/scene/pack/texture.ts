// Packs a texture for the kernels: a chain of mip levels, each with a border that its wrap modes fill in.
import type { Pixels } from '../../geometry/types.js';
import { refreshMemory } from '../../wasm/kernel.js';
import { Records } from '../../wasm/records.js';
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

interface Level {
  width: number;
  height: number;
  strideBytes: number;
  offset: number;
  end: number;
}

function levelsOf(fullWidth: number, fullHeight: number): Level[] {
  const count = 32 - Math.clz32(Math.max(fullWidth, fullHeight));
  let end = layout.Texture.BYTES + count * layout.Level.BYTES;
  return Array.from({ length: count }, (_, index) => {
    const [width, height] = [Math.max(1, fullWidth >> index), Math.max(1, fullHeight >> index)];
    const [offset, strideBytes] = [end, (width + 2) * 4];
    end += strideBytes * (height + 2);
    return { width, height, strideBytes, offset, end };
  });
}

function rowOffset(level: Level, y: number): number {
  return level.offset + (y + 1) * level.strideBytes + 4;
}

export function textureBytes(width: number, height: number): number {
  return Math.max(...levelsOf(width, height).map((level) => level.end));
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
  for (const [index, level] of levels.entries()) {
    const at = address + layout.Texture.BYTES + index * layout.Level.BYTES;
    records.setFloats(at + layout.Level.width, [level.width, level.height]);
    records.setWord(at + layout.Level.strideBytes, level.strideBytes);
    records.setWord(at + layout.Level.texelsOffset, level.offset);
  }
  const bytes = 'rgb' in pixels ? pixels.rgb : pixels.rgba;
  const rowBytes = width * ('rgb' in pixels ? 3 : 4);
  const target = Buffer.from(memory.buffer);
  for (let y = 0; y < height; y++) {
    const rowEnd = address + rowOffset(levels[0], y) + width * 4;
    copyInto(target, rowEnd - rowBytes, bytes.subarray(y * rowBytes, (y + 1) * rowBytes));
  }
  renderKernel(memory).buildMipmaps(address, 'rgb' in pixels);
}

/** The pixels that a texture was written from. */
export function readTexture(memory: WebAssembly.Memory, address: number): Pixels {
  refreshMemory(memory);
  const [width, height] = new Records(memory.buffer).floats(address + layout.Texture.BYTES + layout.Level.width, 2);
  const [level] = levelsOf(width, height);
  const rgba = new Uint8Array(width * height * 4);
  for (let y = 0; y < height; y++)
    rgba.set(new Uint8Array(memory.buffer, address + rowOffset(level, y), width * 4), y * width * 4);
  return { width, height, rgba };
}
