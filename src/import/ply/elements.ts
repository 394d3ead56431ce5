// The data of a PLY file, in any of its encodings: each property that is wanted goes into a typed array.
import { viewOf } from '../files/text.js';
import { Doubles, Integers } from '../mesh/growable.js';
import type { Scanner } from '../mesh/scanner.js';
import { quote, type Source } from '../source.js';
import { type Element, type Header, type ScalarType, TYPE_BYTES } from './header.js';

/** Where a scalar property goes: `array[record * stride + offset]`. */
export interface Column {
  array: Float64Array;
  stride: number;
  offset: number;
}

/** Where a list property goes: the lengths, and the items one list after another. */
export class List<Items extends Integers | Doubles = Integers | Doubles> {
  readonly lengths: Integers;
  readonly items: Items;

  constructor(count: number, items: Items) {
    this.lengths = new Integers(count);
    this.items = items;
  }
}

export const indexList = (count: number) => new List(count, new Integers(3 * count));
export const numberList = (count: number) => new List(count, new Doubles());

export interface Values {
  /** The fewest bytes that a value takes. */
  minBytes(type: ScalarType): number;
  bytesLeft(): number;
  next(type: ScalarType): number;
  endRecord(): void;
}

class AsciiValues implements Values {
  readonly #scanner: Scanner;

  constructor(scanner: Scanner) {
    this.#scanner = scanner;
  }

  minBytes = () => 2;
  bytesLeft = () => this.#scanner.bytes.length - this.#scanner.at + 1;

  next(): number {
    this.#scanner.skipSpace();
    return this.#scanner.number();
  }

  /** A line that holds more than the header declares would otherwise shift every later value. */
  endRecord(): void {
    if (this.#scanner.hasMore()) throw this.#scanner.error('there are more values than the header has properties');
    this.#scanner.skipLine();
  }
}

class BinaryValues implements Values {
  readonly #source: Source;
  readonly #view: DataView;
  readonly #littleEndian: boolean;
  #at: number;
  #records = 0;

  constructor(source: Source, { scanner, encoding }: Header) {
    this.#source = source;
    this.#view = viewOf(scanner.bytes);
    this.#at = scanner.at;
    this.#littleEndian = encoding === 'binary_little_endian';
  }

  minBytes = (type: ScalarType) => TYPE_BYTES[type];
  bytesLeft = () => this.#view.byteLength - this.#at;

  /** Moves past a value, and returns where it starts. */
  #advance(bytes: number): number {
    this.#at += bytes;
    if (this.#at > this.#view.byteLength) throw this.#source.error('the file is cut short');
    return this.#at - bytes;
  }

  next(type: ScalarType): number {
    const view = this.#view;
    const little = this.#littleEndian;
    if (type === 'f32') return view.getFloat32(this.#advance(4), little);
    if (type === 'i32') return view.getInt32(this.#advance(4), little);
    if (type === 'u8') return view.getUint8(this.#advance(1));
    if (type === 'u32') return view.getUint32(this.#advance(4), little);
    if (type === 'f64') return view.getFloat64(this.#advance(8), little);
    if (type === 'u16') return view.getUint16(this.#advance(2), little);
    if (type === 'i16') return view.getInt16(this.#advance(2), little);
    if (type === 'i8') return view.getInt8(this.#advance(1));
    const at = this.#advance(8);
    return Number(type === 'i64' ? view.getBigInt64(at, little) : view.getBigUint64(at, little));
  }

  endRecord(): void {
    if (++this.#records % 65_536 === 0) this.#source.progress(this.#at / this.#view.byteLength);
  }
}

export class ElementReader {
  readonly #source: Source;
  readonly #values: Values;

  constructor(source: Source, header: Header) {
    this.#source = source;
    this.#values = header.encoding === 'ascii' ? new AsciiValues(header.scanner) : new BinaryValues(source, header);
  }

  /** Refuses a count that the rest of the file cannot hold. Call it before making room for the element. */
  checkCount({ name, count, properties }: Element): void {
    const values = this.#values;
    const recordBytes = properties.reduce((sum, { type, lengthType }) => sum + values.minBytes(lengthType ?? type), 0);
    if (count * recordBytes <= values.bytesLeft()) return;
    throw this.#source.error(`the header counts ${count} of ${quote(name)}, but the file is too short to hold them`);
  }

  /** Reads the next element. `targets` has an entry for each property, undefined for those to skip. */
  read({ count, properties }: Element, targets: (Column | List | undefined)[]): void {
    const values = this.#values;
    const columns = targets.map((target) => (target instanceof List ? undefined : target));
    const lists = targets.map((target) => (target instanceof List ? target : undefined));
    for (let record = 0; record < count && properties.length > 0; record++) {
      for (let index = 0; index < properties.length; index++) {
        const { type, lengthType } = properties[index];
        const value = values.next(lengthType ?? type);
        const column = columns[index];
        if (lengthType) this.#readList(value, type, lists[index]);
        else if (column) column.array[record * column.stride + column.offset] = value;
      }
      values.endRecord();
    }
  }

  #readList(length: number, type: ScalarType, list: List | undefined): void {
    if (length >>> 0 !== length) throw this.#source.error(`a list has the length ${length}`);
    list?.lengths.push(length);
    for (let item = 0; item < length; item++) {
      const value = this.#values.next(type);
      list?.items.push(value);
    }
  }
}
