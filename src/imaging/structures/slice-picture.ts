// The picture of one slice: the windowed image, with tags, distances or the Voronoi division laid over it.
import type { Limits } from '../../../protocol/limits.js';
import type { Overlay, SliceObject } from '../../../protocol/objects/contours.js';
import { bytesOfHex } from '../../geometry/color.js';
import { transformPoint } from '../../geometry/matrix.js';
import type { Pixels, Vec3 } from '../../geometry/types.js';
import type { Voxels } from '../voxels.js';
import { checkGrid, type Grid, sliceIndexAt, spacingOf, sweepGridSlice, withSlicesFor } from './grid.js';
import { distancesOnSlice } from './slice-distances.js';
import type { Shape } from './structure.js';

export interface SliceContents {
  grid: Grid;
  index: number;
  /** As NIfTI gives it, with the grid's own rows and columns. */
  image?: Voxels;
  window?: SliceObject['window'];
  overlay?: { kind: Overlay['kind']; shapes: Shape[]; colors: string[] };
}

/** Where there is no image. */
const BLANK = Uint8Array.of(22, 25, 31, 255);
const WHITE: Vec3 = [255, 255, 255];
/** From near to far, over `RAMP_MM`. */
const RAMP = ['fde725', '5ec962', '21918c', '3b528b', '440154'].map(bytesOfHex);
const RAMP_MM = 100;
const ISOLINE_MM = 10;

class Canvas {
  readonly rgba: Uint8ClampedArray;
  readonly width: number;

  constructor([width, height]: Vec3) {
    this.width = width;
    this.rgba = new Uint8ClampedArray(Buffer.alloc(width * height * 4, BLANK));
  }

  blend(pixel: number, color: Vec3, opacity: number): void {
    for (let part = 0; part < 3; part++)
      this.rgba[pixel * 4 + part] += (color[part] - this.rgba[pixel * 4 + part]) * opacity;
  }

  /** Tints each labelled pixel, and more strongly along the borders between labels. */
  paintLabels(labels: Uint32Array, colors: Vec3[], opacityAt: (pixel: number) => number): void {
    const differs = (label: number, other: number | undefined) => other !== undefined && other !== label;
    for (let pixel = 0; pixel < labels.length; pixel++) {
      const label = labels[pixel];
      if (label === 0) continue;
      const column = pixel % this.width;
      const isBorder =
        differs(label, labels[pixel - this.width]) ||
        differs(label, labels[pixel + this.width]) ||
        (column > 0 && differs(label, labels[pixel - 1])) ||
        (column + 1 < this.width && differs(label, labels[pixel + 1]));
      this.blend(pixel, colors[label - 1], isBorder ? 0.9 : opacityAt(pixel));
    }
  }

  /** The ramp begins at `nearestMm`. `lineMm` is the change of the value across half a line's width. */
  paintDistances(distances: Float32Array, nearestMm: number, lineMm: number): void {
    for (let pixel = 0; pixel < distances.length; pixel++) {
      const distance = distances[pixel];
      if (distance === Infinity) continue;
      const along = Math.min((distance - nearestMm) / RAMP_MM, 1) * (RAMP.length - 1);
      const stop = Math.min(Math.floor(along), RAMP.length - 2);
      const color = RAMP[stop].map((part, index) => part + (RAMP[stop + 1][index] - part) * (along - stop));
      this.blend(pixel, color as Vec3, 0.5);
      const offLine = Math.abs(distance - Math.max(1, Math.round(distance / ISOLINE_MM)) * ISOLINE_MM);
      if (offLine < lineMm && distance - nearestMm < RAMP_MM + lineMm)
        this.blend(pixel, WHITE, 0.6 * (1 - offLine / lineMm));
    }
  }
}

function paintImage(canvas: Canvas, { grid, index, image, window = { center: 40, width: 400 } }: SliceContents): void {
  if (!image?.matrix || image.shape[0] !== grid.size[0] || image.shape[1] !== grid.size[1]) return;
  const area = grid.size[0] * grid.size[1];
  const start = sliceIndexAt({ matrix: image.matrix }, transformPoint(grid.matrix, [0, 0, index])) * area;
  if (!(start >= 0 && start < image.data.length)) return;
  for (let pixel = 0; pixel < area; pixel++) {
    const grey = 255 * ((image.data[start + pixel] - window.center) / window.width + 0.5);
    canvas.rgba[pixel * 4] = canvas.rgba[pixel * 4 + 1] = canvas.rgba[pixel * 4 + 2] = grey;
  }
}

function paintOverlay(canvas: Canvas, { grid, index, overlay }: SliceContents, limits: Limits): void {
  if (!overlay?.shapes.length) return;
  const { kind, shapes } = overlay;
  const colors = overlay.colors.map(bytesOfHex);
  // A margin may reach past the first or the last slice.
  const deep = withSlicesFor(shapes, grid);
  checkGrid(deep, limits);
  const slice = sliceIndexAt(deep, transformPoint(grid.matrix, [0, 0, index]));
  const pixelMm = spacingOf(grid.matrix)[0];
  if (kind === 'voronoi') {
    const { labels, distances } = distancesOnSlice(shapes, deep, slice);
    canvas.paintLabels(labels, colors, (pixel) => (distances[pixel] === 0 ? 0.7 : 0.3));
    return;
  }
  if (kind === 'distance') canvas.paintDistances(distancesOnSlice(shapes, deep, slice).distances, 0, pixelMm);
  if (kind === 'sum') {
    const sum = new Float32Array(grid.size[0] * grid.size[1]);
    for (const shape of shapes) {
      const { distances } = distancesOnSlice([shape], deep, slice);
      for (let pixel = 0; pixel < sum.length; pixel++) sum[pixel] += distances[pixel];
    }
    canvas.paintDistances(
      sum,
      sum.reduce((a, b) => Math.min(a, b)),
      pixelMm * shapes.length,
    );
  }
  const tags = new Uint32Array(grid.size[0] * grid.size[1]);
  sweepGridSlice(shapes, grid, index, {}, (row, from, to, label) =>
    tags.fill(label, row * canvas.width + from, row * canvas.width + to),
  );
  canvas.paintLabels(tags, colors, () => (kind === 'tags' ? 0.22 : 0.6));
}

export function slicePicture(contents: SliceContents, limits: Limits): Pixels {
  const canvas = new Canvas(contents.grid.size);
  paintImage(canvas, contents);
  paintOverlay(canvas, contents, limits);
  return { width: canvas.width, height: contents.grid.size[1], rgba: new Uint8Array(canvas.rgba.buffer) };
}
