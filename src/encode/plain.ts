// The two codecs that make no file: raw RGBA rows, and run-length packets.
import { loadBandKernel } from '../wasm/bands.js';
import type { Codec } from './format.js';

const header = () => new Uint8Array(0);

export const raw: Codec = {
  header,

  createEncoder(_, workspace) {
    return ({ address, strideBytes, width, rows }) => {
      const rowBytes = width * 4;
      const band = workspace.view(address, rows * strideBytes);
      if (strideBytes === rowBytes) return band;
      const payload = workspace.view(workspace.reserve(rows * rowBytes)[0], rows * rowBytes);
      for (let row = 0; row < rows; row++) {
        band.copy(payload, row * rowBytes, row * strideBytes, row * strideBytes + rowBytes);
      }
      return payload;
    };
  },
};

export const rle: Codec = {
  header,

  createEncoder(memory, workspace) {
    const kernel = loadBandKernel(memory);
    return ({ address, strideBytes, width, rows }, { alpha }) => {
      const [output] = workspace.reserve(1 + rows * width * 5);
      return workspace.view(output, kernel.encodeRuns(address, strideBytes, width, rows, alpha ? 4 : 3, output));
    };
  },
};
