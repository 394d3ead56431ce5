// Writes the kernel's Material and SceneLight records.
import { linearToSrgb } from '../../geometry/color.js';
import type { Records } from '../../wasm/records.js';
import * as layout from '../../wasm/render.generated.js';
import type { Light, Material, Texture } from '../model.js';

const ALPHA_MODES = { opaque: layout.OPAQUE, mask: layout.MASK, blend: layout.BLEND };

export const LIGHT_KINDS = ['ambient', 'directional', 'point'] as const;

/** Where a texture is packed; nothing for one that could not be read. */
export type TextureLookup = (texture: Texture) => { address: number; mosaic?: number } | undefined;

export function writeMaterial(records: Records, at: number, material: Material, textureAt: TextureLookup): void {
  const fields = layout.Material;
  const color = material.color.map((value) => Math.min(1, Math.max(0, value)));
  const [red, green, blue] = color.map((value) => Math.round(linearToSrgb(value) * 255));
  const colorTexture = material.colorTexture && textureAt(material.colorTexture);
  const emissiveTexture = material.emissiveTexture && textureAt(material.emissiveTexture);
  const lostEmission = material.emissiveTexture && !emissiveTexture;
  records.setFloats(at + fields.color, color);
  records.setFloats(
    at + fields.gain,
    color.map((value) => value ** (1 / 2.4)),
  );
  records.setFloats(at + fields.emissive, lostEmission ? [0, 0, 0] : material.emissive);
  records.setWord(at + fields.encodedColor, red | (green << 8) | (blue << 16) | (255 << 24));
  records.setWord(at + fields.colorTexture, colorTexture?.address ?? 0);
  records.setWord(at + fields.emissiveTexture, emissiveTexture?.address ?? 0);
  records.setWord(at + fields.mosaic, colorTexture?.mosaic ?? 0);
  records.setWord(at + fields.prefersMosaic, material.magnification === 'ddt');
  records.setWord(at + fields.alphaMode, ALPHA_MODES[material.alphaMode]);
  records.setFloat(at + fields.alphaCutoff, material.alphaCutoff);
  records.setWord(at + fields.doubleSided, material.doubleSided);
  records.setWord(at + fields.unlit, material.unlit);
  records.setFloat(at + fields.sizePixels, material.sizePixels);
}

export function writeLight(records: Records, at: number, light: Light): void {
  records.setWord(at + layout.SceneLight.kind, LIGHT_KINDS.indexOf(light.kind));
  records.setFloats(at + layout.SceneLight.red, light.color);
  records.setWord(at + layout.SceneLight.castsShadows, light.kind !== 'ambient' && light.castsShadows !== false);
  if (light.kind === 'directional') records.setDoubles(at + layout.SceneLight.x, light.direction);
  if (light.kind !== 'point') return;
  records.setDoubles(at + layout.SceneLight.x, light.position);
  records.setFloat(at + layout.SceneLight.range, light.range ?? 0);
}
