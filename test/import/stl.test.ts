import { expect, it } from 'vitest';
import { binaryStl, STL, STL_FACES } from './samples.js';
import { cornersOf, facesOf, meshParts, read, refusal } from './support.js';

it.each([
  ['ASCII', STL],
  ['upper case', STL.toUpperCase()],
  ['one line', STL.replaceAll('\n', ' ')],
  ['several solids', STL.replace('endfacet\n', 'endfacet\nendsolid\nsolid vertex 2\n')],
  ['no endsolid', STL.replace(/endsolid.*/, '')],
  ['binary', binaryStl()],
  ['binary that starts with "solid"', binaryStl({ header: 'solid part'.padEnd(80) })],
  ['binary with a trailer', Buffer.concat([binaryStl(), Buffer.from('\r\n')])],
])('reads %s, with shared vertices', async (_, content) => {
  const model = await read({ 'a.stl': content });
  expect(facesOf(model)).toEqual(STL_FACES);
  expect(meshParts(model)[0].mesh.positions).toHaveLength(12);
  expect(model.warnings).toEqual([]);
});

it.each([0, 1, 3, 0xffffffff])('trusts the size over a count of %i', async (count) => {
  const model = await read({ 'a.stl': binaryStl({ header: 'solid part'.padEnd(80), count }) });
  expect(facesOf(model)).toEqual(STL_FACES);
  expect(model.warnings).toEqual([expect.stringMatching(`counts ${count} facets, but the file holds 2`)]);
});

it.each([
  ['VisCAM', { attribute: 0x8000 + (31 << 10) }],
  ['Magics', { header: 'COLOR=\0\xff\0\xff', attribute: 31 }],
  ['a Magics header', { header: 'COLOR=\xff\0\0\xff', attribute: 0x8000 }],
])('reads the colours of %s', async (_, options) => {
  const [part] = meshParts(await read({ 'a.stl': binaryStl(options) }));
  expect(cornersOf(part, 'colors')[1][0]).toEqual([1, 0, 0, 1]);
});

it('refuses a facet that is cut short, other text, and too many facets', async () => {
  const cut = STL.slice(0, STL.lastIndexOf('vertex'));
  await expect(read({ 'a.stl': cut })).rejects.toMatchObject(refusal('bad_file', /cut short/));
  await expect(read({ 'a.stl': 'hello '.repeat(39) })).rejects.toMatchObject(refusal('bad_file', /not ASCII STL/));
  for (const content of [STL, binaryStl()]) {
    await expect(read({ 'a.stl': content }, { maxPolygons: 1 })).rejects.toMatchObject({ code: 'limit_exceeded' });
  }
});
