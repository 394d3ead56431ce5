// Critical-points scan conversion (Gordon, Peterson and Reynolds 1994; Barkan and Gordon 1999, section 3).
// Y grows in the direction of the sweep, so a critical point is a local minimum of y. Two monotonic walls
// leave each one, and only walls, never single edges, enter and leave the active edge table.
import type { FillRule } from '../geometry/types.js';

/** A closed ring as x0, y0, x1, y1, … */
export type Ring = ArrayLike<number>;

/** An element of the active edge table: where one wall meets the current scanline. */
export interface Crossing {
  /** Index of the wall's ring. */
  ring: number;
  /** The wall's last vertex at or before the scanline. */
  vertex: number;
  /** The way along the ring that leads to greater y, which is also the wall's winding. */
  direction: 1 | -1;
  x: number;
}

/** The paper's DETCR: one vertex for each local minimum of y, a flat one being named by its last vertex. */
export function findCriticalPoints(ring: Ring): number[] {
  const count = ring.length / 2;
  const rise = (vertex: number): number => ring[((vertex + 1) % count) * 2 + 1] - ring[vertex * 2 + 1];
  let lastSloped = count - 1;
  while (lastSloped >= 0 && rise(lastSloped) === 0) lastSloped--;
  if (lastSloped < 0) return [];

  const points: number[] = [];
  let falling = rise(lastSloped) < 0;
  for (let vertex = 0; vertex < count; vertex++) {
    const step = rise(vertex);
    if (step > 0 && falling) points.push(vertex);
    if (step !== 0) falling = step < 0;
  }
  return points;
}

/** The paper's MOVEUP: follows a wall to the scanline `y`. False if the wall turns back before it. */
export function climbToScanline(ring: Ring, wall: Crossing, y: number): boolean {
  const count = ring.length / 2;
  let next = (wall.vertex + wall.direction + count) % count;
  while (ring[next * 2 + 1] <= y) {
    if (ring[next * 2 + 1] < ring[wall.vertex * 2 + 1]) return false;
    wall.vertex = next;
    next = (next + wall.direction + count) % count;
  }
  const x0 = ring[wall.vertex * 2];
  const y0 = ring[wall.vertex * 2 + 1];
  // Multiplying first keeps a crossing that falls on a pixel centre exact.
  wall.x = x0 + ((y - y0) * (ring[next * 2] - x0)) / (ring[next * 2 + 1] - y0);
  return true;
}

/** Sweeps the rings of one polygon, or of several, through scanlines of growing y. */
export class PolygonScanner {
  private readonly rings: readonly Ring[];
  private readonly criticalPoints: { ring: number; vertex: number; y: number }[];
  private reached = 0;
  private active: Crossing[] = [];

  constructor(rings: readonly Ring[]) {
    this.rings = rings;
    this.criticalPoints = rings
      .flatMap((points, ring) =>
        findCriticalPoints(points).map((vertex) => ({ ring, vertex, y: points[vertex * 2 + 1] })),
      )
      .sort((a, b) => a.y - b.y);
  }

  /** An empty edge table is not enough: a ring or a spike may still lie ahead. */
  get finished(): boolean {
    return this.active.length === 0 && this.reached === this.criticalPoints.length;
  }

  /** The paper's POLINE: the crossings of the scanline `y` from left to right, valid until the next call. */
  advanceTo(y: number): readonly Crossing[] {
    for (; this.criticalPoints[this.reached]?.y <= y; this.reached++) {
      const { ring, vertex } = this.criticalPoints[this.reached];
      this.active.push({ ring, vertex, direction: 1, x: 0 }, { ring, vertex, direction: -1, x: 0 });
    }
    this.active = this.active.filter((wall) => climbToScanline(this.rings[wall.ring], wall, y));
    return this.active.sort((a, b) => a.x - b.x);
  }
}

/** The first pixel whose centre is at or past a coordinate: left and top edges own ties. */
export function firstPixelFrom(coordinate: number): number {
  return Math.ceil(coordinate - 0.5) + 0;
}

/** The paper's FILL: the inside stretches of a scanline, each as its first pixel and the one after its last. */
export function spansOf(crossings: readonly Crossing[], fillRule: FillRule): [number, number][] {
  const spans: [number, number][] = [];
  let winding = 0;
  let start = 0;
  for (const { x, direction } of crossings) {
    if (winding === 0) start = firstPixelFrom(x);
    winding = fillRule === 'evenodd' ? winding ^ 1 : winding + direction;
    if (winding === 0 && start < firstPixelFrom(x)) spans.push([start, firstPixelFrom(x)]);
  }
  return spans;
}
