// Reads the structures of an RT Structure Set (DICOM PS3.3 C.8.8.5 to C.8.8.8) and stacks their contours.
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit, type Limits } from '../../../protocol/limits.js';
import type { Vec3 } from '../../geometry/types.js';
import { distinctOffsets, findPlanes, type Planes, slabsOf, usualStep } from '../../imaging/structures/stacking.js';
import { dot, MAX_COORDINATE_MM, type Structure } from '../../imaging/structures/structure.js';
import { quote } from '../source.js';
import { decodeDicomText } from './character-sets.js';
import { code, type DataSet, items, numbers, rawValue, TAGS } from './data-set.js';

const STRUCTURE_SET_CLASS = '1.2.840.10008.5.1.4.1.1.481.3';
/** For structures that have no colour of their own. */
const PALETTE = ['e6553f', '3f9be6', '5cc264', 'e6c23f', 'b36be0', '3fd1c7', 'e68a3f', 'e66ba8'];
const MAX_NAME_LENGTH = 200;
const FALLBACK_THICKNESS_MM = 1;

/** A structure before its planes have a thickness. */
export interface Roi extends Planes, Omit<Structure, 'slabs'> {
  statedThickness?: number;
}

/** The planes of an image series. */
export interface ImagePlanes {
  normal: Vec3;
  offsets: number[];
  thickness?: number;
}

export function isStructureSet(dataSet: DataSet): boolean {
  return code(dataSet, 'sopClass') === STRUCTURE_SET_CLASS || code(dataSet, 'modality') === 'RTSTRUCT';
}

/** The UIDs by which a structure set names its images. They are compared, and go nowhere else. */
export function referencesOf(set: DataSet): { frames: string[]; series: string[] } {
  const frames = items(set, 'referencedFrames');
  const series = frames.flatMap((it) => items(it, 'referencedStudies')).flatMap((it) => items(it, 'referencedSeries'));
  const ofRois = items(set, 'rois').map((roi) => code(roi, 'roiFrameOfReference'));
  return {
    frames: [...frames.map((frame) => code(frame, 'frameOfReference')), ...ofRois].filter(Boolean),
    series: series.map((one) => code(one, 'series')).filter(Boolean),
  };
}

function byRoiNumber(list: DataSet[], attribute: 'roiNumber' | 'referencedRoiNumber'): Map<number, DataSet[]> {
  const groups = new Map<number, DataSet[]>();
  for (const item of list) {
    const [number] = numbers(item, attribute);
    if (!Number.isSafeInteger(number)) continue;
    if (!groups.has(number)) groups.set(number, []);
    groups.get(number)?.push(item);
  }
  return groups;
}

function colorOf(entries: DataSet[]): string | undefined {
  const rgb = entries.map((entry) => numbers(entry, 'roiColor')).find((parts) => parts.length === 3);
  const byte = (part: number) => Math.min(Math.max(Math.round(part) || 0, 0), 255);
  return rgb && Buffer.from(rgb.map(byte)).toString('hex');
}

/** The count of points that a contour states is ignored: only the numbers that are there count. */
function readContours(contours: DataSet[], name: string): Planes & Pick<Roi, 'lines' | 'statedThickness'> {
  const [closed, lines]: number[][][] = [[], []];
  for (const contour of contours) {
    const points = numbers(contour, 'contourData');
    if (points.length % 3 !== 0 || !points.every((value) => Math.abs(value) <= MAX_COORDINATE_MM)) {
      throw new LinecastError('bad_file', `A contour of ${quote(name)} is damaged: it is not a list of points in mm`);
    }
    const type = code(contour, 'contourType');
    if (type === 'POINT') for (let at = 0; at < points.length; at += 3) lines.push(points.slice(at, at + 3));
    else if (points.length > 0) (type.startsWith('OPEN') ? lines : closed).push(points);
  }
  const planes = findPlanes(closed);
  const strays = planes.strays.map((points) => points.concat(points.slice(0, 3)));
  const stated = contours.flatMap((contour) => numbers(contour, 'contourThickness'));
  return { ...planes, lines: lines.concat(strays), statedThickness: stated.find(isThickness) };
}

