// Lays an object's `material` over that of one of its parts.
import type { MaterialOptions } from '../../../protocol/objects/common.js';
import { linearOfHex } from '../../geometry/color.js';
import type { Material } from '../model.js';

export function overrideMaterial(own: Material, options: MaterialOptions): Material {
  const [red, green, blue] = options.color ? linearOfHex(options.color) : own.color;
  const material: Material = {
    ...own,
    color: [red, green, blue, options.opacity ?? own.color[3]],
    emissive: options.emissive ? linearOfHex(options.emissive) : own.emissive,
    unlit: options.unlit ?? own.unlit,
    doubleSided: options.doubleSided ?? own.doubleSided,
    magnification: options.magnification ?? own.magnification,
    sizePixels: options.sizePixels ?? own.sizePixels,
  };
  if (options.opacity === undefined) return material;
  if (options.opacity < 1) material.alphaMode = 'blend';
  // Without a texture, only a colour's own alpha asked for blending, and that is gone.
  else if (own.alphaMode === 'blend' && !own.colorTexture && own.color[3] < 1) material.alphaMode = 'opaque';
  return material;
}
