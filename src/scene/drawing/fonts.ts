// Fonts: the bundled Inter, and TTF, OTF, WOFF and WOFF2 files.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { brotliDecompressSync, inflateSync } from 'node:zlib';
import type * as Fontkit from 'fontkit';
import { LinecastError } from '../../../protocol/errors.js';
import { DEFAULT_LIMITS } from '../../../protocol/limits.js';
import { builtFile } from '../../wasm/kernel.js';

export type Face = Fontkit.Font;

export interface Font {
  name: string;
  /** The face whose metrics count, and whose "missing" glyph stands in for characters that no face has. */
  main: Face;
  faceFor(codePoint: number): Face | undefined;
}

export interface FontStyle {
  /** From 100 to 900; 400, if left out. */
  weight?: number;
  italic?: boolean;
}

/** Inter comes as one file for each of these. They are tried in this order. */
const INTER_SUBSETS = ['latin', 'latin-ext', 'greek', 'cyrillic', 'vietnamese', 'greek-ext', 'cyrillic-ext'];

const require = createRequire(import.meta.url);

/** By file name, so bounded by the files that exist. */
const interFaces = new Map<string, Face>();

/** fontkit takes a tenth of a second to load, so scenes without text never load it. */
function parse(bytes: Uint8Array): Face {
  const parsed = (require('fontkit') as typeof Fontkit).create(bytes);
  return 'fonts' in parsed ? parsed.fonts[0] : parsed;
}

function interFace(subset: string, { weight = 400, italic }: FontStyle): Face {
  const nearestWeight = Math.min(900, Math.max(100, Math.round(weight / 100) * 100)) || 400;
  const file = `fonts/inter-${subset}-${nearestWeight}-${italic ? 'italic' : 'normal'}.woff`;
  const face = interFaces.get(file) ?? parse(readFileSync(builtFile(file)));
  interFaces.set(file, face);
  return face;
}

export function bundledFont(style: FontStyle = {}): Font {
  return {
    name: 'Inter',
    main: interFace('latin', style),
    faceFor(codePoint) {
      const subset = INTER_SUBSETS.find((name) => interFace(name, style).hasGlyphForCodePoint(codePoint));
      return subset === undefined ? undefined : interFace(subset, style);
    },
  };
}

/** What fontkit has read of a web font's header, and leaves out of its typings. */
interface WebFontHeader {
  type: string;
  stream: { pos: number };
  directory: {
    totalCompressedSize: number;
    tables: Record<string, { offset: number; length: number; compLength: number }>;
  };
}

/** fontkit unpacks without a bound, so this tries it first with one. */
function checkUnpackedSize(bytes: Uint8Array, { type, stream, directory }: WebFontHeader, maxBytes: number): void {
  if (type === 'WOFF2') {
    const packed = bytes.subarray(stream.pos, stream.pos + directory.totalCompressedSize);
    brotliDecompressSync(packed, { maxOutputLength: maxBytes });
  } else if (type === 'WOFF') {
    let room = maxBytes;
    for (const { offset, length, compLength } of Object.values(directory.tables)) {
      if (compLength >= length) continue;
      room -= inflateSync(bytes.subarray(offset, offset + compLength), { maxOutputLength: Math.max(1, room) }).length;
    }
  }
}

/** Reads a font file. Characters that it lacks come from the bundled font. */
export function readFont(bytes: Uint8Array, name: string, { maxUnpackedBytes } = DEFAULT_LIMITS): Font {
  try {
    const main = parse(bytes);
    checkUnpackedSize(bytes, main as unknown as WebFontHeader, maxUnpackedBytes);
    if (!(main.unitsPerEm > 0)) throw new Error('It has no size');
    const faceFor = (point: number) => (main.hasGlyphForCodePoint(point) ? main : bundledFont().faceFor(point));
    return { name, main, faceFor };
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') {
      const message = `${name} unpacks to more than the limit of ${maxUnpackedBytes} bytes (maxUnpackedBytes)`;
      throw new LinecastError('limit_exceeded', message);
    }
    throw unreadableFont(name, cause);
  }
}

export function unreadableFont(name: string, cause: unknown): LinecastError {
  return new LinecastError('bad_file', `${name} is damaged, or is not a TTF, OTF, WOFF or WOFF2 font`, { cause });
}
