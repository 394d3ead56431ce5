// Baseline JPEG with one restart interval for each band. Every payload but the first opens with its restart marker.
import { loadJpegKernel } from '../wasm/jpeg.js';
import { bandRowsOf, type Codec, type Format } from './format.js';
import { JpegState } from './jpeg-state.js';
import { CHROMA, type HuffmanTable, LUMA, quantizersAt, ZIGZAG } from './jpeg-tables.js';

const MARKER = { start: 0xd8, jfif: 0xe0, frame: 0xc0, quantizers: 0xdb, codes: 0xc4, interval: 0xdd, scan: 0xda };
const FIRST_RESTART = 0xd0;
export const JPEG_TRAILER = [0xff, 0xd9];

/** Three coefficients a pixel, of at most 26 bits each. Stuffing can double it. */
const MAX_BYTES_PER_PIXEL = 10;

const word = (value: number) => [value >> 8, value & 255];
const segment = (marker: number, data: number[]) => [0xff, marker, ...word(data.length + 2), ...data];
const codeTable = (id: number, { counts, symbols }: HuffmanTable) => [id, ...counts, ...symbols];
const unitSide = ({ chroma }: Format) => (chroma === '420' ? 16 : 8);

const OPENING = [0xff, MARKER.start, ...segment(MARKER.jfif, [...Buffer.from('JFIF\0'), 1, 1, 0, 0, 1, 0, 1, 0, 0])];
const CODES = segment(
  MARKER.codes,
  [LUMA, CHROMA].flatMap(({ dc, ac }, id) => [...codeTable(id, dc), ...codeTable(0x10 + id, ac)]),
);
const SCAN = segment(MARKER.scan, [3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0]);

function header(format: Format): Uint8Array {
  const { width, height, quality } = format;
  const side = unitSide(format);
  const quantizers = [LUMA, CHROMA].map((tables, id) => {
    const steps = quantizersAt(tables, quality);
    return [id].concat(ZIGZAG.map((index) => steps[index]));
  });
  const components = [3, 1, side === 16 ? 0x22 : 0x11, 0, 2, 0x11, 1, 3, 0x11, 1];
  // The frame comes first, so that a client finds the height at a fixed place.
  return new Uint8Array(
    OPENING.concat(
      segment(MARKER.frame, [8, ...word(height), ...word(width), ...components]),
      segment(MARKER.quantizers, quantizers[0].concat(quantizers[1])),
      CODES,
      segment(MARKER.interval, word((Math.ceil(width / side) * bandRowsOf(format)) / side)),
      SCAN,
    ),
  );
}

export const jpeg: Codec = {
  header,

  createEncoder(memory, workspace) {
    const kernel = loadJpegKernel(memory);
    const state = new JpegState(memory);
    kernel.prepare(state.address);
    return ({ address, strideBytes, width, y, rows }, format) => {
      const bandRows = bandRowsOf(format);
      if (y % bandRows !== 0 || rows !== Math.min(bandRows, format.height - y)) {
        throw new RangeError(`Rows ${y} to ${y + rows} are not a JPEG band of ${bandRows} rows`);
      }
      const limit = (width + 16) * bandRows * MAX_BYTES_PER_PIXEL;
      const [words, output] = workspace.reserve(limit, 2 * limit);
      state.setQuality(format.quality);
      const length = kernel.encodeBand(
        state.address,
        address,
        strideBytes,
        width,
        rows,
        unitSide(format),
        words,
        output + 2,
      );
      if (y === 0) return workspace.view(output + 2, length);
      const payload = workspace.view(output, 2 + length);
      payload[0] = 0xff;
      payload[1] = FIRST_RESTART + ((y / bandRows - 1) % 8);
      return payload;
    };
  },
};