export function isThickness(value: number): boolean {
  return value >= 0.001 && value <= 1000;
}

export function readRois(set: DataSet, limits: Limits): Roi[] {
  if (!set.elements[TAGS.rois] || (items(set, 'rois').length > 0 && !set.elements[TAGS.roiContours])) {
    throw new LinecastError('bad_file', 'The structure set is cut off, or was saved without its contours');
  }
  const definitions = byRoiNumber(items(set, 'rois'), 'roiNumber');
  const drawn = byRoiNumber(items(set, 'roiContours'), 'referencedRoiNumber');
  const observations = byRoiNumber(items(set, 'observations'), 'referencedRoiNumber');
  const roiNumbers = [...new Set([...definitions.keys(), ...drawn.keys()])];
  checkLimit(limits, 'maxObjects', roiNumbers.length, 'Structures in the set');
  let vertices = 0;
  return roiNumbers.map((number, index) => {
    const [definition, observation] = [definitions.get(number)?.[0], observations.get(number)?.[0]];
    const characterSet = (definition && code(definition, 'characterSet')) || code(set, 'characterSet');
    const given = definition && decodeDicomText(rawValue(definition, 'roiName').subarray(0, 1024), characterSet);
    const name = given?.slice(0, MAX_NAME_LENGTH) || `ROI ${number}`;
    const entries = drawn.get(number) ?? [];
    const contours = entries.flatMap((entry) => items(entry, 'contours'));
    for (const contour of contours) vertices += countPoints(rawValue(contour, 'contourData'));
    checkLimit(limits, 'maxPolygons', vertices, 'Contour points in the set');
    const type = /^\w{0,32}/.exec(observation ? code(observation, 'interpretedType') : '')?.[0] ?? '';
    return {
      number,
      name,
      type,
      color: colorOf(entries) ?? PALETTE[index % PALETTE.length],
      ...readContours(contours, name),
    };
  });
}

function countPoints(text: Buffer): number {
  let separators = 0;
  for (let at = 0; at < text.length; at++) if (text[at] === 0x5c) separators++;
  return Math.ceil(separators / 3);
}

function areParallel(a: Vec3, b: Vec3): boolean {
  return dot(a, b) > 1 - 1e-7;
}

/** Gives each plane its thickness, with the images and the other structures as witnesses of gaps. */
export function stackRois(rois: Roi[], images: ImagePlanes | undefined, warn: (text: string) => void): Structure[] {
  const witnesses: { normal: Vec3; offsets: number[]; step?: number }[] = [];
  const witnessFor = (normal: Vec3) => {
    const known = witnesses.find((witness) => areParallel(witness.normal, normal));
    if (known) return known;
    const alike = rois.filter(({ axes }) => areParallel(axes[2], normal));
    const stacks = alike.map(({ planes }) => planes.map(({ offset }) => offset)).sort((a, b) => b.length - a.length);
    const side = images ? Math.sign(dot(images.normal, normal)) : 0;
    const parallel = images && Math.abs(dot(images.normal, normal)) > 1 - 1e-7 ? images : undefined;
    const imaged = distinctOffsets(parallel?.offsets.map((offset) => offset * side) ?? []);
    const offsets = distinctOffsets([...stacks.flat(), ...imaged]);
    const step = usualStep(imaged) ?? usualStep(stacks[0].length > 2 ? stacks[0] : offsets) ?? parallel?.thickness;
    witnesses.push({ normal, offsets, step });
    return witnesses[witnesses.length - 1];
  };
  return rois.map(({ planes, strays, statedThickness, ...rest }) => {
    const { offsets, step } = witnessFor(rest.axes[2]);
    const thickness = statedThickness ?? step ?? FALLBACK_THICKNESS_MM;
    const name = quote(rest.name);
    if (strays.length > 0) warn(`Contours of ${name} that are not parallel to its others are drawn as lines only.`);
    if (planes.length > 0 && !(statedThickness ?? step)) {
      warn(`${name} has one plane and no known thickness, so ${thickness} mm is assumed; add its image series.`);
    }
    return { ...rest, slabs: slabsOf(planes, { offsets, thickness }) };
  });
}
