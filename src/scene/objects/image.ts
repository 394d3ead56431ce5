// Builds an `image` object: one textured rectangle.
import type { ImageObject } from '../../../protocol/objects/basic.js';
import { identity } from '../../geometry/matrix.js';
import { DEFAULT_MATERIAL, type Material, type Mesh } from '../model.js';
import type { Builder } from './builder.js';

function isOpaque(rgba: Uint8Array): boolean {
  for (let at = 3; at < rgba.length; at += 4) if (rgba[at] < 255) return false;
  return true;
}

export const buildImage: Builder<ImageObject> = async (object, context) => {
  const name = object.name ?? object.id;
  const pixels = await context.readImage(object.asset, name);
  const width = object.width ?? ((object.height ?? pixels.height) * pixels.width) / pixels.height;
  const height = object.height ?? (width * pixels.height) / pixels.width;
  const [x, y] = [width / 2, height / 2];
  const mesh: Mesh = {
    topology: 'triangles',
    positions: Float64Array.of(-x, -y, 0, x, -y, 0, x, y, 0, -x, y, 0),
    uvs: Float32Array.of(0, 1, 1, 1, 1, 0, 0, 0),
    indices: Uint32Array.of(0, 1, 2, 0, 2, 3),
  };
  const material: Material = {
    ...DEFAULT_MATERIAL,
    color: [1, 1, 1, 1],
    colorTexture: { image: { name, pixels }, wrapU: 'clamp', wrapV: 'clamp' },
    alphaMode: isOpaque(pixels.rgba) ? 'opaque' : 'blend',
    unlit: true,
  };
  return { parts: [{ kind: 'mesh', mesh, material, matrix: identity() }], page: { min: [-x, -y, 0], max: [x, y, 0] } };
};
