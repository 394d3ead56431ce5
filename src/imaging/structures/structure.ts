// A structure as a stack of slabs: each contoured plane stands for the prism between its neighbours.
// Coordinates are DICOM's: millimetres towards the patient's left, back and head.
import { vec3 } from 'gl-matrix';
import type { Bounds, Vec3 } from '../../geometry/types.js';

export const PATIENT_AXES: Axes = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Ten metres is ample for a patient, and keeps every grid and sum finite. */
export const MAX_COORDINATE_MM = 10_000;

/** Three unit vectors at right angles: two in the planes, and their normal. */
export type Axes = [Vec3, Vec3, Vec3];

export interface Slab {
  /** Where the contoured plane lies along the normal, and where its slab begins and ends. */
  offset: number;
  from: number;
  to: number;
  /** Closed rings of x0, y0, x1, y1, … along the first two axes. A ring inside another is a hole. */
  rings: number[][];
}

/** What is drawn and measured of a structure. */
export interface Shape {
  axes: Axes;
  /** In order along the normal. */
  slabs: Slab[];
  /** Open contours as x0, y0, z0, x1, …; a marked point is a line of one vertex. They have no volume. */
  lines: number[][];
}

export interface Structure extends Shape {
  /** The file's ROI number. */
  number: number;
  name: string;
  /** `rrggbb`. */
  color: string;
  /** The file's interpreted type, such as `EXTERNAL`, `ORGAN` or `PTV`; empty if it gives none. */
  type: string;
}

/** What a structure is called in a scene, and wherever its name is ambiguous. */
export function idOf({ number }: Structure): string {
  return `roi-${number}`;
}

export function dot(a: Vec3, b: Vec3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Vec3, b: Vec3): Vec3 {
  return vec3.cross([0, 0, 0], a, b) as Vec3;
}

export function scaled(a: Vec3, factor: number): Vec3 {
  return [a[0] * factor, a[1] * factor, a[2] * factor];
}

export function unit(a: Vec3): Vec3 {
  return scaled(a, 1 / Math.sqrt(dot(a, a)));
}

/** Axes around a normal. The patient's z gives the patient's own axes. */
export function axesAround(normal: Vec3): Axes {
  const helper: Vec3 = Math.abs(normal[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0];
  const second = unit(cross(normal, helper));
  return [cross(second, normal), second, normal];
}

/** The point that has the given coordinates along three vectors. */
export function combine([a, b, c]: Vec3[], x: number, y: number, z: number): Vec3 {
  return [a[0] * x + b[0] * y + c[0] * z, a[1] * x + b[1] * y + c[1] * z, a[2] * x + b[2] * y + c[2] * z];
}

/** The box around shapes, measured along `axes`; nothing if they are all empty. */
export function boundsAlong(shapes: Shape[], axes: Axes): Bounds | undefined {
  const { min, max }: Bounds = { min: [Infinity, Infinity, Infinity], max: [-Infinity, -Infinity, -Infinity] };
  for (const [index, axis] of axes.entries()) {
    const include = (value: number) => {
      if (value < min[index]) min[index] = value;
      if (value > max[index]) max[index] = value;
    };
    for (const shape of shapes) {
      const [a, b, c] = shape.axes.map((own) => dot(own, axis));
      for (const { rings, from, to } of shape.slabs) {
        for (const ring of rings) {
          for (let at = 0; at < ring.length; at += 2) {
            include(a * ring[at] + b * ring[at + 1] + c * from);
            include(a * ring[at] + b * ring[at + 1] + c * to);
          }
        }
      }
      for (const line of shape.lines) {
        for (let at = 0; at < line.length; at += 3) include(dot(axis, [line[at], line[at + 1], line[at + 2]]));
      }
    }
  }
  return min[0] <= max[0] ? { min, max } : undefined;
}

export function median(values: number[]): number | undefined {
  return values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];
}
