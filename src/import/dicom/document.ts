// DICOM files in, a scene document out: an object for each structure, one for the slice, and the assets that they name.
// The assets are written afresh from shapes and pixels, so the files themselves need not be kept.
import type { Limits } from '../../../protocol/limits.js';
import type { LightObject } from '../../../protocol/objects/basic.js';
import type { SliceObject, StructureObject } from '../../../protocol/objects/contours.js';
import type { SceneDocument } from '../../../protocol/scene.js';
import { transformBounds } from '../../geometry/matrix.js';
import type { Bounds, Vec3 } from '../../geometry/types.js';
import { encodeNifti } from '../../imaging/files/nifti.js';
import {
  boundsInGrid,
  type Grid,
  gridAround,
  layoutOf,
  oneSliceOf,
  sliceIndexAt,
  withSlicesFor,
} from '../../imaging/structures/grid.js';
import { encodeSet } from '../../imaging/structures/stored-set.js';
import { boundsAlong, idOf, PATIENT_AXES, type Structure, scaled, unit } from '../../imaging/structures/structure.js';
import { smallestFirst } from '../../imaging/structures/volume.js';
import { type Voxels, voxelCount } from '../../imaging/voxels.js';
import { sha256 } from '../../scene/objects/fields.js';
import type { InputFile } from '../source.js';
import { readStudy, type Study } from './study.js';

export interface ImportedStudy {
  document: SceneDocument;
  assets: Map<string, Uint8Array>;
  warnings: string[];
}

const OPACITY = { external: 0.14, enclosing: 0.4 };
/** With no images, a slice is about this many pixels across, and reaches this far past the structures. */
const BLANK_SLICE = { pixels: 384, paddingMm: 25 };
/** From the patient's front, a little to the left and above. */
const TOWARDS_EYE = unit([0.42, -1, 0.5]);
const FOV_DEGREES = 30;
const PIECE_BYTES = 4 << 20;
/** Leaves room for margins between the priorities of two structures. */
const PRIORITY_STEP = 10;
const MAX_OVERLAID = 255;
/** The default sun shines down the y axis, which is from behind a patient, and would leave the front without relief. */
const LIGHTS: LightObject[] = [
  { id: 'ambient-light', type: 'light', kind: 'ambient', intensity: 0.12 },
  { id: 'front-light', type: 'light', kind: 'directional', intensity: 0.95, direction: [0.4, 0.5, -0.77] },
  { id: 'side-light', type: 'light', kind: 'directional', intensity: 0.3, direction: [-0.7, 0.2, 0.68] },
  { id: 'back-light', type: 'light', kind: 'directional', intensity: 0.6, direction: [0.3, -1, 0.15] },
];

function middleOf({ min, max }: Bounds): Vec3 {
  return min.map((low, axis) => (low + max[axis]) / 2) as Vec3;
}

function sidesOf({ min, max }: Bounds): number[] {
  return max.map((high, axis) => high - min[axis]);
}

/** The skin is faint, and so is a structure that would hide a smaller one. */
function opacitiesOf(structures: Structure[]): number[] {
  const boxes = structures.map((structure) => boundsAlong([structure], PATIENT_AXES));
  const inner = boxes.flatMap((box) => (box ? [{ middle: middleOf(box), size: voxelCount(sidesOf(box)) }] : []));
  return structures.map((structure, index) => {
    const box = boxes[index];
    if (!box || inner.length === 1) return 1;
    if (isExternal(structure)) return OPACITY.external;
    const size = voxelCount(sidesOf(box));
    const holds = (point: Vec3) => point.every((value, axis) => value > box.min[axis] && value < box.max[axis]);
    return inner.some((other) => other.size < size && holds(other.middle)) ? OPACITY.enclosing : 1;
  });
}

function isExternal({ type, name }: Structure): boolean {
  return type === 'EXTERNAL' || /^(body|external|skin|patient)$/i.test(name);
}

/** The images' grid with slices for all of the structures, or else a grid around the structures. */
function sliceGrid({ structures, grid }: Study, limits: Limits): Grid | undefined {
  const fits = (candidate: Grid) => voxelCount(candidate.size) <= limits.maxVoxels;
  if (grid) return [withSlicesFor(structures, grid), grid].find(fits);
  if (!structures.some(({ slabs }) => slabs.length > 0)) return undefined;
  const { bounds, thickness } = layoutOf(structures);
  const [width, height] = sidesOf(bounds);
  const pixelMm = (Math.max(width, height) + 2 * BLANK_SLICE.paddingMm) / BLANK_SLICE.pixels;
  return [gridAround(structures, { spacing: [pixelMm, pixelMm, thickness], paddingMm: BLANK_SLICE.paddingMm })].find(
    fits,
  );
}

