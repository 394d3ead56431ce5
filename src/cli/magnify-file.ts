// The work of `linecast magnify`: decode, triangulate, and then draw and encode one band at a time.
import { DEFAULT_LIMITS } from '../../protocol/limits.js';
import { BandEncoder, type Format, headerOf, Reducer, Trailer } from '../encode/index.js';
import type { Pixels } from '../geometry/types.js';
import { type Magnified, type MagnifyOptions, magnify, scaledSize } from '../imaging/mosaic/magnify.js';
import { decodeImage, hasTransparency } from '../import/image.js';
import type { Band } from '../render/view.js';
import { createMemory } from '../wasm/kernel.js';
import { readInput } from './input.js';

export type MagnifyJob = MagnifyOptions & Pick<Format, 'codec' | 'quality'>;
type Progress = (stage: string, fraction: number) => void;

function flattenOnWhite({ rgba }: Pixels): void {
  for (let at = 0; at < rgba.length; at += 4) {
    for (let channel = at; channel < at + 3; channel++) {
      rgba[channel] = 255 - Math.round(((255 - rgba[channel]) * rgba[at + 3]) / 255);
    }
    rgba[at + 3] = 255;
  }
}

/** The picture's bands at the format's size. A picture that has to shrink is averaged by area. */
function* bandsFor(picture: Magnified, target: Format): Generator<Band> {
  const { width, height } = picture;
  const reducer = target.width < width || target.height < height ? new Reducer(createMemory()) : undefined;
  reducer?.start({ source: picture, target, from: 0, to: target.height, bandRows: target.bandRows });
  for (const rows of picture.bands()) {
    const band = { ...rows, width, strideBytes: 4 * width };
    yield* reducer?.push(band) ?? [band];
  }
}

function* encodeFile(bands: Iterable<Band>, format: Format, onProgress: Progress): Generator<Uint8Array> {
  const encoder = new BandEncoder(createMemory());
  const trailer = new Trailer(format);
  yield headerOf(format);
  for (const band of bands) {
    onProgress('drawing', band.y / format.height);
    const payload = encoder.encode(band, format);
    trailer.add(payload, band.rows);
    yield payload;
  }
  yield trailer.bytes();
}

/** The pieces of the output file, each made when it is asked for. */
export async function magnifyFile(path: string, job: MagnifyJob, onProgress: Progress): Promise<Iterable<Uint8Array>> {
  const { codec, quality, ...options } = job;
  const file = { name: path, bytes: await readInput(path, DEFAULT_LIMITS) };
  const pixels = await decodeImage(file, DEFAULT_LIMITS, { upright: true });
  const alpha = hasTransparency(pixels);
  if (alpha && codec === 'jpeg') flattenOnWhite(pixels);
  const format: Format = { ...scaledSize(pixels, job.scale), codec, quality, chroma: '444', alpha, bandRows: 16 };
  const picture =
    job.scale > 1
      ? magnify(pixels, { ...options, onProgress: (done) => onProgress('mosaic', done) })
      : magnify(pixels, { scale: 1, method: 'bilinear' });
  return encodeFile(bandsFor(picture, format), format, onProgress);
}
