// PNG with one IDAT chunk for each band. protocol/png.ts describes the framing.
import { crc32 } from 'node:zlib';
import { ADLER_BLOCKS_BYTES, pngHeader, writeAdlerBlocks } from '../../protocol/png.js';
import { loadPngKernel } from '../wasm/png.js';
import type { Codec } from './format.js';

/** A chunk's length and type come before its data, and a CRC after. */
const BEFORE_DATA = 8;
const AFTER_DATA = 4;

export const png: Codec = {
  header: pngHeader,

  createEncoder(memory, workspace) {
    const kernel = loadPngKernel(memory);
    const stateBytes = kernel.stateBytes();
    return ({ address, strideBytes, width, rows }, { alpha }) => {
      const channels = alpha ? 4 : 3;
      const length = rows * (1 + width * channels);
      const [state, filtered, sequences, output] = workspace.reserve(stateBytes, length, length + 8, 2 * length + 1024);
      kernel.filterBand(state, address, strideBytes, width, rows, channels, filtered);
      const deflated = kernel.deflate(state, filtered, length, channels, sequences, output + BEFORE_DATA);
      const dataEnd = BEFORE_DATA + deflated + ADLER_BLOCKS_BYTES;
      const chunk = workspace.view(output, dataEnd + AFTER_DATA);
      chunk.writeUInt32BE(dataEnd - BEFORE_DATA, 0);
      chunk.write('IDAT', 4, 'latin1');
      writeAdlerBlocks(chunk, BEFORE_DATA + deflated, kernel.adler32(filtered, length));
      chunk.writeUInt32BE(crc32(chunk.subarray(4, dataEnd)), dataEnd);
      return chunk;
    };
  },
};
