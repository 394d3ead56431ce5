// The header of a PLY file (Greg Turk, "The PLY Polygon File Format"): its encoding and the layout of its elements.
import { bufferOf, narrowText } from '../files/text.js';
import { Scanner } from '../mesh/scanner.js';
import { quote, type Source } from '../source.js';

export const TYPE_BYTES = { i8: 1, u8: 1, i16: 2, u16: 2, i32: 4, u32: 4, i64: 8, u64: 8, f32: 4, f64: 8 };
export type ScalarType = keyof typeof TYPE_BYTES;

const TYPE_NAMES: Record<ScalarType, string[]> = {
  i8: ['char', 'int8'],
  u8: ['uchar', 'uint8', 'byte'],
  i16: ['short', 'int16'],
  u16: ['ushort', 'uint16'],
  i32: ['int', 'int32'],
  u32: ['uint', 'uint32'],
  i64: ['int64'],
  u64: ['uint64'],
  f32: ['float', 'float32'],
  f64: ['double', 'float64'],
};
const ENCODINGS = ['ascii', 'binary_little_endian', 'binary_big_endian'] as const;
const MAX_HEADER_BYTES = 1 << 20;

export interface Property {
  name: string;
  type: ScalarType;
  /** Set for a list: the type of its length. */
  lengthType?: ScalarType;
}

export interface Element {
  name: string;
  count: number;
  properties: Property[];
}

export interface Header {
  encoding: (typeof ENCODINGS)[number];
  elements: Element[];
  /** Pictures named in `comment TextureFile` lines, as MeshLab and photogrammetry programs write them. */
  textures: string[];
  /** Stands at the first byte of the data. */
  scanner: Scanner;
}

export function readHeader(source: Source): Header {
  const scanner = new Scanner(source, narrowText(source.file.bytes));
  const header: Header = { encoding: 'ascii', elements: [], textures: [], scanner };
  if (!scanner.skipSpace() || !scanner.take('ply'))
    throw source.error('a PLY file starts with "ply", and this does not');
  const endsLinesWithCrLf = /^[ \t]*\r\n/.test(bufferOf(scanner.bytes).toString('latin1', scanner.at, scanner.at + 16));
  while (scanner.skipSpace() && scanner.at < MAX_HEADER_BYTES) {
    const keyword = scanner.word().toLowerCase();
    if (keyword !== 'end_header') {
      readLine(keyword, scanner, header);
      continue;
    }
    // Exactly one line ending: binary data may start with the bytes of another.
    scanner.skipLine();
    const isCr = scanner.takeByte(0x0d);
    if (!isCr || endsLinesWithCrLf) scanner.takeByte(0x0a);
    return header;
  }
  throw source.error('the PLY header has no end_header line');
}

function readLine(keyword: string, scanner: Scanner, header: Header): void {
  const word = () => scanner.word().toLowerCase();
  if (keyword === 'format') {
    const name = word();
    const encoding = ENCODINGS.find((known) => known === name);
    if (!encoding) throw scanner.error(`the format is ${quote(name)}, and not one of ${ENCODINGS.join(', ')}`);
    header.encoding = encoding;
  } else if (keyword === 'element') {
    const [name, count] = [word(), scanner.number()];
    if (!Number.isInteger(count) || count < 0) throw scanner.error(`${count} is not a count of elements`);
    header.elements.push({ name, count, properties: [] });
  } else if (keyword === 'property') {
    const first = word();
    const lengthType = first === 'list' ? typeNamed(word(), scanner) : undefined;
    const type = typeNamed(lengthType ? word() : first, scanner);
    const element = header.elements.at(-1);
    if (!element) throw scanner.error('a property comes before any element');
    element.properties.push({ name: word(), type, lengthType });
  } else if (keyword === 'comment' && word() === 'texturefile') {
    header.textures.push(scanner.restOfLine());
  }
  scanner.skipLine();
}

function typeNamed(name: string, scanner: Scanner): ScalarType {
  const type = (Object.keys(TYPE_NAMES) as ScalarType[]).find((key) => TYPE_NAMES[key].includes(name));
  if (!type) throw scanner.error(`${quote(name)} is not a PLY type`);
  return type;
}
