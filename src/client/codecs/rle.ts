// Decodes one run-length band. docs/codecs.md describes the packets.

/** The band's RGBA pixels. A damaged payload leaves the rest of the band transparent. */
export function decodeRle(payload: Uint8Array, width: number, rows: number): Uint8ClampedArray<ArrayBuffer> {
  const pixels = new Uint32Array(width * rows);
  const hasAlpha = payload[0] === 4;
  let at = 1;
  const readPixel = () =>
    payload[at++] | (payload[at++] << 8) | (payload[at++] << 16) | ((hasAlpha ? payload[at++] : 255) << 24);
  for (let filled = 0; filled < pixels.length && at < payload.length; ) {
    let packet = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      more = payload[at] > 127;
      packet |= (payload[at++] & 127) << shift;
    }
    const end = Math.min(filled + (packet >>> 1), pixels.length);
    if (packet & 1) pixels.fill(readPixel(), filled, end);
    else while (filled < end) pixels[filled++] = readPixel();
    filled = end;
  }
  return new Uint8ClampedArray(pixels.buffer);
}
