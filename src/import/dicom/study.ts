// Finds the structure set among DICOM files, and the images that it was drawn on. Only geometry, the structures'
// names and colours, and pixels come out: nothing that names a patient, a date, a place or a file.
import { LinecastError } from '../../../protocol/errors.js';
import { type Limits, limitsOf } from '../../../protocol/limits.js';
import type { Grid } from '../../imaging/structures/grid.js';
import type { Structure } from '../../imaging/structures/structure.js';
import type { Voxels } from '../../imaging/voxels.js';
import { unpackFiles } from '../files/archives.js';
import { code, type DataSet, isDicom, parseDataSet, TAGS } from './data-set.js';
import { readImageSeries } from './image-series.js';
import { isStructureSet, readRois, referencesOf, stackRois } from './structure-set.js';

export interface Study {
  structures: Structure[];
  /** The grid of the image series, if that was given. */
  grid?: Grid;
  /** Its values, such as Hounsfield units, with the shape `[slices, rows, columns]`. */
  image?: Voxels;
  /** The values that span black to white in a good picture of it. */
  window?: { center: number; width: number };
  /** What was left out or assumed, each in a sentence. */
  warnings: string[];
}

const KINDS = new Map([
  ['CT', 'a CT image'],
  ['MR', 'an MR image'],
  ['PT', 'a PET image'],
  ['US', 'an ultrasound image'],
  ['RTDOSE', 'a dose grid (RTDOSE)'],
  ['RTPLAN', 'a treatment plan (RTPLAN)'],
  ['RTIMAGE', 'a portal image (RTIMAGE)'],
  ['SEG', 'a segmentation (SEG)'],
  ['REG', 'a registration (REG)'],
]);
const MAX_WARNINGS = 20;

function noStructureSet(dataSets: DataSet[]): LinecastError {
  if (dataSets.length === 0)
    return new LinecastError('unsupported_format', 'This is not a DICOM file, or it is cut off');
  const modality = code(dataSets[0], 'modality');
  const isCutOff = modality === '' && code(dataSets[0], 'sopClass') === '' && !dataSets[0].elements[TAGS.directory];
  if (isCutOff) return new LinecastError('bad_file', 'The DICOM file is cut off or damaged');
  const kind = KINDS.get(modality) ?? 'of another kind';
  const message =
    dataSets.length === 1
      ? `This DICOM file is ${kind}, not a structure set (RTSTRUCT)`
      : `None of the ${dataSets.length} DICOM files is a structure set (RTSTRUCT); the first is ${kind}`;
  return new LinecastError('unsupported_format', message);
}

/** The images of the series that a structure set names, or else those that share its coordinates. */
export function imagesOf(set: DataSet, images: DataSet[]): DataSet[] {
  const { frames, series } = referencesOf(set);
  const named = images.filter((image) => series.includes(code(image, 'series')));
  if (named.length > 0) return named;
  return images.filter((image) => frames.length === 0 || frames.includes(code(image, 'frameOfReference')));
}

export function isImage(dataSet: DataSet): boolean {
  return Boolean(dataSet.elements[TAGS.imagePosition]) && !/^(RT|SEG)/.test(code(dataSet, 'modality'));
}

/**
 * Reads a DICOM structure set, with its image series if that is among the files. Files may be zipped or gzipped,
 * and those of other kinds are passed over.
 *
 * @example
 * const { structures } = readStudy([await readFile('rtss.dcm')]);
 */
export function readStudy(files: Uint8Array[], options: { limits?: Partial<Limits> } = {}): Study {
  const limits = limitsOf(options.limits);
  const nameless = files.map((bytes, index) => ({ name: `File ${index + 1}`, bytes }));
  const dicom = unpackFiles(nameless, limits).filter(({ bytes }) => isDicom(bytes));
  const dataSets = dicom.map(({ bytes }, index) => {
    const dataSet = parseDataSet(bytes, limits);
    if (dataSet) return dataSet;
    const which = dicom.length > 1 ? `DICOM file ${index + 1} of ${dicom.length}` : 'The DICOM file';
    throw new LinecastError('bad_file', `${which} is cut off or damaged`);
  });
  const [set, ...others] = dataSets.filter(isStructureSet);
  if (!set) throw noStructureSet(dataSets);

  const warnings: string[] = [];
  const warn = (text: string) => warnings.length < MAX_WARNINGS && warnings.push(text);
  if (others.length > 0) warn(`There are ${others.length + 1} structure sets; only the first is read.`);
  const rois = readRois(set, limits);
  const images = dataSets.filter(isImage);
  const { planes, ...series } = readImageSeries(imagesOf(set, images), limits, warn) ?? {};
  if (images.length > 0 && !planes)
    warn('The images are left out: they are not slices in the frame of reference of the contours.');
  return { structures: stackRois(rois, planes, warn), ...series, warnings };
}
