// The raster version of the critical points method (Gordon, Peterson and Reynolds, "Raster version and special
// problems"). Each wall is followed through a whole row of pixels, so that every pixel it touches is known.
// Pixel (I, J) is the square I <= x < I + 1, J <= y < J + 1.
import { findCriticalPoints, type Ring } from '../../scan/critical-points.js';

/** The paper's element types: a wall's first and last pixel in a row, and the pixel that it visits last. */
export const LEFTMOST = 1;
export const RIGHTMOST = 2;
export const LAST_VISITED = 4;

export interface Element {
  pixel: number;
  polygon: number;
  type: number;
}

export interface Boundary {
  polygon: number;
  ring: Ring;
  /** It steps from pixel to pixel, and touches none between two that meet at a corner. */
  isChain: boolean;
}

interface Wall extends Boundary {
  vertex: number;
  direction: number;
  /** Where it enters the next row. */
  x: number;
}

/** Adds the elements of a wall's way up to, but not including, the line `y = end`. False if it turns back first. */
function followThroughRow(wall: Wall, end: number, elements: Element[]): boolean {
  const { ring, polygon } = wall;
  const count = ring.length / 2;
  let last = Math.floor(wall.x);
  let [leftmost, rightmost, leaves] = [last, last, false];
  for (let steps = 0; steps < count && !leaves; steps++) {
    const next = (wall.vertex + wall.direction + count) % count;
    const [x0, y0, x1, y1] = [ring[wall.vertex * 2], ring[wall.vertex * 2 + 1], ring[next * 2], ring[next * 2 + 1]];
    if (y1 < y0) break;
    leaves = y1 >= end;
    if (!leaves) {
      wall.vertex = next;
      last = Math.floor(x1);
    } else if (wall.isChain && y0 >= end - 1) {
      wall.x = x1;
    } else {
      wall.x = y1 === end ? x1 : x0 + ((end - y0) * (x1 - x0)) / (y1 - y0);
      // The point of leaving belongs to the next row.
      last = x1 > x0 ? Math.max(last, Math.ceil(wall.x) - 1) : Math.floor(wall.x);
    }
    leftmost = Math.min(leftmost, last);
    rightmost = Math.max(rightmost, last);
  }
  elements.push({ pixel: leftmost, polygon, type: LEFTMOST }, { pixel: rightmost, polygon, type: RIGHTMOST });
  elements.push({ pixel: last, polygon, type: LAST_VISITED });
  return leaves;
}

export class BoundaryScanner {
  readonly #criticalPoints: (Boundary & { vertex: number; y: number })[];
  #reached = 0;
  #active: Wall[] = [];

  constructor(boundaries: Boundary[]) {
    this.#criticalPoints = boundaries
      .filter(({ ring }) => ring.length > 0)
      .flatMap((boundary) => {
        const found = findCriticalPoints(boundary.ring);
        // A level ring has no critical point, yet it touches pixels.
        const vertices = found.length > 0 ? found : [0];
        return vertices.map((vertex) => ({ ...boundary, vertex, y: boundary.ring[vertex * 2 + 1] }));
      })
      .sort((a, b) => a.y - b.y);
    this.elementsOfRow(-1);
  }

  get finished(): boolean {
    return this.#active.length === 0 && this.#reached === this.#criticalPoints.length;
  }

  /** Call it for each row in turn, from 0. */
  elementsOfRow(row: number): Element[] {
    for (; this.#criticalPoints[this.#reached]?.y < row + 1; this.#reached++) {
      const point = this.#criticalPoints[this.#reached];
      for (const direction of [1, -1]) this.#active.push({ ...point, direction, x: point.ring[point.vertex * 2] });
    }
    const elements: Element[] = [];
    this.#active = this.#active.filter((wall) => followThroughRow(wall, row + 1, elements));
    return elements;
  }
}
