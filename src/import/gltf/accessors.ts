// Accessors as typed arrays: strided, sparse and quantised ones are unpacked; tight floats are used where they lie.
import { viewOf } from '../files/text.js';
import type { Asset } from './asset.js';
import type { Accessor } from './schema.js';

const WIDTHS = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT2: 4, MAT3: 9, MAT4: 16 };

/** By component type: its array, the value that stands for 1 when normalised, and a reader for any alignment. */
const COMPONENTS = {
  5120: { Array: Int8Array, one: 127, get: (view: DataView, at: number) => view.getInt8(at) },
  5121: { Array: Uint8Array, one: 255, get: (view: DataView, at: number) => view.getUint8(at) },
  5122: { Array: Int16Array, one: 32_767, get: (view: DataView, at: number) => view.getInt16(at, true) },
  5123: { Array: Uint16Array, one: 65_535, get: (view: DataView, at: number) => view.getUint16(at, true) },
  5125: { Array: Uint32Array, one: 2 ** 32 - 1, get: (view: DataView, at: number) => view.getUint32(at, true) },
  5126: { Array: Float32Array, one: 1, get: (view: DataView, at: number) => view.getFloat32(at, true) },
};

type Components = InstanceType<(typeof COMPONENTS)[keyof typeof COMPONENTS]['Array']>;
type Layout = Pick<Accessor, 'bufferView' | 'byteOffset' | 'componentType' | 'count'>;

/** The result may be a view of the file: never write to it. */
function readComponents(asset: Asset, label: string, layout: Layout, width: number): Components {
  const { Array: Type, get } = COMPONENTS[layout.componentType];
  const { bufferView, byteOffset, count } = layout;
  if (bufferView === undefined || count === 0) return new Type(count * width);
  const bytes = asset.bufferView(bufferView);
  const elementBytes = width * Type.BYTES_PER_ELEMENT;
  const stride = asset.get('bufferViews', bufferView).byteStride || elementBytes;
  if (stride < elementBytes || byteOffset + stride * (count - 1) + elementBytes > bytes.length) {
    throw asset.source.error(`${label} does not fit in bufferViews[${bufferView}]`);
  }
  const start = bytes.byteOffset + byteOffset;
  if (stride === elementBytes && start % Type.BYTES_PER_ELEMENT === 0) {
    return new Type(bytes.buffer as ArrayBuffer, start, count * width);
  }
  const view = viewOf(bytes);
  const values = new Type(count * width);
  for (let element = 0, out = 0; element < count; element++) {
    let at = byteOffset + element * stride;
    for (let part = 0; part < width; part++, at += Type.BYTES_PER_ELEMENT) values[out++] = get(view, at);
  }
  return values;
}

function readAccessor(asset: Asset, index: number): Components {
  const accessor = asset.get('accessors', index);
  const { sparse, count } = accessor;
  const [label, width] = [`accessors[${index}]`, WIDTHS[accessor.type]];
  asset.spend(4 * width * (count + (sparse?.count ?? 0)));
  const dense = readComponents(asset, label, accessor, width);
  if (!sparse) return dense;
  const places = readComponents(asset, label, { ...sparse.indices, count: sparse.count }, 1);
  const changes = readComponents(asset, label, { ...accessor, ...sparse.values, count: sparse.count }, width);
  const values = dense.slice();
  for (let change = 0; change < places.length; change++) {
    if (!(places[change] >= 0 && places[change] < count))
      throw asset.source.error(`${label} has a sparse index too high`);
    values.set(changes.subarray(change * width, (change + 1) * width), places[change] * width);
  }
  return values;
}

/** An accessor's numbers, and how many make an element. */
export interface Floats {
  values: Float32Array;
  width: number;
}

/** `decoded` stands in for the accessor's own data, as Draco's output does. The result may be a view of the file. */
export function readFloats(asset: Asset, index: number, decoded?: Float32Array): Floats {
  const { normalized, componentType, type } = asset.get('accessors', index);
  const stored = decoded ?? readAccessor(asset, index);
  const values = stored instanceof Float32Array ? stored : new Float32Array(stored);
  const { one } = COMPONENTS[componentType];
  if (normalized && one !== 1) for (let at = 0; at < values.length; at++) values[at] = Math.max(-1, values[at] / one);
  return { values, width: WIDTHS[type] };
}

/** Like `readFloats`, for an accessor that has to hold at least `count` elements of this width. */
export function readExactly(asset: Asset, index: number, width: number, count: number): Float32Array {
  const floats = readFloats(asset, index);
  if (floats.width === width && floats.values.length >= width * count) return floats.values;
  throw asset.source.error(`accessors[${index}] should hold ${count} elements of ${width} numbers`);
}

export function readIndices(asset: Asset, index: number): Uint32Array {
  const stored = readAccessor(asset, index);
  return stored instanceof Uint32Array ? stored : new Uint32Array(stored);
}
