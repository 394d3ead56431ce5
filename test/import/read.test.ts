import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';
import { openFiles, readModel, sceneDocumentOf } from '../../src/import/read.js';
import { binaryStl, GEOJSON, GLTF, MTL, OBJ, PLY, picture, STL, STL_FACES, SVG } from './samples.js';
import { type Files, facesOf, inputsOf, meshParts, read, refusal } from './support.js';

const SIDE_FILES = { 'house.mtl': MTL, 'brick.png': picture() };
const zipOf = (files: Files) => zipSync(Object.fromEntries(inputsOf(files).map(({ name, bytes }) => [name, bytes])));
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

const SAVED_AS: Record<string, (text: string) => string | Uint8Array> = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => utf16(`\ufeff${text}`),
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 with no mark': utf16,
  'UTF-32': (text) => new Uint8Array(Uint32Array.from(`\ufeff${text}`, (letter) => letter.codePointAt(0)).buffer),
  'a legacy code page': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'blank lines and trailing blanks': (text) => `\n${text.replaceAll('\n', ' \t\n\n')}`,
  'no final line ending': (text) => text.trimEnd(),
  'a DOS end-of-file mark': (text) => `${text}\x1a`,
  gzip: (text) => gzipSync(text),
};

describe.each(Object.entries({ obj: OBJ, stl: STL, ply: PLY, svg: SVG, geojson: GEOJSON, gltf: GLTF }))(
  '%s',
  (type, text) => {
    const partsOf = async (name: string, content: string | Uint8Array) =>
      (await read({ [name]: content, ...SIDE_FILES })).parts;

    it.each(Object.keys(SAVED_AS))('reads the same with %s', async (variant) => {
      const clean = await partsOf(`a.${type}`, text);
      expect(clean).not.toHaveLength(0);
      expect(await partsOf(`a.${type}`, SAVED_AS[variant](text))).toEqual(clean);
    });

    it('reads the same under an upper-case, missing or wrong extension', async () => {
      const clean = await partsOf(`a.${type}`, text);
      for (const name of [`A.${type.toUpperCase()}`, 'a', 'a.txt', 'a.ply'])
        expect(await partsOf(name, text)).toEqual(clean);
    });
  },
);

describe.each(Object.entries({ obj: OBJ, stl: STL, ply: PLY }))('numbers in %s', (type, text) => {
  const eachNumber = (spell: (value: number) => string) => (body: string) =>
    body.replace(/(?<!ascii )\b\d+\.\d+/g, (number) => spell(Number(number)));

  it.each(
    Object.entries({
      tabs: (body: string) => body.replaceAll(' ', '\t'),
      exponents: eachNumber((value) => value.toExponential(6).toUpperCase()),
      'Fortran exponents': eachNumber((value) => `${value * 100}D-02`),
      'many digits': eachNumber((value) => value.toFixed(40)),
      'no leading zero': eachNumber((value) => `${value}`.replace(/^0/, '')),
      'decimal commas': eachNumber((value) => `${value}`.replace('.', ',')),
    }),
  )('may have %s', async (_, respell) => {
    const varied = await read({ [`a.${type}`]: respell(text), ...SIDE_FILES, 'house.mtl': respell(MTL) });
    expect(varied.parts).toEqual((await read({ [`a.${type}`]: text, ...SIDE_FILES })).parts);
  });
});

