// Writes small DICOM files for tests. Every one carries a made-up patient, whose details must never come out again.
import { deflateRawSync } from 'node:zlib';

export const IDENTIFIERS = ['Zyxwv^Testcase', 'ID-90210-XQ', '19121212', 'Qqq Infirmary', '1.2.826.0.1.77'];
const [NAME, ID, BIRTH, PLACE, UID] = IDENTIFIERS;
const SYNTAXES = { implicit: '', explicit: '.1', bigEndian: '.2', deflated: '.1.99' };

/** Tag, value representation, and a value or a list of items. */
type Element = [number, string, string | number | Buffer | Element[][]];

export interface Style {
  syntax?: keyof typeof SYNTAXES;
  header?: 'preamble' | 'meta' | 'none';
  undefinedLengths?: boolean;
}

function encode(elements: Element[], style: Style): Buffer {
  const { syntax = 'implicit', undefinedLengths } = style;
  const integer = (value: number, bytes: number) => {
    const buffer = Buffer.alloc(bytes);
    buffer[syntax === 'bigEndian' ? 'writeUIntBE' : 'writeUIntLE'](value, 0, bytes);
    return buffer;
  };
  const tagOf = (tag: number) => Buffer.concat([integer(tag >>> 16, 2), integer(tag & 0xffff, 2)]);
  const nested = (body: Buffer, end: number) =>
    undefinedLengths ? [integer(0xffffffff, 4), body, tagOf(end), integer(0, 4)] : [integer(body.length, 4), body];
  const pieces = elements.flatMap(([tag, vr, value]) => {
    const isLong = syntax === 'implicit' || ['SQ', 'OW', 'OB', 'UN'].includes(vr);
    const head = [tagOf(tag), Buffer.from(syntax === 'implicit' ? '' : isLong ? `${vr}\0\0` : vr)];
    if (Array.isArray(value)) {
      const items = value.flatMap((item) => [tagOf(0xfffee000), ...nested(encode(item, style), 0xfffee00d)]);
      return [...head, ...nested(Buffer.concat(items), 0xfffee0dd)];
    }
    const raw = typeof value === 'number' ? integer(value, 2) : Buffer.from(value);
    const body = raw.length % 2 ? Buffer.concat([raw, Buffer.from(vr === 'UI' ? '\0' : ' ')]) : raw;
    return [...head, integer(body.length, isLong ? 4 : 2), body];
  });
  return Buffer.concat(pieces);
}

export function dicomFile(modality: string, own: Element[], style: Style = {}): Buffer {
  const { syntax = 'implicit', header = 'preamble' } = style;
  const elements: Element[] = [
    [0x00080018, 'UI', `${UID}.9`],
    [0x00080060, 'CS', modality],
    [0x00080080, 'LO', PLACE],
    [0x00091010, 'SQ', [[[0x00091011, 'SQ', [[[0x00091012, 'LO', NAME]]]]]]],
    [0x00100010, 'PN', NAME],
    [0x00100020, 'LO', ID],
    [0x00100030, 'DA', BIRTH],
    ...own,
  ];
  const body = encode(
    elements.sort((a, b) => a[0] - b[0]),
    style,
  );
  if (header === 'none') return body;
  const meta = encode([[0x00020010, 'UI', `1.2.840.10008.1.2${SYNTAXES[syntax]}`]], { syntax: 'explicit' });
  const preamble = header === 'preamble' ? `${'\0'.repeat(128)}DICM` : '';
  return Buffer.concat([Buffer.from(preamble), meta, syntax === 'deflated' ? deflateRawSync(body) : body]);
}

export interface RoiSpec {
  name: string | Buffer;
  color?: number[];
  /** Each as x, y, z, x, …, or as the text itself. */
  contours: (number[] | string)[];
  type?: string;
}

export function structureSet(rois: RoiSpec[], style: Style & { characterSet?: string } = {}): Buffer {
  const contourOf = (points: number[] | string, type = 'CLOSED_PLANAR'): Element[] => [
    [0x30060042, 'CS', type],
    [0x30060046, 'IS', '2000000000'],
    [
      0x30060050,
      'DS',
      typeof points === 'string' ? points : points.map((value) => Number(value.toFixed(4))).join('\\'),
    ],
  ];
  const definitions = rois.map(({ name }, index): Element[] => [
    [0x30060022, 'IS', `${index + 1}`],
    [0x30060024, 'UI', `${UID}.1`],
    [0x30060026, 'LO', name],
  ]);
  const drawn = rois.map(({ color = [], contours, type }, index): Element[] => [
    [0x3006002a, 'IS', color.join('\\')],
    [0x30060040, 'SQ', contours.map((points) => contourOf(points, type))],
    [0x30060084, 'IS', `${index + 1}`],
  ]);
  const own: Element[] = [
    [0x00080005, 'CS', style.characterSet ?? ''],
    [0x30060020, 'SQ', definitions],
    [0x30060039, 'SQ', drawn],
  ];
  return dicomFile('RTSTRUCT', own, style);
}

/** A slice of 40 columns and 30 rows, or `side` of each, 1 mm and 2 mm apart. A pixel holds `10·column + z` Hounsfield units. */
export function ctSlice(
  z: number,
  { frame = 1, y = 0, side = 0, rows = side || 30, style = {} as Style } = {},
): Buffer {
  const columns = side || 40;
  const pixels = Buffer.from(new Uint16Array(columns * (side || 30)).map((_, at) => 1024 + 10 * (at % 40) + z).buffer);
  const own: Element[] = [
    [0x0020000e, 'UI', `${UID}.2.${frame}`],
    [0x00200032, 'DS', `0\\${y}\\${z}`],
    [0x00200037, 'DS', '1\\0\\0\\0\\1\\0'],
    [0x00200052, 'UI', `${UID}.${frame}`],
    [0x00280010, 'US', rows],
    [0x00280011, 'US', columns],
    [0x00280030, 'DS', '2\\1'],
    [0x00280100, 'US', 16],
    [0x00281052, 'DS', '-1024'],
    [0x7fe00010, 'OW', style.syntax === 'bigEndian' ? pixels.swap16() : pixels],
  ];
  return dicomFile('CT', own, style);
}

export function square(x: number, y: number, side: number, z: number): number[] {
  return [x, y, z, x + side, y, z, x + side, y + side, z, x, y + side, z];
}

export function circle(x: number, y: number, radius: number, z: number): number[] {
  const angles = Array.from({ length: 96 }, (_, step) => (step * Math.PI) / 48);
  return angles.flatMap((angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle), z]);
}

/** Contours half a millimetre apart. */
export function ball(x: number, y: number, z: number, radius: number): number[][] {
  const heights = Array.from({ length: 4 * radius }, (_, step) => (step + 0.5) / 2 - radius);
  return heights.map((height) => circle(x, y, Math.sqrt(radius ** 2 - height ** 2), z + height));
}

/** A cube of 12 mm with a square hole of 4 mm, a ball of 4 mm radius that is 6 mm from it, and their CT. */
export function smallStudy(): Buffer[] {
  const heights = [4, 6, 8, 10, 12, 14];
  const cube = heights.flatMap((z) => [square(4.5, 21, 12, z), square(8.5, 25, 4, z)]);
  const rois = [
    { name: 'Cube', color: [255, 0, 0], contours: cube },
    { name: '<b>Ball</b>', color: [0, 255, 0], contours: ball(26.5, 27, 9, 4) },
  ];
  return [structureSet(rois), ...[0, 2, ...heights, 16, 18].map((z) => ctSlice(z))];
}
