// Tells a file's format by its content and, failing that, by its extension; and picks the main file of several.
import { posix } from 'node:path';
import { LinecastError } from '../../../protocol/errors.js';
import type { InputFile } from '../source.js';
import { bufferOf, narrowText, startsWith, viewOf } from './text.js';

/** The likeliest main file first. */
const FORMATS = ['scene', 'gltf', 'obj', 'ply', 'stl', 'geojson', 'svg', 'dicom', 'image'] as const;
export type Format = (typeof FORMATS)[number];

const BY_EXTENSION = new Map<string, Format>([
  ['.gltf', 'gltf'],
  ['.glb', 'gltf'],
  ['.obj', 'obj'],
  ['.ply', 'ply'],
  ['.stl', 'stl'],
  ['.geojson', 'geojson'],
  ['.svg', 'svg'],
  ['.dcm', 'dicom'],
]);
const SUPPORTED = 'glTF, GLB, OBJ, STL, PLY, SVG, GeoJSON, DICOM RTSTRUCT, PNG, JPEG, WebP, GIF or a scene document';
/** Enough to get past a long opening comment. */
const SNIFF_BYTES = 64 * 1024;

/** The keys at the top level of a JSON object, as far as the text goes. */
function topLevelKeys(json: string): Set<string> {
  const keys = new Set<string>();
  let depth = 0;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '{' || character === '[') depth++;
    else if (character === '}' || character === ']') depth--;
    else if (character === '"') {
      const start = at + 1;
      for (at++; at < json.length && json[at] !== '"'; at++) if (json[at] === '\\') at++;
      if (depth === 1 && at - start < 16 && /^\s*:/.test(json.slice(at + 1, at + 16))) keys.add(json.slice(start, at));
    }
  }
  return keys;
}

function jsonFormat(json: string): Format | undefined {
  const keys = topLevelKeys(json);
  const hasAny = (...names: string[]) => names.some((name) => keys.has(name));
  if (hasAny('asset', 'accessors', 'bufferViews', 'meshes')) return 'gltf';
  if (hasAny('features', 'geometry', 'geometries', 'coordinates')) return 'geojson';
  if (hasAny('objects') && !hasAny('arcs', 'type')) return 'scene';
  return hasAny('format') && !hasAny('type') ? 'scene' : undefined;
}

function binaryFormat(bytes: Uint8Array): Format | undefined {
  if (startsWith(bytes, 'glTF')) return 'gltf';
  if (startsWith(bytes, 'DICM', 128)) return 'dicom';
  if (['\x89PNG', '\xff\xd8\xff', 'GIF87a', 'GIF89a'].some((magic) => startsWith(bytes, magic))) return 'image';
  if (startsWith(bytes, 'RIFF') && startsWith(bytes, 'WEBP', 8)) return 'image';
  return bytes.length >= 84 && bytes.length === 84 + 50 * viewOf(bytes).getUint32(80, true) ? 'stl' : undefined;
}

const latin1Of = (bytes: Uint8Array) => bufferOf(narrowText(bytes)).toString('latin1').trimStart();

function textFormat(bytes: Uint8Array): Format | undefined {
  const head = latin1Of(bytes.subarray(0, SNIFF_BYTES));
  if (/^ply\s/i.test(head)) return 'ply';
  if (/^solid\b/i.test(head)) return 'stl';
  if (head[0] === '{' || head[0] === '\x1e')
    return jsonFormat(head) ?? jsonFormat(latin1Of(bytes.subarray(0, 2 ** 28)));
  if (head[0] === '<') return /<(\w+:)?svg[\s>]/.test(head) && !/<html[\s>]/i.test(head) ? 'svg' : undefined;
  return /^[ \t]*(v[ \t]+[-+.\d]\S*[ \t]+[-+.\d]|mtllib[ \t])/m.test(head) ? 'obj' : undefined;
}

/** A DICOM data set with no preamble opens with a low element of group 2 or 8. */
function isBareDicom(bytes: Uint8Array): boolean {
  return (bytes[0] === 2 || bytes[0] === 8) && bytes[1] === 0 && bytes[2] <= 0x20 && bytes[3] === 0;
}

export function detectFormat({ name, bytes }: InputFile): Format | undefined {
  const extension = posix.extname(name).toLowerCase();
  // A glTF buffer is raw numbers, which can look like anything.
  if (extension === '.bin' && isBareDicom(bytes)) return undefined;
  const format = binaryFormat(bytes) ?? textFormat(bytes) ?? BY_EXTENSION.get(extension);
  return format ?? (isBareDicom(bytes) ? 'dicom' : undefined);
}

export interface MainFile {
  main: InputFile;
  format: Format;
  /** Other files that could have been the main one. */
  rivals: InputFile[];
}

export function chooseMainFile(files: InputFile[]): MainFile {
  const known = files.flatMap((file) => {
    const format = detectFormat(file);
    return format ? [{ file, format, rank: FORMATS.indexOf(format), depth: file.name.split('/').length }] : [];
  });
  if (known.length === 0) throw unknownFormat(files);
  const isModel = ({ format }: { format: Format }) => format !== 'image' && format !== 'dicom';
  // A scene document names the models that come with it, so it wins wherever it stands.
  const [likeliest] = known.toSorted((a, b) => a.rank - b.rank || a.depth - b.depth);
  const firstWins = known[0].file === files[0] && isModel(known[0]) && likeliest.format !== 'scene';
  const { file: main, format } = firstWins ? known[0] : likeliest;
  refuseStandIn(main);
  const rivals = known.filter((other) => other.file !== main && isModel(other)).map((other) => other.file);
  return { main, format, rivals };
}

/** What a failed export or download leaves under a model's name. */
function refuseStandIn({ name, bytes }: InputFile): void {
  if (bytes.length === 0) throw new LinecastError('bad_file', `${name} is empty`);
  const head = bufferOf(bytes).toString('latin1', 0, 256).trimStart();
  if (head.startsWith('version https://git-lfs')) {
    throw new LinecastError('bad_file', `${name} is a Git LFS pointer; fetch the file itself with "git lfs pull"`);
  }
  if (/^<(!doctype )?html/i.test(head)) {
    throw new LinecastError('bad_file', `${name} is a web page; download the file itself`);
  }
}

function unknownFormat(files: InputFile[]): LinecastError {
  if (files.length === 0) return new LinecastError('bad_file', 'There is no file to read');
  const [{ name, bytes }] = files;
  if (files.length === 1 && bytes.length === 0) return new LinecastError('bad_file', `${name} is empty`);
  if (files.length === 1 && /\.json$/i.test(name) && !latin1Of(bytes.subarray(0, SNIFF_BYTES)).startsWith('{')) {
    return new LinecastError('bad_file', `${name} does not start with "{": it must be a JSON object, without comments`);
  }
  const subject = files.length === 1 ? `${name} is not` : `None of the ${files.length} files (${name}, …) is`;
  return new LinecastError('unsupported_format', `${subject} in a format that Linecast reads: ${SUPPORTED}`);
}