/**
 * The slice through the middle of the structures within the skin, or the nearest that has an image.
 * It is shown at first only if it has an image and passes through them.
 */
function openingSlice({ structures, grid: imageGrid, image }: Study, grid: Grid): { index: number; visible: boolean } {
  const inner = structures.filter((structure) => !isExternal(structure));
  const bounds = boundsInGrid(inner, grid) ?? boundsInGrid(structures, grid);
  const middle = bounds ? middleOf(bounds)[2] : grid.size[2] / 2;
  const first = (imageGrid && sliceIndexAt(grid, imageGrid.matrix.slice(12, 15) as Vec3)) || 0;
  const index = Math.min(Math.max(Math.round(middle), first), first + (imageGrid ?? grid).size[2] - 1);
  const passesThrough = !bounds || (index > bounds.min[2] - 1 && index < bounds.max[2] + 1);
  return { index, visible: image !== undefined && passesThrough };
}

function cameraFor({ structures }: Study, slice: Bounds | undefined): SceneDocument['camera'] {
  const bounds = boundsAlong(structures, PATIENT_AXES) ?? slice;
  if (!bounds) return undefined;
  const target = middleOf(bounds);
  // A small structure is seen with some of the image around it.
  const diagonal = Math.max(Math.hypot(...sidesOf(bounds)), slice ? 0.85 * Math.max(...sidesOf(slice)) : 0, 10);
  const away = scaled(TOWARDS_EYE, diagonal / 2 / Math.tan((FOV_DEGREES * Math.PI) / 360));
  return { eye: target.map((value, axis) => value + away[axis]) as Vec3, target, up: [0, 0, 1], fov: FOV_DEGREES };
}

/** Moving the slice then reads one small asset, and not the whole series. */
function piecesOf(image: Voxels, grid: Grid): Uint8Array[] {
  const [columns, rows, slices] = grid.size;
  const depth = Math.ceil(slices / Math.min(slices, Math.ceil(image.data.byteLength / PIECE_BYTES)));
  return Array.from({ length: Math.ceil(slices / depth) }, (_, piece) => {
    const data = image.data.subarray(piece * depth * rows * columns, (piece + 1) * depth * rows * columns);
    const { matrix } = oneSliceOf(grid, piece * depth);
    return Buffer.concat(
      encodeNifti({ ...image, data, shape: [data.length / (rows * columns), rows, columns], matrix }),
    );
  });
}

function sliceObject(
  study: Study,
  ranked: Structure[],
  grid: Grid,
  asset: string,
  image: string[] | undefined,
): SliceObject {
  const structures = ranked.slice(0, MAX_OVERLAID).map(({ number, color }) => ({ roi: number, color }));
  return {
    id: 'slice',
    type: 'slice',
    name: 'Slice',
    asset,
    ...(image && { image, window: study.window }),
    ...openingSlice(study, grid),
    overlay: { kind: 'tags', structures },
  };
}

export function importDicom(files: InputFile[], limits: Limits): ImportedStudy {
  const study = readStudy(
    files.map(({ bytes }) => bytes),
    { limits },
  );
  const assets = new Map<string, Uint8Array>();
  const store = (bytes: Uint8Array) => {
    const hash = sha256(bytes);
    assets.set(hash, bytes);
    return hash;
  };
  const grid = sliceGrid(study, limits);
  const shapes = study.structures.map(({ number, axes, slabs, lines }) => ({ roi: number, axes, slabs, lines }));
  const asset = store(encodeSet({ imageGrid: study.grid, grid, shapes }));
  const image = study.image && study.grid && piecesOf(study.image, study.grid).map(store);
  const ranked = smallestFirst(study.structures);
  const opacities = opacitiesOf(study.structures);
  const objects: (StructureObject | SliceObject)[] = study.structures.map((structure, index) => ({
    id: idOf(structure),
    type: 'structure',
    name: structure.name,
    asset,
    roi: structure.number,
    priority: -PRIORITY_STEP * (ranked.indexOf(structure) + 1),
    properties: { type: isExternal(structure) ? 'EXTERNAL' : structure.type },
    material: { color: structure.color, opacity: opacities[index] },
  }));
  const slice = grid && sliceObject(study, ranked, grid, asset, image);
  if (slice) objects.push(slice);
  const shown = grid && slice?.visible;
  const sliceBox = shown
    ? transformBounds(grid.matrix, { min: [0, 0, slice.index], max: [grid.size[0], grid.size[1], slice.index] })
    : undefined;
  const camera = cameraFor(study, sliceBox);
  const warnings = camera ? study.warnings : [...study.warnings, 'The structure set has no contours.'];
  return { document: { format: 1, ...(camera && { camera }), objects: [...objects, ...LIGHTS] }, assets, warnings };
}
