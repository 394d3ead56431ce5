import { describe, expect, it } from 'vitest';
import { GLTF, glbOf, gltfWith, picture } from './samples.js';
import { cornersOf, facesOf, meshParts, read, refusal, rounded } from './support.js';

const readGltf = (gltf: object, more = {}, limits = {}) => read({ 'a.gltf': JSON.stringify(gltf), ...more }, limits);
const withPrimitive = (primitive: object) => ({
  meshes: [{ primitives: [{ attributes: { POSITION: 0 }, ...primitive }] }],
});
const TRIANGLE = ['0,0,0 1,0,0 0,1,0'];

describe('geometry', () => {
  it('composes the node tree, and shares a mesh between nodes', async () => {
    const shear = [1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
    const quarterTurn = [0, 0, Math.SQRT1_2, Math.SQRT1_2];
    const nodes = [
      { translation: [5e6, 0, 0], children: [1, 2] },
      { mesh: 0, matrix: shear },
      { mesh: 0, rotation: quarterTurn, scale: [2, 1, 1] },
    ];
    const model = await readGltf(gltfWith({ nodes }));
    expect(facesOf(model)).toEqual(['5000000,0,0 5000001,0,0 5000001,1,0', '5000000,0,0 5000000,2,0 4999999,0,0']);
    expect(meshParts(model)[0].mesh).toBe(meshParts(model)[1].mesh);
  });

  it.each([
    [0, '0 1 2 3'],
    [1, '01 23'],
    [2, '01 12 23 30'],
    [3, '01 12 23'],
    [4, '012'],
    [5, '012 132'],
    [6, '120 230'],
  ])('lists the primitives of mode %i', async (mode, expected) => {
    const row = new Float32Array([0, 0, 0, 1, 0, 0, 2, 0, 0, 3, 0, 0]);
    const [part] = meshParts(
      await readGltf(gltfWith(withPrimitive({ attributes: { POSITION: 1 }, mode }), [row, 'VEC3'])),
    );
    expect(
      cornersOf(part, 'positions')
        .map((face) => face.map(([x]) => x).join(''))
        .join(' '),
    ).toBe(expected);
  });

  it('reads interleaved, normalised and sparse accessors', async () => {
    const strided = new Uint16Array([0, 0, 0, 7, 65535, 0, 0, 7, 0, 65535, 0, 7]);
    const gltf = gltfWith(
      withPrimitive({ attributes: { POSITION: 1 } }),
      [strided, 'VEC4'],
      [new Uint16Array([2]), 'SCALAR'],
      [new Uint16Array([0, 0, 65535]), 'VEC3'],
    );
    Object.assign(gltf.bufferViews[1], { byteStride: 8 });
    const sparse = { count: 1, indices: { bufferView: 2, componentType: 5123 }, values: { bufferView: 3 } };
    Object.assign(gltf.accessors[1], { type: 'VEC3', normalized: true, sparse });
    expect(facesOf(await readGltf(gltf))).toEqual(['0,0,0 1,0,0 0,0,1']);
  });

  it('poses morphs and skins; a skinned node ignores its own place', async () => {
    expect(facesOf(await read({ 'a.gltf': GLTF }))).toEqual(['0,0,0 1.5,0,0 0,3,0', '2,0,0 3.5,0,0 2,3,0']);
  });

  it('gives a primitive only the vertices that it uses of a shared list', async () => {
    const shared = Float32Array.from({ length: 300 }, (_, at) => at);
    const primitive = withPrimitive({ attributes: { POSITION: 1 }, indices: 2 });
    const model = await readGltf(gltfWith(primitive, [shared, 'VEC3'], [new Uint16Array([99, 0, 50]), 'SCALAR']));
    expect(facesOf(model)).toEqual(['297,298,299 0,1,2 150,151,152']);
    expect(meshParts(model)[0].mesh.positions).toHaveLength(9);
  });

  it('places GPU instances', async () => {
    const nodes = [
      { mesh: 0, scale: [2, 2, 2], extensions: { EXT_mesh_gpu_instancing: { attributes: { TRANSLATION: 0 } } } },
    ];
    const faces = facesOf(await readGltf(gltfWith({ nodes })));
    expect(faces).toEqual(['0,0,0 2,0,0 0,2,0', '2,0,0 4,0,0 2,2,0', '0,2,0 2,2,0 0,4,0']);
  });

  it('reads a GLB, and a buffer beside the file', async () => {
    const bytes = new Uint8Array(new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0]).buffer);
    expect(facesOf(await read({ a: glbOf(gltfWith({ buffers: [{}] }), bytes) }))).toEqual(TRIANGLE);
    const beside = gltfWith({ buffers: [{ uri: '../Data/my%20mesh.bin' }] });
    expect(facesOf(await readGltf(beside, { 'MY MESH.BIN': bytes }))).toEqual(TRIANGLE);
  });
});

