// The framing of a PNG stream, which the server writes and a client rewrites for any run of consecutive bands.
// A payload is one IDAT chunk. Its data ends in eight empty stored blocks, whose padding bits, which inflate skips,
// spell the Adler-32 of the band's own filtered rows. So a stream can be closed without inflating anything.

export interface PngShape {
  width: number;
  height: number;
  alpha: boolean;
}

export const ADLER_START = 1;
const ADLER_MODULUS = 65_521;

/** An empty stored block: a header byte, whose high half is free, then a length of 0 and its complement. */
const EMPTY_BLOCK = [0, 0, 0, 255, 255];
export const ADLER_BLOCKS_BYTES = 8 * EMPTY_BLOCK.length;

const bigEndian = (value: number) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);

/** For the few bytes of a header or trailer, so it has no table. */
function chunk(type: string, data: number[]): number[] {
  const body = [...new TextEncoder().encode(type), ...data];
  let crc = -1;
  for (const byte of body) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return [...bigEndian(data.length), ...body, ...bigEndian(~crc)];
}

/** The signature, IHDR, and an IDAT chunk that opens the zlib stream. */
export function pngHeader({ width, height, alpha }: PngShape): Uint8Array<ArrayBuffer> {
  const ihdr = chunk('IHDR', [...bigEndian(width), ...bigEndian(height), 8, alpha ? 6 : 2, 0, 0, 0]);
  return Uint8Array.of(137, 80, 78, 71, 13, 10, 26, 10, ...ihdr, ...chunk('IDAT', [0x78, 1]));
}

export function readPngHeader(header: Uint8Array): PngShape {
  const data = new DataView(header.buffer, header.byteOffset);
  return { width: data.getUint32(16), height: data.getUint32(20), alpha: header[25] === 6 };
}

/** An IDAT chunk with an empty final block and the sum, and IEND. */
export function pngTrailer(adler: number): Uint8Array<ArrayBuffer> {
  return Uint8Array.of(...chunk('IDAT', [3, 0, ...bigEndian(adler)]), ...chunk('IEND', []));
}

/** Writes the blocks that carry a band's sum, high digit first. */
export function writeAdlerBlocks(payload: Uint8Array, at: number, adler: number): void {
  for (let digit = 0; digit < 8; digit++) {
    payload.set(EMPTY_BLOCK, at + 5 * digit);
    payload[at + 5 * digit] = (adler >>> (28 - 4 * digit)) << 4;
  }
}

/** The Adler-32 of the rows so far followed by those of `payload`, a band of the given shape. */
export function appendAdler(adler: number, payload: Uint8Array, { width, height, alpha }: PngShape): number {
  const end = payload.length - 4;
  let own = 0;
  for (let at = end - ADLER_BLOCKS_BYTES; at < end; at += 5) own = 16 * own + (payload[at] >> 4);
  const length = height * (1 + width * (alpha ? 4 : 3));
  const carried = (adler & 0xffff) + ADLER_MODULUS - 1;
  const low = (carried + (own & 0xffff)) % ADLER_MODULUS;
  const high = ((adler >>> 16) + (own >>> 16) + carried * length) % ADLER_MODULUS;
  return high * 65_536 + low;
}
