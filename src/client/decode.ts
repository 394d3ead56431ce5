// Turns bands into pixels. The browser decodes JPEG and PNG, and each call to it costs as much as some 30 rows do,
// so bands that touch are joined into one picture.
import type { BandMessage } from '../../protocol/band.js';
import { decodeGif } from './codecs/gif.js';
import { joinBands } from './codecs/join.js';
import { decodeRle } from './codecs/rle.js';
import type { Frame } from './inbox.js';

/** A bitmap is closed as soon as this returns. */
type Paint = (strip: ImageBitmap | ImageData, y: number) => void;

const OWN_DECODERS = {
  rle: decodeRle,
  gif: decodeGif,
  raw: (payload: Uint8Array) => new Uint8ClampedArray(payload),
};

/** Splits bands where rows are missing between them, as they are in a delta frame. */
function runsOf(bands: BandMessage[]): BandMessage[][] {
  const runs: BandMessage[][] = [];
  bands.forEach((band, index) => {
    const above = bands[index - 1];
    if (above && above.y + above.rows === band.y) runs[runs.length - 1].push(band);
    else runs.push([band]);
  });
  return runs;
}

export async function decodeBands(
  { codec, header, size: [width] }: Frame,
  bands: BandMessage[],
  paint: Paint,
): Promise<void> {
  if (codec !== 'jpeg' && codec !== 'png') {
    for (const { payload, y, rows } of bands)
      paint(new ImageData(OWN_DECODERS[codec](payload, width, rows, header), width), y);
    return;
  }
  const decodeRun = async (run: BandMessage[]): Promise<void> => {
    const bitmap = await createImageBitmap(new Blob(joinBands(codec, header, run), { type: `image/${codec}` }));
    try {
      paint(bitmap, run[0].y);
    } finally {
      bitmap.close();
    }
  };
  await Promise.all(runsOf(bands).map(decodeRun));
}
