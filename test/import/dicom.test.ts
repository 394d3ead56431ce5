import { readdirSync, readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LinecastError } from '../../protocol/errors.js';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';
import { sceneSchema } from '../../protocol/scene.js';
import { decodeVoxels, readStudy, tagVoxels, volumeCc } from '../../src/imaging.js';
import { importDicom } from '../../src/import/dicom/document.js';
import { ctSlice, dicomFile, IDENTIFIERS, smallStudy, square, structureSet } from '../support/dicom.js';
import { dataPath, hasData } from '../support/needs.js';

const stack = (...heights) => heights.map((z) => square(0, 0, 10, z));
const read = (contours, more = [], images = []) =>
  readStudy([structureSet([{ name: 'A', contours }, ...more]), ...images]);
const volumeOf = (...parts) => volumeCc(read(...parts).structures[0]);
const failureOf = (files, limits = DEFAULT_LIMITS) => {
  try {
    importDicom(
      files.map((bytes) => ({ name: IDENTIFIERS[0], bytes })),
      limits,
    );
  } catch (error) {
    return error;
  }
};

describe('encodings', () => {
  const rois = [{ name: 'Liver', color: [1, 2, 254], contours: stack(0, 2, 4) }];
  const styles = ['implicit', 'explicit', 'bigEndian', 'deflated'].flatMap((syntax) =>
    ['preamble', 'meta', ...(syntax.endsWith('plicit') ? ['none'] : [])].flatMap((header) =>
      [false, true].map((undefinedLengths) => ({ syntax, header, undefinedLengths })),
    ),
  );

  it.each(styles)('reads %o, and refuses it cut off anywhere', (style) => {
    const file = structureSet(rois, style);
    const [liver] = readStudy([file]).structures;
    expect([liver.name, liver.color, volumeCc(liver)]).toEqual(['Liver', '0102fe', expect.closeTo(0.6, 9)]);
    // The last four bytes of a closing delimiter are zeros that say nothing.
    for (
      let length = 1;
      length < file.length - (style.undefinedLengths ? 4 : 0);
      length += length < file.length - 40 ? 3 : 1
    ) {
      expect(failureOf([file.subarray(0, length)])?.message, `${length} of ${file.length}`).toMatch(/cut off/);
    }
  });

  it.each([
    ['ISO_IR 100', '52fc636b656e', 'Rücken'],
    ['', '52fc636b656e', 'Rücken'],
    ['ISO_IR 192', '52c3bc636b656e', 'Rücken'],
    ['ISO_IR 144', 'bfd5e7d5ddec', 'Печень'],
    ['GB18030', 'b8ce', '肝'],
    ['\\ISO 2022 IR 87', '411b2442344e1b284242', 'A肝B'],
    ['\\ISO 2022 IR 149', '1b242943b0a3', '간'],
    ['ISO_IR 100', '411b5b324a0a42', 'AJ B'],
  ])('decodes a name in "%s"', (characterSet, hex, name) => {
    const file = structureSet([{ name: Buffer.from(hex, 'hex'), contours: [] }], { characterSet });
    expect(readStudy([file]).structures[0].name).toBe(name);
  });

  it('takes gzip, decimal commas and exponents', () => {
    const contours = [0, 2].map((z) => `0\\0\\${z}\\1e1\\0\\${z}\\ 10,0\\+10\\${z}\\0\\10.\\${z} `);
    expect(volumeCc(readStudy([gzipSync(structureSet([{ name: 'A', contours }]))]).structures[0])).toBeCloseTo(0.4, 9);
  });
});

