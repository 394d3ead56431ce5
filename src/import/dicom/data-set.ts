// Opens a DICOM file with dicom-parser, whether or not it has a preamble, and reads its numbers and sequences.
// Messages here and in the other DICOM files never quote a file's name or a patient's details, and errors carry no
// cause, since the parser's own errors hold the whole data set.
import { inflateRawSync } from 'node:zlib';
import dicomParser, { type DataSet } from 'dicom-parser';
import { LinecastError } from '../../../protocol/errors.js';
import type { Limits } from '../../../protocol/limits.js';
import { bufferOf, startsWith } from '../files/text.js';

export type { DataSet };

/** The only attributes that are ever read. */
export const TAGS = {
  transferSyntax: 'x00020010',
  directory: 'x00041220',
  characterSet: 'x00080005',
  sopClass: 'x00080016',
  modality: 'x00080060',
  sliceThickness: 'x00180050',
  series: 'x0020000e',
  imagePosition: 'x00200032',
  imageOrientation: 'x00200037',
  frameOfReference: 'x00200052',
  samplesPerPixel: 'x00280002',
  rows: 'x00280010',
  columns: 'x00280011',
  pixelSpacing: 'x00280030',
  bitsAllocated: 'x00280100',
  bitsStored: 'x00280101',
  pixelRepresentation: 'x00280103',
  windowCenter: 'x00281050',
  windowWidth: 'x00281051',
  rescaleIntercept: 'x00281052',
  rescaleSlope: 'x00281053',
  referencedFrames: 'x30060010',
  referencedStudies: 'x30060012',
  referencedSeries: 'x30060014',
  rois: 'x30060020',
  roiNumber: 'x30060022',
  roiFrameOfReference: 'x30060024',
  roiName: 'x30060026',
  roiColor: 'x3006002a',
  roiContours: 'x30060039',
  contours: 'x30060040',
  contourType: 'x30060042',
  contourThickness: 'x30060044',
  contourData: 'x30060050',
  observations: 'x30060080',
  referencedRoiNumber: 'x30060084',
  interpretedType: 'x300600a4',
  pixelData: 'x7fe00010',
} as const;

type Attribute = keyof typeof TAGS;

const IMPLICIT_VR = '1.2.840.10008.1.2';
const EXPLICIT_VR = '1.2.840.10008.1.2.1';
export const BIG_ENDIAN = '1.2.840.10008.1.2.2';
const PREAMBLE_BYTES = 128;
const DELIMITER_BYTES = 8;

export function isDicom(bytes: Uint8Array): boolean {
  const isBare = (bytes[0] === 2 || bytes[0] === 8) && bytes[1] === 0 && bytes[2] <= 0x20 && bytes[3] === 0;
  return isBare || startsWith(bytes, 'DICM', PREAMBLE_BYTES) || startsWith(bytes, 'DICM');
}

/** Restores the preamble of a file that has kept its meta header. */
function withPreamble(bytes: Buffer): Buffer {
  if (startsWith(bytes, 'DICM', PREAMBLE_BYTES) || bytes[0] === 8) return bytes;
  return Buffer.concat([Buffer.alloc(PREAMBLE_BYTES), Buffer.from(bytes[0] === 2 ? 'DICM' : ''), bytes]);
}

/** The parser lets the last element run past the end of the file, and only warns of a sequence that is not closed. */
function isWhole({ elements, byteArray, warnings }: DataSet): boolean {
  const body = Object.values(elements).filter(({ tag }) => !tag.startsWith('x0002'));
  const overruns = body.some(({ dataOffset, length }) => dataOffset + length > byteArray.length);
  const isOpen = body.some((it) => it.hadUndefinedLength && it.dataOffset + DELIMITER_BYTES > byteArray.length);
  return (
    !overruns && !isOpen && !warnings.some((warning) => /undefined length|missing sequence delimiter/.test(warning))
  );
}

/** The file's data set, or nothing if it is cut off or damaged. With `until`, the rest of the file is not looked at. */
export function parseDataSet(file: Uint8Array, limits: Limits, until?: Attribute): DataSet | undefined {
  const bytes = withPreamble(bufferOf(file));
  const inflater = (deflated: Uint8Array, start: number) =>
    inflateRawSync(deflated.subarray(start), { maxOutputLength: limits.maxUploadBytes });
  try {
    const TransferSyntaxUID = /^[A-Z]{2}$/.test(bytes.toString('latin1', 4, 6)) ? EXPLICIT_VR : IMPLICIT_VR;
    const dataSet = dicomParser.parseDicom(bytes, { TransferSyntaxUID, inflater, untilTag: until && TAGS[until] });
    return until || isWhole(dataSet) ? dataSet : undefined;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE') return undefined;
    throw new LinecastError(
      'limit_exceeded',
      `A DICOM file inflates to over ${limits.maxUploadBytes} bytes (maxUploadBytes)`,
    );
  }
}

export function rawValue(dataSet: DataSet, attribute: Attribute): Buffer {
  const { dataOffset = 0, length = 0 } = dataSet.elements[TAGS[attribute]] ?? {};
  return bufferOf(dataSet.byteArray).subarray(dataOffset, dataOffset + length);
}

/** A code or a UID; empty if it is absent. */
export function code(dataSet: DataSet, attribute: Attribute): string {
  return rawValue(dataSet, attribute).toString('latin1').replaceAll('\0', '').trim();
}

/** Decimal strings. Some programs write them with their locale's comma. What is no number gives NaN. */
export function numbers(dataSet: DataSet, attribute: Attribute): number[] {
  const text = code(dataSet, attribute).replaceAll(',', '.').replace(/\\$/, '');
  return text === '' ? [] : text.split('\\').map((part) => (part.trim() === '' ? Number.NaN : Number(part)));
}

/** An unsigned 16-bit value; 0 if it is absent. */
export function word(dataSet: DataSet, attribute: Attribute): number {
  return rawValue(dataSet, attribute).length >= 2 ? (dataSet.uint16(TAGS[attribute]) ?? 0) : 0;
}

export function items(dataSet: DataSet, attribute: Attribute): DataSet[] {
  return dataSet.elements[TAGS[attribute]]?.items?.flatMap((item) => item.dataSet ?? []) ?? [];
}
