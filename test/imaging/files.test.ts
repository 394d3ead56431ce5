import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { LinecastError } from '../../protocol/errors.js';
import { matrixOf } from '../../src/imaging/structures/grid.js';
import { axesAround, scaled, unit } from '../../src/imaging/structures/structure.js';
import { decodeVoxels, encodeVoxels } from '../../src/imaging.js';
import { hasScipy, PYTHON } from '../support/scipy.js';

const block = { data: Int16Array.from({ length: 24 }, (_, at) => at), shape: [2, 3, 4], spacing: [3, 2, 0.5] };
const encoded = async (voxels, format) => Buffer.from(await encodeVoxels(voxels, format));

describe('NIfTI', () => {
  it('keeps indices and spacing through .nii.gz and on to .npy', async () => {
    const back = await decodeVoxels(await encoded(block, 'nii.gz'));
    expect([back.shape, back.spacing, [...back.data.slice(0, 3)]]).toEqual([block.shape, block.spacing, [0, 12, 4]]);
    expect((await decodeVoxels(await encoded(back, 'npy'))).data).toEqual(block.data);
  });

  it('points x and y the other way from DICOM, columns first', async () => {
    const matrix = [0.5, 0, 0, 0, 0, 2, 0, 0, 0, 0, 3, 0, 10, 20, 30, 1];
    const file = await encoded({ ...block, matrix }, 'nii');
    const floats = (at, count) => Array.from({ length: count }, (_, index) => file.readFloatLE(at + 4 * index) + 0);
    expect([42, 44, 46].map((at) => file.readInt16LE(at))).toEqual([4, 3, 2]);
    expect(floats(280, 12)).toEqual([-0.5, 0, 0, -10, 0, -2, 0, -20, 0, 0, 3, 30]);
    expect(floats(256, 6)).toEqual([0, 0, 1, -10, -20, 30]);
  });

  it('says the same by its quaternion as by its rows, in either handedness', async () => {
    const part = fc.integer({ min: -3, max: 3 });
    await fc.assert(
      fc.asyncProperty(
        fc.tuple(part, part, part).filter((it) => it.some(Boolean)),
        fc.constantFrom(3, -3),
        async (normal, depth) => {
          const matrix = matrixOf(
            axesAround(unit(normal)).map((axis, at) => scaled(axis, [0.5, 2, depth][at])),
            [1, 2, 3],
          );
          const file = await encoded({ ...block, matrix }, 'nii');
          file.writeInt16LE(0, 254);
          expect((await decodeVoxels(file)).matrix).toEqual(matrix.map((value) => expect.closeTo(value, 2)));
        },
      ),
    );
  });

  it('reads version 2, big-endian, scaled and in metres', async () => {
    const file = Buffer.alloc(548);
    file.writeInt32BE(540);
    file.write('n+2', 4);
    file.writeInt16BE(4, 12);
    for (const [at, value] of [
      [16, 1n],
      [24, 2n],
      [168, 544n],
    ])
      file.writeBigInt64BE(value, at);
    for (const [at, value] of [
      [112, 0.002],
      [176, 2],
      [184, -2],
    ])
      file.writeDoubleBE(value, at);
    file.writeInt32BE(1, 500);
    file.writeInt32BE(0x00010100, 544);
    const { data, spacing } = await decodeVoxels(file);
    expect([[...data], spacing]).toEqual([[0, 510], [2]]);
  });
});

describe.runIf(hasScipy())('.npy', () => {
  it.each(["astype('>i8')", "astype('<f8', order='F')", "astype('>u2')", 'astype(bool)'])(
    'reads what NumPy writes of %s',
    async (call) => {
      const script = `import io, sys, numpy; out = io.BytesIO(); numpy.save(out, numpy.arange(24).reshape(2, 3, 4).${call}); sys.stdout.buffer.write(out.getvalue())`;
      const { data, shape } = await decodeVoxels(
        await encoded(await decodeVoxels(execFileSync(PYTHON, ['-c', script])), 'npy'),
      );
      expect([shape, [...data]]).toEqual([
        block.shape,
        [...block.data].map((it) => (call.includes('bool') ? Math.sign(it) : it)),
      ]);
    },
  );
});

describe('PNG', () => {
  it.each([200, 40_000])('keeps labels up to %i', async (most) => {
    const file = await encoded({ data: Uint32Array.of(0, 1, 2, 3, 4, most), shape: [2, 3] }, 'png');
    const { data, width } = PNG.sync.read(file, { skipRescale: true });
    expect([width, data[4], data[20]]).toEqual([3, 1, most]);
    expect(await decodeVoxels(file)).toEqual({ data: Uint32Array.of(0, 1, 2, 3, 4, most), shape: [2, 3] });
  });

  it('takes colours as labels, and transparency as background', async () => {
    const picture = Object.assign(new PNG({ width: 3, height: 1 }), {
      data: Buffer.from('0000ffff090909ffffffff00', 'hex'),
    });
    expect([...(await decodeVoxels(PNG.sync.write(picture))).data]).toEqual([255, 9, 0]);
    await expect(encodeVoxels(block, 'png')).rejects.toThrow(/2 axes/);
  });
});

describe.each(['nii', 'nii.gz', 'npy', 'png'])('a damaged .%s', (format) => {
  const flat = { data: block.data, shape: [4, 6] };

  it('is refused when cut off or over the limit', async () => {
    const file = await encoded(flat, format);
    for (const length of [9, 30, file.length - 20])
      await expect(decodeVoxels(file.subarray(0, length))).rejects.toThrow(/cut off/);
    await expect(decodeVoxels(file, { limits: { maxVoxels: 23 } })).rejects.toThrow(/maxVoxels/);
  });

  it('is read or refused, and nothing else', async () => {
    const file = await encoded(flat, format);
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.nat(Math.min(file.length, 128) - 1), fc.nat(255)), { minLength: 1 }),
        async (changes) => {
          const copy = Buffer.from(file);
          for (const [at, byte] of changes) copy[at] = byte;
          await decodeVoxels(copy).then(
            ({ data, shape }) => expect(data.length).toBe(shape.reduce((a, b) => a * b)),
            (error) => expect(error).toBeInstanceOf(LinecastError),
          );
        },
      ),
    );
  });
});

it('trusts neither a shape nor a compressed size', async () => {
  const file = await encoded(block, 'nii');
  for (const at of [42, 44, 46]) file.writeInt16LE(500, at);
  await expect(decodeVoxels(file)).rejects.toThrow(/48 of 250000000 bytes/);
  await expect(decodeVoxels(gzipSync(Buffer.alloc(1e6)), { limits: { maxUnpackedBytes: 1e4 } })).rejects.toThrow(
    /maxUnpackedBytes/,
  );
});