describe('contours', () => {
  const onTwoPlanes = (make) => volumeOf([0, 10].flatMap(make)) / 0.02;

  it('takes out nested and keyhole holes, and adds islands', () => {
    const keyhole = [0, 0, 10, 0, 10, 10, 0, 10, 0, 0, 2, 2, 2, 6, 6, 6, 6, 2, 2, 2];
    const lifted = (ring, z) => ring.flatMap((value, at) => (at % 2 ? [value, z] : [value]));
    expect(onTwoPlanes((z) => [square(0, 0, 10, z), square(2, 2, 4, z)])).toBeCloseTo(84, 6);
    expect(onTwoPlanes((z) => [lifted(keyhole, z)])).toBeCloseTo(84, 6);
    expect(read([lifted(keyhole, 0)]).structures[0].slabs[0].rings.map((ring) => ring.length)).toEqual([8, 8]);
    expect(
      onTwoPlanes((z) => [square(0, 0, 10, z), square(2, 2, 4, z), square(3, 3, 1, z), square(20, 0, 2, z)]),
    ).toBeCloseTo(89, 6);
    expect(onTwoPlanes((z) => [square(0, 0, 10, z), square(0, 0, 10, z)])).toBeCloseTo(100, 6);
    expect(onTwoPlanes((z) => [lifted([0, 0, 10, 0, 0, 10, 10, 10], z)])).toBeCloseTo(50, 2);
  });

  it('gives the same volume on planes of any orientation', () => {
    const angle = fc.double({ min: 0, max: 6.3, noNaN: true });
    fc.assert(
      fc.property(angle, angle, (tilt, turn) => {
        const rotate = (a, b, by) => [a * Math.cos(by) - b * Math.sin(by), a * Math.sin(by) + b * Math.cos(by)];
        const place = (x, y, z) => {
          const [y1, z1] = rotate(y + 100, z, tilt);
          return [...rotate(x, y1, turn), z1];
        };
        const contours = stack(0, 3, 6).map((ring) => [0, 3, 6, 9].flatMap((at) => place(...ring.slice(at, at + 3))));
        expect(volumeOf(contours)).toBeCloseTo(0.9, 3);
      }),
    );
  });

  it('tells uneven spacing from gaps', () => {
    expect(volumeOf(stack(0, 2, 4, 9, 14, 19))).toBeCloseTo(2.25, 9);
    expect(volumeOf(stack(0, 2, 4, 20, 22))).toBeCloseTo(1, 9);
    expect(volumeOf(stack(0, 2, 4, 12, 30, 32))).toBeCloseTo(1.2, 9);
    const witness = { name: 'B', contours: stack(0, 2, 4, 6, 8, 10) };
    expect(volumeOf(stack(0, 10), [witness])).toBeCloseTo(0.4, 9);
    expect(volumeOf(stack(4), [witness])).toBeCloseTo(0.2, 9);
    expect(
      volumeOf(
        stack(0, 6),
        [],
        [0, 3, 6].map((z) => ctSlice(z)),
      ),
    ).toBeCloseTo(0.6, 9);
    expect(volumeOf(stack(0, 4, 8), [witness])).toBeCloseTo(1.2, 9);
    expect(read(stack(4)).warnings).toEqual([expect.stringMatching(/no known thickness/)]);
  });

  it('keeps empty, point and open structures, with no volume', () => {
    const others = [
      { name: 'Point', type: 'POINT', contours: [[1, 2, 3]] },
      { name: 'Wire', type: 'OPEN_PLANAR', contours: stack(0, 2) },
    ];
    const { structures } = read([], others);
    expect(structures.map((it) => [volumeCc(it), it.lines.length])).toEqual([
      [0, 0],
      [0, 1],
      [0, 2],
    ]);
  });
});

describe('image series', () => {
  it.each(['implicit', 'bigEndian'])('orders %s slices and rescales their values', (syntax) => {
    const { grid, image, warnings } = read(
      stack(2, 4),
      [],
      [6, 2, 4, 4].map((z) => ctSlice(z, { style: { syntax } })),
    );
    expect(grid).toEqual({ size: [40, 30, 3], matrix: [1, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, 2, 1] });
    expect([image.data[0], image.data[1200 + 7], image.data.at(-1), warnings]).toEqual([2, 74, 396, []]);
  });

  it('bridges a missing slice, follows a tilted gantry, and leaves out another frame of reference', () => {
    const gapped = read(
      stack(2, 4),
      [],
      [0, 2, 4, 8].map((z) => ctSlice(z)),
    );
    expect([gapped.grid.size[2], gapped.warnings]).toEqual([5, [expect.stringMatching(/unevenly/)]]);
    expect(
      read(
        stack(2, 4),
        [],
        [0, 2, 4].map((z) => ctSlice(z, { y: z / 2 })),
      ).grid.matrix.slice(8, 11),
    ).toEqual([0, 1, 2]);
    const foreign = read(stack(2, 4), [], [ctSlice(2, { frame: 2 })]);
    expect([foreign.grid, foreign.warnings]).toEqual([undefined, [expect.stringMatching(/frame of reference/)]]);
  });
});

