// A glTF file's references and bytes. Every index is checked, and everything decoded is charged to one budget.
import { checkLimit } from '../../../protocol/limits.js';
import { quote, type Source } from '../source.js';
import type { Container } from './container.js';
import type { Gltf, Meshopt } from './schema.js';

type Lists = { [Key in keyof Gltf as Gltf[Key] extends unknown[] ? Key : never]: Gltf[Key] };
type MeshoptDecoder = typeof import('meshoptimizer/decoder').MeshoptDecoder;

/** Meshopt's densest stream: two bits for sixteen bytes of zeros, less some headroom for its later versions. */
const MAX_MESHOPT_RATIO = 2048;

/** Makes `compute` run once for each key. */
export function memoize<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Value;
  };
}

export class Asset {
  readonly source: Source;
  readonly gltf: Gltf;
  readonly #binary?: Uint8Array;
  readonly #meshopt?: MeshoptDecoder;
  #spentBytes = 0;

  private constructor(source: Source, { gltf, binary }: Container, meshopt?: MeshoptDecoder) {
    this.source = source;
    this.gltf = gltf;
    this.#binary = binary;
    this.#meshopt = meshopt;
  }

  static async open(source: Source, container: Container): Promise<Asset> {
    const isCompressed = container.gltf.bufferViews.some(({ extensions = {} }) => Object.keys(extensions).length > 0);
    const meshopt = isCompressed ? (await import('meshoptimizer/decoder')).MeshoptDecoder : undefined;
    await meshopt?.ready;
    return new Asset(source, container, meshopt);
  }

  get<Key extends keyof Lists>(list: Key, index: number): Lists[Key][number] {
    const item = this.gltf[list][index];
    if (item === undefined) throw this.source.error(`it refers to ${list}[${index}], which does not exist`);
    return item as Lists[Key][number];
  }

  /** Call this before allocating, or working through, bytes that the file's own size does not bound. */
  spend(bytes: number): void {
    this.#spentBytes += bytes;
    checkLimit(this.source.limits, 'maxUnpackedBytes', this.#spentBytes, `Decoded bytes of ${this.source.file.name}`);
  }

  /** The bytes in a `data:` URI, or nothing for any other URI. */
  static inlineBytes(uri: string): Uint8Array | undefined {
    return /^data:/i.test(uri) ? Buffer.from(uri.slice(uri.indexOf(',') + 1), 'base64') : undefined;
  }

  readonly #buffer = memoize((index: number): Uint8Array => {
    const { uri } = this.get('buffers', index);
    const bytes = uri === undefined ? this.#binary : (Asset.inlineBytes(uri) ?? this.source.find(uri)?.bytes);
    if (bytes) return bytes;
    if (uri === undefined) throw this.source.error(`buffers[${index}] has no data`);
    throw this.source.error(`its buffer ${quote(uri)} is missing; it has to come with the model`);
  });

  #range({ buffer, byteOffset, byteLength }: Pick<Meshopt, 'buffer' | 'byteOffset' | 'byteLength'>): Uint8Array {
    const bytes = this.#buffer(buffer);
    if (byteOffset + byteLength <= bytes.length) return bytes.subarray(byteOffset, byteOffset + byteLength);
    throw this.source.error(
      `buffers[${buffer}] is cut short: ${byteOffset + byteLength} bytes are needed of ${bytes.length}`,
    );
  }

  readonly bufferView = memoize((index: number): Uint8Array => {
    const view = this.get('bufferViews', index);
    const packing = view.extensions?.EXT_meshopt_compression ?? view.extensions?.KHR_meshopt_compression;
    if (!packing) return this.#range(view);
    const { count, byteStride, mode, filter } = packing;
    const packed = this.#range(packing);
    this.spend(count * byteStride);
    try {
      if (count * byteStride > packed.length * MAX_MESHOPT_RATIO) throw new RangeError('The count is too high');
      const bytes = new Uint8Array(count * byteStride);
      this.#meshopt?.decodeGltfBuffer(bytes, count, byteStride, packed, mode, filter);
      return bytes;
    } catch (cause) {
      throw this.source.error(`the meshopt data of bufferViews[${index}] is damaged (${(cause as Error).message})`);
    }
  });
}