describe('archives', () => {
  it('finds the model in a zip with a top folder and macOS litter', async () => {
    const zip = zipOf({
      '__MACOSX/House/._house.obj': 'v 9 9 9',
      'House/.DS_Store': 'x',
      'House/Textures/BRICK.PNG': picture(),
      'House/house.mtl': MTL,
      'House/house.obj': OBJ,
    });
    const model = await read({ 'House.zip': zip });
    expect(facesOf(model)).toEqual(facesOf(await read({ 'house.obj': OBJ, ...SIDE_FILES })));
    expect(meshParts(model)[0].material.colorTexture.image.name).toBe('House/Textures/BRICK.PNG');
    expect(model.warnings).toEqual([]);
  });

  it('takes the first of several models, and names the others', async () => {
    const model = await read({ 'a.stl': STL, 'b.ply': PLY });
    expect(facesOf(model)).toEqual(STL_FACES);
    expect(model.warnings).toEqual([expect.stringMatching(/not drawn: "b.ply"/)]);
  });

  it('reads a gzip file of several members', async () => {
    const members = Buffer.concat([gzipSync(STL.slice(0, -9)), gzipSync(STL.slice(-9))]);
    expect(facesOf(await read({ members }))).toEqual(STL_FACES);
  });

  it('refuses a bomb, whatever size it states', async () => {
    const limits = { maxUnpackedBytes: 100_000 };
    const gzip = gzipSync(Buffer.alloc(5_000_000));
    gzip.writeUInt32LE(10, gzip.length - 4);
    const zip = Buffer.from(zipOf({ 'a.obj': Buffer.alloc(5_000_000) }));
    zip.writeUInt32LE(10, zip.indexOf('PK\x01\x02') + 24);
    for (const bomb of [gzip, zip]) {
      await expect(read({ bomb }, limits)).rejects.toMatchObject(refusal('limit_exceeded', /maxUnpackedBytes/));
      await expect(read({ bomb })).rejects.toMatchObject(refusal('bad_file', /far more than the 10 bytes/));
    }
  });

  it('refuses too many files, endless nesting and damage', async () => {
    const zip = zipOf({ a: 'a', b: 'b', 'c.stl': STL });
    await expect(read({ zip }, { maxFiles: 2 })).rejects.toMatchObject(refusal('limit_exceeded', /maxFiles/));
    await expect(read({ zip: zip.subarray(0, 200) })).rejects.toMatchObject(refusal('bad_file', /cut short/));
    const nested = [1, 2, 3, 4, 5, 6].reduce((inner) => gzipSync(inner), Buffer.from(STL));
    await expect(read({ nested })).rejects.toMatchObject(refusal('bad_file', /nested/));
    const flipped = Buffer.from(zipSync({ 'a.stl': binaryStl() }, { level: 0 }));
    flipped[140] ^= 1;
    await expect(read({ flipped })).rejects.toMatchObject(refusal('bad_file', /checksum/));
  });
});

describe('telling formats', () => {
  it('tells a scene document, wherever it stands', () => {
    const documentOf = (files: Files) => sceneDocumentOf(openFiles(inputsOf(files), DEFAULT_LIMITS));
    const scene = { format: 1, objects: [{ id: 'a', type: 'model', asset: 'a.stl' }] };
    expect(documentOf({ 'a.stl': STL, 'scene.json': utf16(`\ufeff${JSON.stringify(scene)}`) })).toEqual(scene);
    const legacy = Buffer.from(JSON.stringify(scene).replace('"a"', '"Chêne"'), 'latin1');
    expect(() => documentOf({ 'scene.json': legacy })).toThrow(/scene.json is not UTF-8/);
    expect(() => documentOf({ 'scene.json': `// Mine\n${JSON.stringify(scene)}` })).toThrow(/without comments/);
    expect(documentOf({ 'a.json': GLTF })).toBeUndefined();
    expect(documentOf({ 'a.json': GEOJSON })).toBeUndefined();
  });

  it('shows a lone picture as a page', async () => {
    expect((await read({ picture: picture() })).page.max).toEqual([2, 2, 0]);
  });

  it('names the cause when it cannot read a file', async () => {
    await expect(read({ 'a.fbx': 'Kaydara FBX' })).rejects.toMatchObject(refusal('unsupported_format', /a\.fbx.*glTF/));
    for (const name of ['a', 'a.obj']) {
      await expect(read({ [name]: '' })).rejects.toMatchObject(refusal('bad_file', /is empty/));
    }
    await expect(read({ 'a.gltf': '{\n"asset": {,}}' })).rejects.toMatchObject(refusal('bad_file', /line 2.*JSON/));
    const pointer = 'version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 5\n';
    await expect(read({ 'a.obj': pointer })).rejects.toMatchObject(refusal('bad_file', /Git LFS/));
    await expect(read({ 'a.obj': '<!DOCTYPE html><html>' })).rejects.toMatchObject(refusal('bad_file', /web page/));
  });
});

it('reports progress that rises to 1', async () => {
  const fractions: number[] = [];
  const files = inputsOf({ 'a.obj': 'v 0.125 0.25 0.5\n'.repeat(200_000) });
  await readModel(files, { limits: DEFAULT_LIMITS, onProgress: (fraction) => fractions.push(fraction) });
  expect(fractions.length).toBeGreaterThan(2);
  expect(fractions).toEqual(fractions.toSorted());
  expect(fractions.at(-1)).toBe(1);
});
