// Decodes a model's images into the scene's memory, a few at a time, and lets go of each as soon as it is written.
import { LinecastError } from '../../../protocol/errors.js';
import type { Limits } from '../../../protocol/limits.js';
import type { Image, Material, Texture } from '../../scene/model.js';
import { sha256 } from '../../scene/objects/fields.js';
import { textureBytes, writeTexture } from '../../scene/pack/texture.js';
import { collectGarbage } from '../garbage.js';
import type { Host } from '../task-protocol.js';

/** Each holds a whole image. This thread needs about as long for the mipmaps, so more would only wait for it. */
const DECODERS = 2;

/** Stands in a packed model's materials for a texture, whose image is left behind. Equal textures have equal keys. */
export interface TextureRef extends Texture {
  key: string;
}

export interface LoadedTexture {
  key: string;
  address: number;
  texels: number;
}

export interface TextureTarget {
  memory: WebAssembly.Memory;
  limits: Limits;
  /** The keys of the textures that the memory holds already. */
  knownTextures: string[];
}

export class TextureLoader {
  readonly loaded: LoadedTexture[] = [];
  readonly #target: TextureTarget;
  readonly #host: Host;
  readonly #known: Set<string>;
  readonly #hashes = new WeakMap<Image, string>();
  readonly #wanted = new Map<Image, TextureRef[]>();

  constructor(target: TextureTarget, host: Host) {
    this.#target = target;
    this.#host = host;
    this.#known = new Set(target.knownTextures);
  }

  /** The material with references for textures. Those that are new wait for `loadWanted`. */
  refer(material: Material): Material {
    const { colorTexture, emissiveTexture } = material;
    return {
      ...material,
      colorTexture: colorTexture && this.#refer(colorTexture),
      emissiveTexture: emissiveTexture && this.#refer(emissiveTexture),
    };
  }

  /** Returns a warning for each image that cannot be decoded. */
  async loadWanted(onProgress: (fraction: number) => void): Promise<string[]> {
    const warnings: string[] = [];
    const total = this.#wanted.size;
    let done = 0;
    const decodeInTurn = async () => {
      for (const [image, textures] of this.#wanted) {
        this.#wanted.delete(image);
        await this.#load(image, textures).catch((error) => {
          if (!(error instanceof LinecastError) || error.code === 'limit_exceeded') throw error;
          warnings.push(`A texture is left out: ${error.message}`);
        });
        onProgress(++done / total);
      }
    };
    await Promise.all(Array.from({ length: DECODERS }, decodeInTurn));
    return warnings.sort();
  }

  #refer({ image, wrapU, wrapV, nearest = false }: Texture): TextureRef {
    const hash = this.#hashes.get(image) ?? hashOf(image);
    this.#hashes.set(image, hash);
    const key = [hash, wrapU, wrapV, nearest].join();
    const texture = { image: { name: image.name, bytes: NO_BYTES }, wrapU, wrapV, nearest, key };
    if (!this.#known.has(key)) this.#wanted.set(image, [...(this.#wanted.get(image) ?? []), texture]);
    this.#known.add(key);
    return texture;
  }

  async #load(image: Image, textures: TextureRef[]): Promise<void> {
    const { memory, limits } = this.#target;
    // The last image is garbage by now, and young: finding it takes under a millisecond.
    collectGarbage('minor');
    const pixels =
      'pixels' in image ? image.pixels : await (await import('../../import/image.js')).decodeTexels(image, limits);
    for (const texture of textures) {
      const address = await this.#host.allocate(textureBytes(pixels.width, pixels.height));
      writeTexture(memory, address, pixels, texture);
      this.loaded.push({ key: texture.key, address, texels: pixels.width * pixels.height });
    }
  }
}

const NO_BYTES = new Uint8Array();

function hashOf(image: Image): string {
  return 'pixels' in image ? `${image.pixels.width} ${sha256(image.pixels.rgba)}` : sha256(image.bytes);
}