describe('refusals and privacy', () => {
  const [set, ...images] = smallStudy();

  it.each(
    [
      [[ctSlice(0)], /is a CT image, not a structure set/],
      [[dicomFile('RTDOSE', [])], /is a dose grid/],
      [images, /None of the 10 DICOM files/],
      [[set, images[0].subarray(0, 900)], /file 2 of 2 is cut off/],
      [[set, ctSlice(0, { rows: 60_000 })], /fewer pixels than it states/],
      [[structureSet([{ name: 'A', contours: ['1\\2\\x'] }])], /contour of "A" is damaged/],
      [[set, ...images], /maxVoxels/, { maxVoxels: 1000 }],
      [[set], /maxPolygons/, { maxPolygons: 100 }],
      [[set], /maxObjects/, { maxObjects: 1 }],
      [
        [dicomFile('CT', [[0x7fe00010, 'OW', Buffer.alloc(1e6)]], { syntax: 'deflated' })],
        /inflates/,
        { maxUploadBytes: 1e4 },
      ],
    ].map(([files, message, limits]) => ({ files, message, limits })),
  )('says $message, and nothing of the patient', ({ files, message, limits }) => {
    const error = failureOf(files, { ...DEFAULT_LIMITS, ...limits });
    expect(error).toBeInstanceOf(LinecastError);
    expect(error.message).toMatch(message);
    for (const secret of IDENTIFIERS) expect(inspect(error, { depth: 9 })).not.toContain(secret);
  });

  it('leaves no identifier in the document, its assets or its warnings', () => {
    const files = [set, set, ...images].map((bytes) => ({ name: IDENTIFIERS[0], bytes }));
    const { document, assets, warnings } = importDicom(files, DEFAULT_LIMITS);
    expect([sceneSchema.parse(document).objects.length, assets.size, warnings.length]).toEqual([7, 2, 1]);
    const kept = Buffer.concat([Buffer.from(JSON.stringify([document, warnings])), ...assets.values()]);
    for (const secret of IDENTIFIERS) expect([set.includes(secret), kept.includes(secret)]).toEqual([true, false]);
  });

  it('reads or refuses any damaged file, and nothing else', () => {
    const files = [structureSet([{ name: 'A', contours: stack(0, 2) }]), ctSlice(0)];
    const change = fc.tuple(fc.nat(1), fc.integer({ min: 128, max: 620 }), fc.oneof(fc.nat(255), fc.constant(57)));
    fc.assert(
      fc.property(fc.array(change, { minLength: 1, maxLength: 4 }), (changes) => {
        const copies = files.map((file) => Buffer.from(file));
        for (const [file, at, byte] of changes) copies[file][at] = byte;
        const error = failureOf(copies);
        if (error && !(error instanceof LinecastError)) throw error;
      }),
      { numRuns: 500 },
    );
  });
});

describe.runIf(hasData())('real files', () => {
  const file = (...path) => readFileSync(dataPath('rtstruct', ...path));
  const named = (study, name) => study.structures.find((structure) => structure.name === name);

  it("measures Nelms's 21 shapes within 5%, and 18 of them within 2%", () => {
    const rows = file('nelms/volumes.csv').toString().trim().split(/\r?\n/).slice(1);
    const errors = rows.map((row) => {
      const [name, , exact] = row.split(',');
      return Math.abs(volumeCc(readStudy([file('nelms', name)]).structures.at(-1)) / Number(exact) - 1);
    });
    expect(errors.filter((error) => error < 0.05)).toHaveLength(21);
    expect(errors.filter((error) => error < 0.02).length).toBeGreaterThanOrEqual(18);
  });

  it("measures dicompyler's heart, and its left lung without the holes", () => {
    const study = readStudy([file('dicompyler/rtss.dcm')]);
    expect(Math.abs(volumeCc(named(study, 'Heart')) / 439.7 - 1)).toBeLessThan(0.01);
    const lung = named(study, 'Lt Lung');
    const alone = (slab) => slab.rings.map((ring) => volumeCc({ ...lung, slabs: [{ ...slab, rings: [ring] }] }));
    const withHolesAdded = lung.slabs.flatMap(alone).reduce((a, b) => a + b);
    expect(Math.abs(volumeCc(lung) / 1995.18 - 1)).toBeLessThan(0.006);
    expect(withHolesAdded - volumeCc(lung)).toBeGreaterThan(5);
  });

  it('matches the published IBSI mask, voxel for voxel and in its place', async () => {
    const images = readdirSync(dataPath('rtstruct/ibsi-sts002/ct')).map((name) => file('ibsi-sts002/ct', name));
    const { structures, grid } = readStudy([file('ibsi-sts002/RS_CT.dcm'), ...images]);
    const ours = tagVoxels(structures, grid);
    const theirs = await decodeVoxels(file('ibsi-sts002/CT_mask.nii.gz'));
    const count = (data) => data.reduce((a, b) => a + b, 0);
    const both = count(ours.data.map((label, at) => label & theirs.data[at]));
    expect((2 * both) / (count(ours.data) + count(theirs.data))).toBeGreaterThanOrEqual(0.99);
    expect(ours.matrix).toEqual(theirs.matrix.map((value) => expect.closeTo(value, 3)));
  });

  it.each([
    ['misc/pydicom_no_preamble.dcm', ['patient', 'Isocenter 1', 'Isocenter 2']],
    ['misc/mim_phantom.dcm', ['ROI-1', 'ROI-2', 'ROI-3', 'ROI-4']],
    ['misc/rtutils.dcm', ['ROI-1']],
  ])('reads %s', (path, names) => {
    expect(readStudy([file(path)]).structures.map(({ name }) => name)).toEqual(names);
  });
});
