// GIF as one image with a fixed palette. A payload is whole sub-blocks of its LZW stream.
import { srgbToLinear } from '../geometry/color.js';
import { loadGifKernel } from '../wasm/gif.js';
import { Workspace } from '../wasm/workspace.js';
import type { Codec, Format } from './format.js';

const SUB_BLOCK_BYTES = 255;
const TRANSPARENT = 255;
/** The end code in a sub-block of its own, the empty sub-block, and the end of the file. */
export const GIF_TRAILER = [2, 1, 1, 0, 0x3b];

const ramp = (steps: number) => Array.from({ length: steps }, (_, step) => Math.round((255 * step) / (steps - 1)));
const CUBE = ramp(6);
const GREYS = ramp(39);
const PALETTE = [
  ...CUBE.flatMap((red) => CUBE.flatMap((green) => CUBE.flatMap((blue) => [red, green, blue]))),
  ...[...GREYS, 0].flatMap((grey) => [grey, grey, grey]),
];

const lightOf = (code: number) => srgbToLinear(code / 255);

/** Where an amount of light falls among levels, in 1/256 of a step. */
function positionAmong(levels: number[], light: number): number {
  const below = Math.min(
    levels.findLastIndex((level) => level <= light),
    levels.length - 2,
  );
  return Math.round(256 * (below + (light - levels[below]) / (levels[below + 1] - levels[below])));
}

/** The two tables that src/kernels/gif/dither.ts describes. */
function levelTables(): Uint16Array[] {
  const [cube, greys] = [CUBE.map(lightOf), GREYS.map(lightOf)];
  const lightAt = (position: number) => {
    const below = cube[position >> 8];
    return below + (((cube[(position >> 8) + 1] ?? 1) - below) * (position & 255)) / 256;
  };
  return [
    new Uint16Array(256).map((_, code) => positionAmong(cube, lightOf(code))),
    new Uint16Array(5 * 256 + 1).map((_, position) => positionAmong(greys, lightAt(position))),
  ];
}

function header({ width, height, alpha }: Format): Uint8Array {
  const size = [width & 255, width >> 8, height & 255, height >> 8];
  const screen = [...Buffer.from('GIF89a'), ...size, 0xf7, TRANSPARENT, 0];
  const control = [0x21, 0xf9, 4, alpha ? 1 : 0, 0, 0, TRANSPARENT, 0];
  const image = [0x2c, 0, 0, 0, 0, ...size, 0, 8];
  return new Uint8Array(screen.concat(PALETTE, control, image));
}

function cutIntoSubBlocks(codes: Buffer, output: Buffer): Buffer {
  let length = 0;
  for (let from = 0; from < codes.length; from += SUB_BLOCK_BYTES) {
    output[length] = codes.copy(output, length + 1, from, from + SUB_BLOCK_BYTES);
    length += 1 + output[length];
  }
  return output.subarray(0, length);
}

export const gif: Codec = {
  header,

  createEncoder(memory, workspace) {
    const kernel = loadGifKernel(memory);
    const tables = levelTables();
    const levels = new Workspace(memory).reserve(...tables.map((table) => table.byteLength));
    for (const [index, table] of tables.entries())
      new Uint16Array(memory.buffer, levels[index], table.length).set(table);
    return ({ address, strideBytes, width, y, rows }, { alpha }) => {
      const count = width * rows;
      const limit = 2 * count + 32;
      const [dictionary, indices, codes, output] = workspace.reserve(kernel.dictionaryBytes(), count, limit, limit);
      kernel.dither(address, strideBytes, width, y, rows, alpha, levels[0], levels[1], indices);
      const length = kernel.compress(indices, count, dictionary, codes);
      return cutIntoSubBlocks(workspace.view(codes, length), workspace.view(output, limit));
    };
  },
};
