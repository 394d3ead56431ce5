import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { srgbToLinear } from '../../src/geometry/color.js';
import { MTL, OBJ, picture } from './samples.js';
import { cornersOf, facesOf, meshParts, read, refusal } from './support.js';

const VERTICES = 'v 0 0 0\nv 1 0 0\nv 0 1 0\n';
const TRIANGLE = ['0,0,0 1,0,0 0,1,0'];
const readObj = (text: string) => read({ 'a.obj': text });

describe('geometry', () => {
  it('keeps polygons, lines and points, with a part for each material', async () => {
    const model = await read({ 'a.obj': OBJ, 'house.mtl': MTL, 'brick.png': picture() });
    const [front, roof] = meshParts(model);
    expect(meshParts(model).map(({ mesh }) => mesh.topology)).toEqual(['polygons', 'triangles', 'lines', 'points']);
    expect(facesOf(model)[0]).toBe('0,0,0 1.5,0,0 1.5,1.25,0 0.75,2.5,0 0,1.25,0');
    expect(cornersOf(front, 'uvs')[0].slice(0, 3).join(' ')).toBe('0,1 2,1 2,0');
    expect(front.material.color).toEqual([1, srgbToLinear(0.5), srgbToLinear(0.25), 1]);
    expect(roof.material).toMatchObject({ alphaMode: 'blend', color: [srgbToLinear(0.5), 0, 0, 0.5] });
    expect(Math.hypot(...cornersOf(roof, 'normals')[0][0])).toBeCloseTo(1, 3);
    expect(model.warnings).toEqual([]);
  });

  it.each([
    ['negative indices', `v 9 9 9\n${VERTICES}f -3 -2 -1\nv 8 8 8`],
    ['continued lines', 'v 0 0 \\\n0\nv 1 0 0\nv 0 1 0\nf 1 \\ \r\n 2\\\n3'],
    ['faces before their vertices', `f 1 2 3\n${VERTICES}`],
    ['comments after values', 'v 0 0 0 # a\nv 1 0 0#b\nv 0 1 0\nf 1 2 3 # c'],
    ['weights', 'v 0 0 0 1\nv 1 0 0 1\nv 0 1 0 1\nf 1 2 3'],
    ['empty and zero slots', `${VERTICES}f 1// 2/0/0 3/`],
    ['commas after values', 'v 0.0, 0.0, 0.0\nv 1.0, 0.0, 0.0\nv 0.0, 1.0, 0.0\nf 1 2 3'],
    ['faces of two vertices', `${VERTICES}f 1 2\nf 1 2 3`],
  ])('reads %s', async (_, text) => {
    expect(facesOf(await readObj(text))).toEqual(TRIANGLE);
  });

  it('parses any double to within rounding', () =>
    fc.assert(
      fc.asyncProperty(fc.double({ min: -1e15, max: 1e15, noNaN: true }), async (value) => {
        const { positions } = meshParts(await readObj(`v ${value} ${value.toExponential()} 0`))[0].mesh;
        for (const parsed of positions.subarray(0, 2))
          expect(Math.abs(parsed - value)).toBeLessThanOrEqual(Math.abs(value) * 1e-15);
      }),
    ));

  it('keeps millimetres in survey coordinates', async () => {
    const [{ mesh }] = meshParts(await readObj('v 512345.001 5412345.002 310.003'));
    expect([...mesh.positions]).toEqual([512345.001, 5412345.002, 310.003]);
  });

  it.each(['1', '255'])('reads vertex colours that run to %s', async (top) => {
    const [part] = meshParts(await readObj(`v 0 0 0 ${top} 0 0\nv 1 0 0 0 ${top} 0\nv 0 1 0 0 0 ${top}\nf 1 2 3`));
    expect(cornersOf(part, 'colors')[0].join(' ')).toBe('1,0,0,1 0,1,0,1 0,0,1,1');
  });

  it.each(['nan', '-nan(ind)', 'inf', '1.#QNAN0', '1e999', '3.4028235e38'])(
    'drops the faces at a vertex of %s',
    async (bad) => {
      const model = await readObj(`${VERTICES}v 0 ${bad} 0\nf 1 2 4\nf 1 2 3`);
      expect(facesOf(model)).toEqual(TRIANGLE);
      expect(cornersOf(meshParts(model)[0], 'normals')[0].join(' ')).toBe('0,0,1 0,0,1 0,0,1');
      expect(Math.max(...meshParts(model)[0].mesh.positions)).toBe(1);
      expect(model.warnings).toEqual([expect.stringMatching(/not finite/)]);
    },
  );

  it('follows smoothing groups', async () => {
    const roof = (first: string, second: string) => `${VERTICES}v 1 1 1\ns ${first}\nf 1 2 3\ns ${second}\nf 2 4 3`;
    const vertexCount = async (text: string) => meshParts(await readObj(text))[0].mesh.positions.length / 3;
    expect(await vertexCount(roof('1', '1'))).toBe(4);
    expect(await vertexCount(roof('1', '2'))).toBe(6);
    expect(meshParts(await readObj(roof('off', 'off')))[0].mesh.normals).toBeUndefined();
  });

  it('warns of an empty file, and of statements that it skips', async () => {
    expect((await readObj('# nothing')).warnings).toEqual([expect.stringMatching(/nothing to draw/)]);
    expect((await readObj(`${VERTICES}curv 0 1 1 2\nf 1 2 3`)).warnings).toEqual([expect.stringMatching(/"curv"/)]);
  });

  it.each([
    [`${VERTICES}f 1 2 4`, /vertex 4 is used, but there are only 3/],
    [`${VERTICES}f 0 1 2`, /line 4: the index 0/],
    ['v 0 0 0\r\nv 1 x 0', /line 2: expected a number but found "x"/],
    ['v 1,234.5 0 0', /line 1: .*"1,234.5"/],
    ['v 0 0', /cut short/],
  ])('names the fault in %j', async (text, message) => {
    await expect(readObj(text)).rejects.toMatchObject(refusal('bad_file', message));
  });

  it('stops at the polygon limit', async () => {
    const files = { 'a.obj': `${VERTICES}${'f 1 2 3\n'.repeat(11)}never read` };
    await expect(read(files, { maxPolygons: 10 })).rejects.toMatchObject(refusal('limit_exceeded', /11 is over/));
  });
});