describe('appearance', () => {
  const textured = (material: object, more = {}) =>
    gltfWith(
      {
        ...withPrimitive({ attributes: { POSITION: 0, TEXCOORD_0: 1 }, material: 0 }),
        images: [{ uri: 'a.png' }],
        samplers: [{ wrapS: 33071, wrapT: 33648, magFilter: 9728 }],
        textures: [{ sampler: 0, extensions: { EXT_texture_webp: { source: 0 } } }],
        materials: [material],
        ...more,
      },
      [new Float32Array([0, 0, 1, 0, 0, 1]), 'VEC2'],
    );
  const partOf = async (material: object) => meshParts(await readGltf(textured(material), { 'a.png': picture() }))[0];

  it('applies a texture transform to its own texture only', async () => {
    const extensions = { KHR_texture_transform: { offset: [0, 1], rotation: Math.PI / 2, scale: [2, 3] } };
    const part = await partOf({
      pbrMetallicRoughness: { baseColorTexture: { index: 0, extensions } },
      emissiveTexture: { index: 0 },
    });
    expect(cornersOf(part, 'uvs')[0].join(' ')).toBe('0,1 0,-1 3,1');
    expect([...part.mesh.emissiveUvs]).toEqual([0, 0, 1, 0, 0, 1]);
    expect(part.material.colorTexture).toMatchObject({ wrapU: 'clamp', wrapV: 'mirror', nearest: true });
  });

  it.each([
    ['KHR_materials_unlit', {}, { unlit: true, emissive: [0, 0, 0], doubleSided: false }],
    ['KHR_materials_emissive_strength', { emissiveStrength: 4 }, { emissive: [2, 0, 0] }],
    ['KHR_materials_pbrSpecularGlossiness', { diffuseFactor: [0, 1, 0, 1] }, { color: [0, 1, 0, 1] }],
    ['KHR_materials_transmission', { transmissionFactor: 0.5 }, { alphaMode: 'blend', color: [1, 1, 1, 0.6] }],
  ])('reads %s', async (name, settings, expected) => {
    expect((await partOf({ emissiveFactor: [0.5, 0, 0], extensions: { [name]: settings } })).material).toMatchObject(
      expected,
    );
  });

  it('warns once for each kind of thing that it leaves out, and still draws', async () => {
    const material = { normalTexture: { index: 0 }, pbrMetallicRoughness: { baseColorTexture: { index: 0 } } };
    const model = await readGltf(
      textured(material, { extensionsUsed: ['KHR_materials_sheen', 'X_y'], animations: [{}, {}] }),
    );
    expect(facesOf(model)).toEqual(TRIANGLE);
    const causes = [/"KHR_materials_sheen", "X_y"/, /Animations/, /not found.*"a.png"/, /"normalTexture"/];
    expect(model.warnings).toEqual(causes.map((cause) => expect.stringMatching(cause)));
  });

  it('reads cameras, and exposes lights the same whatever their units', async () => {
    const [dim, bright] = await Promise.all(
      ['50', '50000'].map((power) => read({ 'a.gltf': GLTF.replace('"intensity": 50', `"intensity": ${power}`) })),
    );
    expect(dim.cameras).toMatchObject([{ eye: [0, 0, 5], up: [0, 1, 0], fov: 180 / Math.PI }]);
    expect(dim.cameras[0].target[2]).toBeLessThan(0);
    expect(dim.lights[1]).toMatchObject({ kind: 'point', position: [0, 0, 5] });
    expect(rounded(bright.lights[1].color)).toEqual(rounded(dim.lights[1].color));
    expect(dim.lights[1].color[0] / 5 ** 2).toBeGreaterThan(0.7);
    expect(dim.lights[1].color[0] / 5 ** 2).toBeLessThan(1.5);
  });
});

describe('refusals', () => {
  const accessor = { componentType: 5126, type: 'VEC3' };
  const doubling = Array.from({ length: 40 }, (_, at) => ({ children: at < 39 ? [at + 1, at + 1] : [] }));

  it.each([
    [{ accessors: [{ ...accessor, bufferView: 0, count: 4 }] }, 'bad_file', /accessors\[0\] does not fit/],
    [{ accessors: [{ ...accessor, count: 2e9 }] }, 'limit_exceeded', /maxPolygons/],
    [{ nodes: [{ mesh: 3 }] }, 'bad_file', /meshes\[3\], which does not exist/],
    [{ nodes: [{ children: [1] }, { children: [0] }] }, 'bad_file', /own ancestor/],
    [{ nodes: doubling }, 'limit_exceeded', /maxInstances/],
    [{ nodes: [{ scale: 'big' }] }, 'bad_file', /not valid glTF: nodes\[0\].scale/],
    [{ buffers: [{ uri: 'lost.bin' }] }, 'bad_file', /"lost.bin" is missing/],
    [{ asset: { version: '1.0' } }, 'unsupported_format', /version "1.0"/],
    [{ extensionsRequired: ['X_secret_mesh'] }, 'unsupported_format', /"X_secret_mesh"/],
  ])('names the cause, case %#', async (change, code, message) => {
    await expect(readGltf(gltfWith(change), {}, { maxInstances: 1000 })).rejects.toMatchObject(refusal(code, message));
  });

  it('refuses an index past the vertices', async () => {
    const gltf = gltfWith(withPrimitive({ indices: 1 }), [new Uint16Array([0, 1, 3]), 'SCALAR']);
    await expect(readGltf(gltf)).rejects.toMatchObject(refusal('bad_file', /vertex 3 of only 3/));
  });
});
