// Lists a zip archive from its central directory (PKWARE's APPNOTE, sections 4.3 and 4.5.3).
// Inflating is left to the caller, who can then bound it by the real output and not by the stated size.
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit, type Limits } from '../../../protocol/limits.js';
import type { InputFile } from '../source.js';
import { bufferOf, decodeNarrow } from './text.js';

export interface ZipEntry {
  name: string;
  /** 0 for stored, 8 for deflated. */
  method: number;
  encrypted: boolean;
  crc: number;
  statedBytes: number;
  packed: Uint8Array;
}

const END = 'PK\x05\x06';
const END_64 = 'PK\x06\x06';
const ENTRY = 0x02014b50;
const ENTRY_BYTES = 46;
const LOCAL_HEADER_BYTES = 30;
const IN_ZIP64_FIELD = 0xffffffff;

export function listZip({ name, bytes }: InputFile, limits: Limits): ZipEntry[] {
  const zip = bufferOf(bytes);
  const entries: ZipEntry[] = [];
  try {
    for (let at = directoryStart(zip); zip.readUInt32LE(at) === ENTRY; ) {
      const nameEnd = at + ENTRY_BYTES + zip.readUInt16LE(at + 28);
      const extraEnd = nameEnd + zip.readUInt16LE(at + 30);
      const entry = readEntry(zip, at, zip.subarray(at + ENTRY_BYTES, nameEnd), zip.subarray(nameEnd, extraEnd));
      if (!/[/\\]$/.test(entry.name)) entries.push(entry);
      checkLimit(limits, 'maxFiles', entries.length, `Files in ${name}`);
      at = extraEnd + zip.readUInt16LE(at + 32);
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new LinecastError('bad_file', `${name}: the zip archive is cut short or damaged`);
  }
  return entries;
}

function directoryStart(zip: Buffer): number {
  const end = zip.lastIndexOf(END, undefined, 'latin1');
  if (end < 0) throw new RangeError('No end record');
  const start = zip.readUInt32LE(end + 16);
  if (start !== IN_ZIP64_FIELD) return start;
  return Number(zip.readBigUInt64LE(zip.lastIndexOf(END_64, end, 'latin1') + 48));
}

function readEntry(zip: Buffer, at: number, name: Buffer, extra: Buffer): ZipEntry {
  let field = 0;
  while (field + 4 <= extra.length && extra.readUInt16LE(field) !== 1) field += 4 + extra.readUInt16LE(field + 2);
  let nextWide = field + 4;
  const [statedBytes, packedBytes, header] = [24, 20, 42].map((offset) => {
    const value = zip.readUInt32LE(at + offset);
    if (value !== IN_ZIP64_FIELD) return value;
    nextWide += 8;
    return Number(extra.readBigUInt64LE(nextWide - 8));
  });
  const start = header + LOCAL_HEADER_BYTES + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
  return {
    name: decodeNarrow(name),
    method: zip.readUInt16LE(at + 10),
    encrypted: (zip.readUInt16LE(at + 8) & 1) !== 0,
    crc: zip.readUInt32LE(at + 16),
    statedBytes,
    packed: zip.subarray(start, start + packedBytes),
  };
}
