// Undoes gzip and zip within one budget of bytes, and drops what macOS and Windows leave in folders.
import { posix } from 'node:path';
import { crc32, gunzipSync, inflateRawSync } from 'node:zlib';
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit, type Limits } from '../../../protocol/limits.js';
import type { InputFile } from '../source.js';
import { startsWith, viewOf } from './text.js';
import { listZip, type ZipEntry } from './zip.js';

/** Archives within archives. A zip can hold itself, so there must be an end. */
const MAX_DEPTH = 4;
/** Deflate never expands by more than this. */
const MAX_DEFLATE_RATIO = 1032;
/** Text and meshes expand by well under this. */
const MAX_UNSTATED_RATIO = 50;
const LITTER = /(^|\/)(__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)/i;

export function isLitter(path: string): boolean {
  return LITTER.test(path);
}

export function isZip(bytes: Uint8Array): boolean {
  return startsWith(bytes, 'PK\x03\x04') || startsWith(bytes, 'PK\x05\x06');
}

function isGzip(bytes: Uint8Array): boolean {
  return startsWith(bytes, [0x1f, 0x8b, 8]);
}

/** The files with every archive replaced by its contents, in order, under tidy names with forward slashes. */
export function unpackFiles(files: InputFile[], limits: Limits): InputFile[] {
  const unpacker = new Unpacker(limits);
  for (const file of files) unpacker.add(file, 0);
  return unpacker.files;
}

class Unpacker {
  readonly files: InputFile[] = [];
  readonly #limits: Limits;
  #spentBytes = 0;
  #seen = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  add({ name: givenName, bytes }: InputFile, depth: number): void {
    const name = posix.normalize(givenName.replaceAll('\\', '/'));
    if (isLitter(name)) return;
    if (depth > MAX_DEPTH) throw new LinecastError('bad_file', `${name}: archives are nested over ${MAX_DEPTH} deep`);
    if (isGzip(bytes)) {
      const statedBytes = bytes.length < 8 ? 0 : viewOf(bytes).getUint32(bytes.length - 4, true);
      const inner = name.replace(/\.gz(ip)?$/i, '').replace(/\.svgz$/i, '.svg');
      this.add({ name: inner, bytes: this.#inflate(gunzipSync, name, bytes, statedBytes) }, depth + 1);
    } else if (isZip(bytes)) {
      this.#addZip({ name, bytes }, depth);
    } else {
      this.#count();
      if (depth === 0) this.#spend(name, bytes.length);
      // A plain view, never a Buffer: the parsers' loops then see one kind of array.
      this.files.push({ name, bytes: new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length) });
    }
  }

  #addZip(zip: InputFile, depth: number): void {
    if (depth > 0) this.#count();
    const entries = listZip(zip, this.#limits).filter((entry) => !isLitter(entry.name));
    const stated = entries.reduce((sum, entry) => sum + entry.statedBytes, 0);
    checkLimit(this.#limits, 'maxUnpackedBytes', stated, `Unpacked bytes of ${zip.name}`);
    for (const entry of entries) {
      const name = posix.join(posix.dirname(zip.name), entry.name);
      this.add({ name, bytes: this.#extract(entry, `${entry.name} in ${zip.name}`) }, depth + 1);
    }
  }

  #extract({ encrypted, method, packed, statedBytes, crc }: ZipEntry, label: string): Uint8Array {
    if (encrypted) throw new LinecastError('unsupported_format', `${label} is encrypted; zip it with no password`);
    if (method !== 0 && method !== 8) {
      throw new LinecastError('unsupported_format', `${label} uses zip method ${method}; zip it with deflate`);
    }
    // Entries may overlap, so the packed bytes count too where they are the more.
    this.#spend(label, method === 0 ? packed.length : Math.max(0, packed.length - statedBytes));
    const bytes = method === 0 ? packed : this.#inflate(inflateRawSync, label, packed, statedBytes);
    if (bytes.length !== statedBytes || crc32(bytes) !== crc) {
      throw new LinecastError('bad_file', `${label} is damaged: its size or checksum is wrong`);
    }
    return bytes;
  }

  #count(): void {
    checkLimit(this.#limits, 'maxFiles', ++this.#seen, 'Files in the model');
  }

  #spend(name: string, bytes: number): void {
    this.#spentBytes += bytes;
    checkLimit(this.#limits, 'maxUnpackedBytes', this.#spentBytes, `Unpacked bytes up to ${name}`);
  }

  /**
   * Output stops at the stated size, so a bomb that understates it costs little. A gzip file of several members
   * states only the size of the last, so it may also expand as far as real data does.
   */
  #inflate(inflate: typeof gunzipSync, name: string, packed: Uint8Array, statedBytes: number): Uint8Array {
    const room = this.#limits.maxUnpackedBytes - this.#spentBytes;
    const plausibleBytes = Math.min(statedBytes, packed.length * MAX_DEFLATE_RATIO);
    // The stated size of a file that is cut short is noise, and most likely beyond what deflate can reach.
    if (plausibleBytes === statedBytes && statedBytes > room) this.#spend(name, statedBytes);
    const most = Math.min(room, Math.max(plausibleBytes, packed.length * MAX_UNSTATED_RATIO));
    let bytes: Uint8Array;
    try {
      // With one chunk of the right size, nothing is copied.
      const chunkSize = Math.max(4096, Math.min(plausibleBytes, most) + 1);
      bytes = inflate(packed, { chunkSize, maxOutputLength: Math.max(1, most) });
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== 'ERR_BUFFER_TOO_LARGE') {
        throw new LinecastError('bad_file', `${name}: the compressed data is cut short or damaged (${message})`);
      }
      if (most === room) this.#spend(name, room + 1);
      throw new LinecastError('bad_file', `${name} unpacks to far more than the ${statedBytes} bytes that it states`);
    }
    this.#spend(name, bytes.length);
    return bytes;
  }
}
