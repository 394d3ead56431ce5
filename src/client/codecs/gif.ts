// Decodes one GIF band: LZW codes in sub-blocks, with the palette from the frame's header.

const PALETTE_OFFSET = 13;
const CLEAR = 256;
const TRANSPARENT = 255;

/** Returns a function that reads the next code of a given width, or -1 at the end. */
function codeReader(payload: Uint8Array): (bits: number) => number {
  let [at, blockEnd, pending, count] = [0, 0, 0, 0];
  return (bits) => {
    for (; count < bits; count += 8) {
      if (at === blockEnd) blockEnd += 1 + payload[at++];
      if (at >= payload.length) return -1;
      pending |= payload[at++] << count;
    }
    const code = pending & ((1 << bits) - 1);
    pending >>= bits;
    count -= bits;
    return code;
  };
}

/** The band's RGBA pixels. */
export function decodeGif(
  payload: Uint8Array,
  width: number,
  rows: number,
  header: Uint8Array,
): Uint8ClampedArray<ArrayBuffer> {
  const pixels = new Uint32Array(width * rows);
  const readCode = codeReader(payload);
  // A dictionary entry is what one code wrote and the first pixel of the next, so it is a stretch of the output.
  const starts = new Uint32Array(4097);
  let next = CLEAR + 2;
  for (let filled = 0; filled < pixels.length; ) {
    const code = readCode(32 - Math.clz32(next - 1));
    if (code < 0 || code >= next || next > 4096) break;
    if (code === CLEAR) {
      next = CLEAR + 2;
      continue;
    }
    starts[next++] = filled;
    if (code > CLEAR) for (let from = starts[code]; from <= starts[code + 1]; ) pixels[filled++] = pixels[from++];
    else {
      const at = PALETTE_OFFSET + 3 * code;
      pixels[filled++] =
        code === TRANSPARENT ? 0 : header[at] | (header[at + 1] << 8) | (header[at + 2] << 16) | (255 << 24);
    }
  }
  return new Uint8ClampedArray(pixels.buffer);
}
