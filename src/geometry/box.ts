// Upright rectangles in the plane.
import { type Affine, applyAffine } from './affine.js';

export type Box = [minX: number, minY: number, maxX: number, maxY: number];

/** A box that holds nothing, and grows into any other. */
export function emptyBox(): Box {
  return [Infinity, Infinity, -Infinity, -Infinity];
}

/** A box around one point or one line is not empty. */
export function isEmptyBox([minX, minY, maxX, maxY]: Box): boolean {
  return !(minX <= maxX && minY <= maxY);
}

export function includePoint(box: Box, x: number, y: number): void {
  box[0] = Math.min(box[0], x);
  box[1] = Math.min(box[1], y);
  box[2] = Math.max(box[2], x);
  box[3] = Math.max(box[3], y);
}

export function uniteBoxes(boxes: Box[]): Box {
  const union = emptyBox();
  for (const box of boxes) {
    if (isEmptyBox(box)) continue;
    includePoint(union, box[0], box[1]);
    includePoint(union, box[2], box[3]);
  }
  return union;
}

export function intersectBoxes(a: Box, b: Box): Box {
  return [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
}

export function growBox([minX, minY, maxX, maxY]: Box, margin: number): Box {
  return [minX - margin, minY - margin, maxX + margin, maxY + margin];
}

/** The box around a transformed box. */
export function transformBox([minX, minY, maxX, maxY]: Box, map: Affine): Box {
  const box = emptyBox();
  for (const x of [minX, maxX]) for (const y of [minY, maxY]) includePoint(box, ...applyAffine(map, x, y));
  return box;
}
