// Puts the slices of a CT, MR or PET series in order, as one regular grid with its values (DICOM PS3.3 C.7.6.2).
import { LinecastError } from '../../../protocol/errors.js';
import type { Limits } from '../../../protocol/limits.js';
import type { Vec3 } from '../../geometry/types.js';
import { checkGrid, type Grid, matrixOf, spacingOf } from '../../imaging/structures/grid.js';
import { usualStep } from '../../imaging/structures/stacking.js';
import { cross, dot, MAX_COORDINATE_MM, scaled, unit } from '../../imaging/structures/structure.js';
import type { Voxels } from '../../imaging/voxels.js';
import { BIG_ENDIAN, code, type DataSet, numbers, rawValue, TAGS, word } from './data-set.js';
import { type ImagePlanes, isThickness } from './structure-set.js';

export interface ImageSeries {
  planes: ImagePlanes;
  grid: Grid;
  image?: Voxels;
  window?: { center: number; width: number };
}

interface Slice {
  dataSet: DataSet;
  /** The centre of the first pixel, and the vectors to the next column and row. */
  position: Vec3;
  across: Vec3;
  down: Vec3;
  columns: number;
  rows: number;
}

/** Slices this share of a step from their place in the grid still count as evenly spaced. */
const EVEN_ENOUGH = 0.05;
const SOFT_TISSUE = { center: 40, width: 400 };

function sliceOf(dataSet: DataSet): Slice[] {
  const [position, cosines] = [numbers(dataSet, 'imagePosition'), numbers(dataSet, 'imageOrientation')];
  const [rowSpacing, columnSpacing] = numbers(dataSet, 'pixelSpacing');
  const [columns, rows] = [word(dataSet, 'columns'), word(dataSet, 'rows')];
  if (position.length !== 3 || cosines.length !== 6 || columns * rows === 0) return [];
  const [across, down] = [unit(cosines.slice(0, 3) as Vec3), unit(cosines.slice(3) as Vec3)];
  const isPlaced =
    position.every((value) => Math.abs(value) <= MAX_COORDINATE_MM) && Math.abs(dot(across, down)) < 0.01;
  if (!isPlaced || !isThickness(rowSpacing) || !isThickness(columnSpacing)) return [];
  const steps = { across: scaled(across, columnSpacing), down: scaled(down, rowSpacing) };
  return [{ dataSet, position: position as Vec3, ...steps, columns, rows }];
}

/** The largest group of slices that can form one grid. That leaves out the scout views that a series may include. */
function largestStack(slices: Slice[]): Slice[] {
  const stacks = new Map<string, Slice[]>();
  for (const slice of slices) {
    const geometry = [...slice.across, ...slice.down].map((value) => Math.round(value * 1000));
    const key = [code(slice.dataSet, 'series'), slice.columns, slice.rows, ...geometry].join();
    if (!stacks.has(key)) stacks.set(key, []);
    stacks.get(key)?.push(slice);
  }
  return [...stacks.values()].reduce((a, b) => (b.length > a.length ? b : a), []);
}

/** Why a slice's pixels cannot be read, if they cannot. */
function obstacleOf({ dataSet, columns, rows }: Slice): string | undefined {
  const bits = word(dataSet, 'bitsAllocated');
  if (dataSet.elements[TAGS.pixelData]?.encapsulatedPixelData) return 'are compressed';
  if (word(dataSet, 'samplesPerPixel') > 1 || ![8, 16, 32].includes(bits)) return 'are not 8, 16 or 32 bits of grey';
  if (rawValue(dataSet, 'pixelData').length >= (columns * rows * bits) / 8) return undefined;
  throw new LinecastError('bad_file', 'An image of the series is cut off: it has fewer pixels than it states');
}

function rescaleOf(dataSet: DataSet): number[] {
  return [numbers(dataSet, 'rescaleSlope')[0] || 1, numbers(dataSet, 'rescaleIntercept')[0] || 0];
}

function readPixels({ dataSet }: Slice, target: Int16Array | Float32Array): void {
  const raw = rawValue(dataSet, 'pixelData');
  const view = new DataView(raw.buffer, raw.byteOffset, raw.length);
  const bits = word(dataSet, 'bitsAllocated');
  const unused = 32 - Math.min(word(dataSet, 'bitsStored') || bits, bits);
  const [isSigned, little] = [
    word(dataSet, 'pixelRepresentation') === 1,
    code(dataSet, 'transferSyntax') !== BIG_ENDIAN,
  ];
  const [slope, intercept] = rescaleOf(dataSet);
  const [least, most] = target instanceof Int16Array ? [-32_768, 32_767] : [-Infinity, Infinity];
  for (let at = 0; at < target.length; at++) {
    const stored = bits === 16 ? view.getUint16(at * 2, little) : bits === 8 ? raw[at] : view.getUint32(at * 4, little);
    const value = isSigned ? (stored << unused) >> unused : (stored << unused) >>> unused;
    target[at] = Math.min(Math.max(value * slope + intercept, least), most);
  }
}

