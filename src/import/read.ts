// Files in, a Model out. Finds the main file, tells its format and loads that format's reader.
// Nothing here touches the disk or the network: side files are looked up among the files given.
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit, type Limits } from '../../protocol/limits.js';
import type { Model } from '../scene/model.js';
import { unpackFiles } from './files/archives.js';
import { chooseMainFile, type Format, type MainFile } from './files/formats.js';
import { parseJson } from './files/text.js';
import { type InputFile, type ReadOptions, Source } from './source.js';

export type { InputFile, ReadOptions };

/** What a reader finds in a file. Its warnings go to the Source. */
export type Contents = Pick<Model, 'parts'> & Partial<Model>;

type Reader = (source: Source, files: InputFile[]) => Promise<Contents>;

const READERS: Record<Format, Reader> = {
  gltf: async (source) => (await import('./gltf/read.js')).readGltf(source),
  obj: async (source) => (await import('./obj/read.js')).readObj(source),
  stl: async (source) => (await import('./stl.js')).readStl(source),
  ply: async (source) => (await import('./ply/read.js')).readPly(source),
  svg: async (source) => (await import('./svg/read.js')).readSvg(source),
  geojson: async (source) => (await import('./geojson/read.js')).readGeoJson(source),
  dicom: async (source, files) => (await import('./dicom/read.js')).readDicom(source, files),
  image: async ({ file, limits }) => (await import('./image.js')).readImageModel(file, limits),
  scene: async (source) => {
    throw source.error('this is a scene document, and a model file is needed here');
  },
};

export interface OpenedFiles extends MainFile {
  /** Every file, the main one too, with gzip and zip undone. */
  files: InputFile[];
}

/** Unpacks archives and finds the main file: the first if it is a model, or else the likeliest. */
export function openFiles(files: InputFile[], limits: Limits): OpenedFiles {
  const unpacked = unpackFiles(files, limits);
  return { ...chooseMainFile(unpacked), files: unpacked };
}

/**
 * The parsed JSON of the main file, if that is a scene document. It is not validated.
 * Its code page is never guessed, as a wrong guess would be stored in its ids and text.
 */
export function sceneDocumentOf({ main, format }: OpenedFiles): unknown {
  if (format !== 'scene') return undefined;
  return parseJson(main, () => {
    throw new LinecastError('bad_file', `${main.name} is not UTF-8; save the scene document as UTF-8`);
  });
}

/**
 * Reads a model from its files. Throws a LinecastError that names the cause if it cannot.
 *
 * @example
 * const model = await readModel([{ name: 'room.obj', bytes }, { name: 'room.mtl', bytes: mtl }], { limits });
 */
export async function readModel(input: InputFile[], options: ReadOptions): Promise<Model> {
  const { main, format, rivals, files } = openFiles(input, options.limits);
  // The names of DICOM files often hold a patient's id, so they stay out of messages.
  const source = new Source(format === 'dicom' ? { ...main, name: 'The study' } : main, files, options);
  for (const rival of rivals) source.warn('Other models that came with it are not drawn', rival.name);
  const contents = await READERS[format](source, files).catch((error) => {
    throw explain(error, source.file);
  });
  checkLimit(options.limits, 'maxInstances', contents.parts.length, `Parts in ${source.file.name}`);
  if (contents.parts.length === 0) source.warn('There is nothing to draw');
  source.progress(1);
  return { lights: [], cameras: [], ...contents, warnings: [...source.warnings(), ...(contents.warnings ?? [])] };
}

function explain(error: unknown, file: InputFile): unknown {
  const outOfMemory = error instanceof RangeError && /allocation failed|Invalid string length/.test(error.message);
  return outOfMemory ? new LinecastError('limit_exceeded', `${file.name} is too large to fit in memory`) : error;
}
