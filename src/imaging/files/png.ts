// Two-dimensional masks as PNG pictures, with the shape [rows, columns].
import sharp from 'sharp';
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit, type Limits } from '../../../protocol/limits.js';
import { dataInOrder, type Voxels } from '../voxels.js';

const MAX_GREY = 65_535;
/** Where the first chunk has these. */
const [WIDTH_AT, HEIGHT_AT, DEPTH_AT] = [16, 20, 24];

/** A grey pixel's value is its grey, a coloured one's is 0xrrggbb, and a fully transparent one's is 0. */
export async function decodePng(file: Buffer, limits: Limits): Promise<Voxels> {
  const damaged = () => new LinecastError('bad_file', 'The PNG file is cut off or damaged');
  if (file.length <= DEPTH_AT) throw damaged();
  const shape = [file.readUInt32BE(HEIGHT_AT), file.readUInt32BE(WIDTH_AT)];
  checkLimit(limits, 'maxVoxels', shape[0] * shape[1], `Pixels in a mask of ${shape.join('×')}`);
  const isDeep = file[DEPTH_AT] === 16;
  const raw = await sharp(file, { limitInputPixels: false, ignoreIcc: true })
    .toColourspace(isDeep ? 'rgb16' : 'srgb')
    .ensureAlpha()
    .raw({ depth: isDeep ? 'ushort' : 'uchar' })
    .toBuffer()
    .catch(() => Promise.reject(damaged()));
  const samples = isDeep ? new Uint16Array(raw.buffer, raw.byteOffset, raw.length / 2) : raw;
  const shift = isDeep ? 8 : 0;
  const data = new Uint32Array(shape[0] * shape[1]).map((_, pixel) => {
    const [red, green, blue] = [samples[pixel * 4], samples[pixel * 4 + 1], samples[pixel * 4 + 2]];
    if (samples[pixel * 4 + 3] === 0) return 0;
    return red === green && red === blue ? red : ((red >> shift) << 16) | ((green >> shift) << 8) | (blue >> shift);
  });
  return { data, shape };
}

/** Whole numbers in 8-bit grey, or in 16-bit grey if they need it. Distances are rounded, and capped at 65535. */
export async function encodePng(voxels: Voxels): Promise<Uint8Array[]> {
  if (voxels.shape.length !== 2) {
    throw new LinecastError('bad_request', `A PNG holds 2 axes, not ${voxels.shape.length}; use .nii.gz or .npy`);
  }
  const values = dataInOrder(voxels, false);
  const isDistance = values instanceof Float32Array || values instanceof Float64Array;
  if (!isDistance && values.some((value) => value < 0 || value > MAX_GREY)) {
    throw new LinecastError('bad_request', `A PNG holds labels from 0 to ${MAX_GREY}; use .nii.gz or .npy`);
  }
  const greys = new Uint16Array(values.length).map((_, at) => Math.min(Math.max(Math.round(values[at]), 0), MAX_GREY));
  const isDeep = greys.some((grey) => grey > 255);
  const [height, width] = voxels.shape;
  const picture = sharp(isDeep ? greys : new Uint8Array(greys), {
    raw: { width, height, channels: 1 },
    limitInputPixels: false,
  });
  return [
    await picture
      .toColourspace(isDeep ? 'grey16' : 'b-w')
      .png()
      .toBuffer(),
  ];
}