/** Each slice of the grid shows the image nearest to it. Hounsfield units fit in 16 bits. */
function readImage(nearest: Slice[], { size, matrix }: Grid): Voxels {
  const fits = nearest.every(
    ({ dataSet }) => code(dataSet, 'modality') === 'CT' && rescaleOf(dataSet).every(Number.isInteger),
  );
  const area = size[0] * size[1];
  const data = new (fits ? Int16Array : Float32Array)(area * size[2]);
  for (const [index, slice] of nearest.entries()) readPixels(slice, data.subarray(index * area, (index + 1) * area));
  return { data, shape: size.toReversed(), spacing: spacingOf(matrix).reverse(), matrix };
}

/** The series' own window, or else soft tissue for CT, or else the range of most values of the middle slice. */
function windowOf({ dataSet }: Slice, { data, shape }: Voxels): ImageSeries['window'] {
  const [[center], [width]] = [numbers(dataSet, 'windowCenter'), numbers(dataSet, 'windowWidth')];
  if (Number.isFinite(center) && width > 0 && width < Infinity) return { center, width };
  if (code(dataSet, 'modality') === 'CT') return SOFT_TISSUE;
  const area = shape[1] * shape[2];
  const sorted = data.slice((shape[0] >> 1) * area, ((shape[0] >> 1) + 1) * area).sort();
  const [low, high] = [sorted[0], sorted[Math.floor(area * 0.995)]];
  return Number.isFinite(high - low) ? { center: (low + high) / 2, width: high - low || 1 } : SOFT_TISSUE;
}

/** The grid through the first and last slice. Under a tilted gantry it is sheared. */
function gridOf(slices: Slice[], { normal, offsets, thickness }: ImagePlanes): Grid {
  const [{ position, across, down, columns, rows }, last] = [slices[0], slices[slices.length - 1]];
  const steps = Math.round((offsets[offsets.length - 1] - offsets[0]) / (usualStep(offsets) ?? 1));
  const span = last.position.map((value, axis) => value - position[axis]) as Vec3;
  const next = steps > 0 ? scaled(span, 1 / steps) : scaled(normal, thickness ?? 1);
  return { size: [columns, rows, steps + 1], matrix: matrixOf([across, down, next], position) };
}

export function readImageSeries(
  images: DataSet[],
  limits: Limits,
  warn: (text: string) => void,
): ImageSeries | undefined {
  const stack = largestStack(images.flatMap(sliceOf));
  if (stack.length === 0) return undefined;
  const normal = unit(cross(stack[0].across, stack[0].down));
  const offsetOf = ({ position }: Slice) => dot(position, normal);
  stack.sort((a, b) => offsetOf(a) - offsetOf(b));
  const slices = stack.filter((slice, index) => index === 0 || offsetOf(slice) - offsetOf(stack[index - 1]) > 0.01);
  const offsets = slices.map(offsetOf);
  const planes = { normal, offsets, thickness: numbers(slices[0].dataSet, 'sliceThickness').find(isThickness) };
  const grid = gridOf(slices, planes);
  checkGrid(grid, limits);

  const step = (offsets[offsets.length - 1] - offsets[0]) / Math.max(grid.size[2] - 1, 1);
  let [taken, isEven] = [0, grid.size[2] === slices.length];
  const nearest = Array.from({ length: grid.size[2] }, (_, index) => {
    const away = (slice: number) => Math.abs(offsets[slice] - offsets[0] - index * step);
    while (away(taken + 1) < away(taken)) taken++;
    isEven &&= away(taken) <= EVEN_ENOUGH * step;
    return slices[taken];
  });
  if (!isEven) warn('The images are unevenly spaced or some are missing; each slice of the grid shows the nearest.');
  const obstacle = slices.map(obstacleOf).find(Boolean);
  if (obstacle) {
    warn(`The images ${obstacle}, so they give the grid but no picture.`);
    return { planes, grid };
  }
  const image = readImage(nearest, grid);
  return { planes, grid, image, window: windowOf(slices[slices.length >> 1], image) };
}
