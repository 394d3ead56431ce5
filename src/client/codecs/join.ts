// Makes a file of its own from any run of consecutive JPEG or PNG bands, for the browser's decoder.
import { ADLER_START, appendAdler, pngHeader, pngTrailer, readPngHeader } from '../../../protocol/png.js';

const JPEG_HEIGHT_OFFSET = 25;

function joinJpeg(header: Uint8Array, payloads: Uint8Array[], rows: number): Uint8Array[] {
  const parts = [new Uint8Array(header) as Uint8Array];
  parts[0].set([rows >> 8, rows & 255], JPEG_HEIGHT_OFFSET);
  for (const [index, payload] of payloads.entries()) {
    if (index > 0) parts.push(Uint8Array.of(0xff, 0xd0 + ((index - 1) % 8)));
    // In coded data a zero follows each 0xff, so anything else is the band's own restart marker.
    parts.push(payload[0] === 0xff && payload[1] !== 0 ? payload.subarray(2) : payload);
  }
  return [...parts, Uint8Array.of(0xff, 0xd9)];
}

function joinPng(header: Uint8Array, bands: JoinedBand[], rows: number): Uint8Array[] {
  const shape = readPngHeader(header);
  const adler = bands.reduce(
    (sum, band) => appendAdler(sum, band.payload, { ...shape, height: band.rows }),
    ADLER_START,
  );
  return [pngHeader({ ...shape, height: rows }), ...bands.map((band) => band.payload), pngTrailer(adler)];
}

interface JoinedBand {
  payload: Uint8Array;
  rows: number;
}

/**
 * The parts of a valid file that holds these bands, which follow one another in one frame.
 *
 * @example
 * const picture = await createImageBitmap(new Blob(joinBands('jpeg', header, bands)));
 */
export function joinBands(codec: 'jpeg' | 'png', header: Uint8Array, bands: JoinedBand[]): Uint8Array<ArrayBuffer>[] {
  const rows = bands.reduce((sum, band) => sum + band.rows, 0);
  const parts =
    codec === 'png'
      ? joinPng(header, bands, rows)
      : joinJpeg(
          header,
          bands.map((band) => band.payload),
          rows,
        );
  return parts as Uint8Array<ArrayBuffer>[];
}
