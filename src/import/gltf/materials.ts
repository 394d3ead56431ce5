// glTF materials as far as Linecast shades them: base colour, emission and alpha.
import { saturate } from '../../geometry/color.js';
import type { Vec3, Vec4 } from '../../geometry/types.js';
import { DEFAULT_MATERIAL, type Image, type Material, type Texture, type Wrap } from '../../scene/model.js';
import { Asset, memoize } from './asset.js';
import type { Gltf, TextureInfo } from './schema.js';

const WRAPS: Record<number, Wrap | undefined> = { 33071: 'clamp', 33648: 'mirror' };
const NEAREST = 9728;
/** Clear glass keeps this much opacity, standing in for the reflections that would show it. */
const GLASS_OPACITY = 0.2;

/** A material, and which texture coordinates its textures take. */
export interface Surface {
  material: Material;
  colorMap?: TextureInfo;
  emissiveMap?: TextureInfo;
}

export class Materials {
  readonly #asset: Asset;

  constructor(asset: Asset) {
    this.#asset = asset;
  }

  readonly #image = memoize((index: number): Image | undefined => {
    const { source } = this.#asset;
    const { name, uri, bufferView } = this.#asset.get('images', index);
    const bytes = bufferView === undefined ? Asset.inlineBytes(uri ?? '') : this.#asset.bufferView(bufferView);
    if (bytes) return { name: name || `images[${index}] of ${source.file.name}`, bytes };
    return source.findTexture(uri ?? `images[${index}]`);
  });

  /** Exporters repeat a texture for each material; equal ones are made one, so that they are packed once. */
  readonly #sharedTextures = memoize((_image: Image) => new Map<string, Texture>());

  #texture(info: TextureInfo | undefined): Texture | undefined {
    if (!info) return undefined;
    const { source, sampler, extensions } = this.#asset.get('textures', info.index);
    const imageIndex = extensions?.EXT_texture_webp?.source ?? source;
    if (imageIndex === undefined)
      return void this.#asset.source.warn('Textures that are only in KTX2 or AVIF are left out');
    const image = this.#image(imageIndex);
    if (!image) return undefined;
    const { wrapS = 0, wrapT = 0, magFilter } = sampler === undefined ? {} : this.#asset.get('samplers', sampler);
    const sampling = {
      wrapU: WRAPS[wrapS] ?? 'repeat',
      wrapV: WRAPS[wrapT] ?? 'repeat',
      nearest: magFilter === NEAREST,
    };
    const [shared, key] = [this.#sharedTextures(image), JSON.stringify(sampling)];
    if (!shared.has(key)) shared.set(key, { image, ...sampling });
    return shared.get(key);
  }

  readonly surface = memoize((index: number): Surface => {
    const definition = this.#asset.get('materials', index);
    const { pbrMetallicRoughness: metal, extensions = {}, emissiveTexture: emissiveMap } = definition;
    const gloss = extensions.KHR_materials_pbrSpecularGlossiness;
    const colorMap = gloss ? gloss.diffuseTexture : metal?.baseColorTexture;
    const color = ((gloss ? gloss.diffuseFactor : metal?.baseColorFactor) ?? [1, 1, 1, 1]).map(saturate) as Vec4;
    const unlit = extensions.KHR_materials_unlit !== undefined;
    const emissiveTexture = unlit ? undefined : this.#texture(emissiveMap);
    const glows = !unlit && (emissiveTexture || !emissiveMap);
    const strength = glows ? (extensions.KHR_materials_emissive_strength?.emissiveStrength ?? 1) : 0;
    const material: Material = {
      ...DEFAULT_MATERIAL,
      color,
      emissive: definition.emissiveFactor.map((value) => Math.min(1e6, Math.max(0, value * strength))) as Vec3,
      colorTexture: this.#texture(colorMap),
      emissiveTexture,
      alphaMode: definition.alphaMode.toLowerCase() as Material['alphaMode'],
      alphaCutoff: definition.alphaCutoff,
      doubleSided: definition.doubleSided,
      unlit,
    };
    this.#warnOfMaps(definition);
    letLightThrough(material, saturate(extensions.KHR_materials_transmission?.transmissionFactor ?? 0));
    return { material, colorMap: material.colorTexture && colorMap, emissiveMap: emissiveTexture && emissiveMap };
  });

  #warnOfMaps({ normalTexture, occlusionTexture, pbrMetallicRoughness }: Gltf['materials'][number]): void {
    const { metallicRoughnessTexture } = pbrMetallicRoughness ?? {};
    for (const [name, map] of Object.entries({ normalTexture, occlusionTexture, metallicRoughnessTexture })) {
      if (map) this.#asset.source.warn('Maps that are not drawn', name);
    }
  }
}

function letLightThrough(material: Material, transmission: number): void {
  if (transmission === 0) return;
  if (material.alphaMode === 'opaque') material.color[3] = 1;
  material.color[3] *= 1 - transmission * (1 - GLASS_OPACITY);
  material.alphaMode = 'blend';
}
