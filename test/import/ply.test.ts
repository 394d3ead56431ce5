import { expect, it } from 'vitest';
import { PLY, PLY_TYPES, picture, plyTriangle } from './samples.js';
import { cornersOf, facesOf, meshParts, read, refusal } from './support.js';

const XYZ = 'property float x\nproperty float y\nproperty float z';
const FACES = 'property list uchar int vertex_indices';
const SQUARE = '0 0 0\n1 0 0\n0 1 0\n1 1 0';
const readPly = (header: string, data: string, more = {}) =>
  read({ 'a.ply': `ply\nformat ascii 1.0\n${header}\nend_header\n${data}\n`, ...more });

it('keeps polygons and vertex colours', async () => {
  const model = await read({ 'a.ply': PLY });
  expect(facesOf(model)).toEqual(['0,0,0 1.5,0,0 1.5,2.25,0 0,2.25,0', '0,2.25,0 1.5,2.25,0 0.5,3.5,1']);
  expect(cornersOf(meshParts(model)[0], 'colors')[0].join(' ')).toBe('1,0,0,1 0,1,0,1 0,0,1,1 1,1,1,1');
});

it.each(PLY_TYPES)('reads %s in either byte order, after any line ending', async (type) => {
  for (const order of ['little', 'big'] as const) {
    for (const eol of ['\n', '\r\n', '\r']) {
      expect(facesOf(await read({ 'a.ply': plyTriangle(order, type, eol) }))).toEqual(['10,0,0 0,20,0 0,0,30']);
    }
  }
});

it('reads properties in any order and under aliases, past extra elements', async () => {
  const header = `element camera 1\nproperty list uint8 float32 lens
element face 1\nproperty int flags\nproperty list uint8 uint32 vertex_index
element vertex 3\n${['z', 'diffuse_blue', 'y', 'quality', 'diffuse_green', 'X', 'diffuse_red'].map((name) => `property float64 ${name}`).join('\n')}`;
  const model = await readPly(header, '2 0.5 0.5\n9 3 0 1 2\n3 0 2 7 0 1 1\n0 0 0 7 1 1 0\n0 1 1 7 0 0 0');
  expect(facesOf(model)).toEqual(['1,2,3 1,0,0 0,1,0']);
  expect(cornersOf(meshParts(model)[0], 'colors')[0].join(' ')).toBe('1,0,0,1 0,1,0,1 0,0,1,1');
  expect(model.warnings).toEqual([expect.stringMatching(/"camera"/)]);
});

it('reads face colours', async () => {
  const colors = 'property uchar red\nproperty uchar green\nproperty uchar blue';
  const header = `element vertex 4\n${XYZ}\nelement face 2\n${FACES}\n${colors}`;
  const [part] = meshParts(await readPly(header, `${SQUARE}\n3 0 1 2 255 0 0\n3 2 1 3 0 0 255`));
  expect(cornersOf(part, 'colors').map((face) => [...new Set(face.map(String))])).toEqual([['1,0,0,1'], ['0,0,1,1']]);
});

it('reads a texture for each face', async () => {
  const header = `comment TextureFile a.png\ncomment TextureFile b c.png\nelement vertex 4\n${XYZ}
element face 2\n${FACES}\nproperty list uchar float texcoord\nproperty int texnumber`;
  const data = `${SQUARE}\n3 0 1 2 6 0 0 1 0 0 1 0\n3 2 1 3 6 0 0.25 1 0 1 1 1`;
  const parts = meshParts(await readPly(header, data, { 'a.png': picture(), 'b c.png': picture() }));
  expect(parts.map(({ material }) => material.colorTexture.image.name)).toEqual(['a.png', 'b c.png']);
  expect(cornersOf(parts[1], 'uvs')[0].join(' ')).toBe('0,0.75 1,1 1,0');
});

it('reads strips, edges and bare points', async () => {
  const vertices = `element vertex 4\n${XYZ}`;
  const strips = await readPly(`${vertices}\nelement tristrips 1\n${FACES}`, `${SQUARE}\n8 0 1 2 3 -1 3 0 1`);
  expect(facesOf(strips)).toEqual(['0,0,0 1,0,0 0,1,0', '0,1,0 1,0,0 1,1,0', '1,1,0 0,0,0 1,0,0']);
  const edges = await readPly(
    `${vertices}\nelement edge 1\nproperty int vertex1\nproperty int vertex2`,
    `${SQUARE}\n0 3`,
  );
  expect(facesOf(edges)).toEqual(['0,0,0 1,1,0']);
  expect(facesOf(await readPly(`${vertices}\nelement face 0\n${FACES}`, SQUARE))).toHaveLength(4);
});

it.each([
  ['vertex 5', 'vertex 4000000000', /counts 4000000000 of "vertex", but the file is too short/],
  ['3 3 2 4', '3 3 2 5', /vertex 5 is used/],
  ['3 3 2 4', '250 3 2 4', /cut short/],
  ['property uchar blue\n', '', /line 13: there are more values/],
  ['float z', 'quad z', /line 7: "quad" is not a PLY type/],
  ['end_header', '', /no end_header/],
])('names the fault when %j becomes %j', async (before, after, message) => {
  await expect(read({ 'a.ply': PLY.replace(before, after) })).rejects.toMatchObject(refusal('bad_file', message));
});