describe('materials', () => {
  const FACE = `${VERTICES}vt 0 0\nusemtl old wood\nf 1/1 2/1 3/1\n`;
  const materialOf = async (files: object) =>
    meshParts(await read({ 'a.obj': `mtllib a.mtl\n${FACE}`, ...files }))[0].material;

  it.each([
    'My Maps/old wood.png',
    '.\\My Maps\\old wood.png',
    'C:\\Users\\me\\My Maps\\OLD WOOD.PNG',
    '/home/me/My%20Maps/old%20wood.png',
    '"My Maps/old wood.png"',
    '-bm 0.5 -o 0 0 -s 1 1 1 -blendu on -mm 0 1 My Maps/old wood.png',
  ])('finds the texture %s', async (name) => {
    const files = {
      'a.mtl': `newmtl old wood\nmap_Kd ${name}`,
      'other/old wood.png': '',
      'My Maps/old wood.png': picture(),
    };
    expect((await materialOf(files)).colorTexture.image.name).toBe('My Maps/old wood.png');
  });

  it('finds a texture named in another code page', async () => {
    const mtl = Buffer.from('newmtl old wood\nmap_Kd \xe4\xf3\xe1_1.png', 'latin1');
    expect((await materialOf({ 'a.mtl': mtl, 'дуб_1.png': picture() })).colorTexture.image.name).toBe('дуб_1.png');
  });

  it.each([
    ['late', `${FACE}mtllib my wood.mtl`],
    ['two on a line', `mtllib other.mtl my wood.mtl\n${FACE}`],
    ['on two lines', `mtllib other.mtl\nmtllib my wood.mtl\n${FACE}`],
  ])('reads libraries that are %s', async (_, text) => {
    const model = await read({ 'a.obj': text, 'other.mtl': 'newmtl x', 'my wood.mtl': 'newmtl old wood\nKd 1 0 0' });
    expect(meshParts(model)[0].material.color).toEqual([1, 0, 0, 1]);
    expect(model.warnings).toEqual([]);
  });

  it('reads clamping, cut-outs, emission and black beside a map', async () => {
    const mtl = 'newmtl old wood\nKd 0 0 0\nKe 1 0 0\nTr 1\nmap_Kd -clamp on a.png\nmap_d a.png';
    expect(await materialOf({ 'a.mtl': mtl, 'a.png': picture() })).toMatchObject({
      color: [1, 1, 1, 1],
      emissive: [1, 0, 0],
      alphaMode: 'mask',
      colorTexture: { wrapU: 'clamp' },
    });
  });

  it('warns of a missing library or texture, still draws, and never looks on the disk', async () => {
    const noLibrary = await readObj(`mtllib lost.mtl\n${FACE}`);
    const noTexture = await read({ 'a.obj': FACE, 'a.mtl': `newmtl old wood\nmap_Kd ${import.meta.filename}` });
    expect([noLibrary, noTexture].map(facesOf)).toEqual([TRIANGLE, TRIANGLE]);
    expect(noLibrary.warnings).toEqual([expect.stringMatching(/not found: "lost.mtl"/)]);
    expect(noTexture.warnings).toEqual([expect.stringMatching(/Textures that were not found/)]);
  });
});
