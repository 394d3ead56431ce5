// Opens a .gltf or .glb file: its validated JSON, and its binary chunk if it has one.
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit } from '../../../protocol/limits.js';
import { parseOrRefuse } from '../../../protocol/parse.js';
import { countContainers, GUESSED_CODE_PAGE, isRecord, parseJson, startsWith, viewOf } from '../files/text.js';
import { quote, type Source } from '../source.js';
import { type Gltf, gltfSchema } from './schema.js';

const GLB_HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
/** Objects and arrays that a part's node, mesh, accessors and views come to. */
const ENTRIES_PER_PART = 20;

export interface Container {
  gltf: Gltf;
  binary?: Uint8Array;
}

function unsupportedVersion({ file }: Source, version: string): LinecastError {
  return new LinecastError('unsupported_format', `${file.name} is glTF version ${quote(version)}; export it as glTF 2`);
}

function splitGlb(source: Source): { json: Uint8Array; binary?: Uint8Array } {
  const { bytes } = source.file;
  const view = viewOf(bytes);
  const chunkAt = (at: number) => {
    const start = at + CHUNK_HEADER_BYTES;
    if (start > bytes.length || start + view.getUint32(at, true) > bytes.length)
      throw source.error('the file is cut short');
    return bytes.subarray(start, start + view.getUint32(at, true));
  };
  if (bytes.length >= 8 && view.getUint32(4, true) !== 2)
    throw unsupportedVersion(source, `${view.getUint32(4, true)}`);
  const json = chunkAt(GLB_HEADER_BYTES);
  const next = GLB_HEADER_BYTES + CHUNK_HEADER_BYTES + json.length;
  return { json, binary: startsWith(bytes, 'BIN\0', next + 4) ? chunkAt(next) : undefined };
}

export function openContainer(source: Source): Container {
  const { name, bytes } = source.file;
  const { json, binary } = startsWith(bytes, 'glTF') ? splitGlb(source) : { json: bytes, binary: undefined };
  const parts = Math.ceil(countContainers(json) / ENTRIES_PER_PART);
  checkLimit(source.limits, 'maxInstances', parts, `JSON entries in ${name}, at ${ENTRIES_PER_PART} to a part`);
  const raw = parseJson({ name, bytes: json }, () => source.warn(GUESSED_CODE_PAGE));
  const version = isRecord(raw) && isRecord(raw.asset) ? raw.asset.version : undefined;
  if (typeof version !== 'string' && typeof version !== 'number') throw source.error('it has no glTF asset.version');
  if (!/^2(\.|$)/.test(`${version}`)) throw unsupportedVersion(source, `${version}`);
  try {
    return { gltf: parseOrRefuse(gltfSchema, raw, 'not valid glTF'), binary };
  } catch (error) {
    throw error instanceof LinecastError ? source.error(error.message) : error;
  }
}

export function filesNamedBy(source: Source): string[] {
  const { buffers, images } = openContainer(source).gltf;
  return [...buffers, ...images].flatMap(({ uri }) => (uri && !/^data:/i.test(uri) ? [uri] : []));
}
