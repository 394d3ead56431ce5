// A triangulation of an image's pixel centres ("Data-dependent triangulation" in Yu, Morse and Sederberg).
//
// Two facts about lattices keep it small. Every triangle has area 1/2, so gradients need no division. And every
// half-integer point is the midpoint of exactly one edge, which a swap turns about that point. So the mesh is a grid
// of twice the image's resolution, with no pointers: the entry of edge (u, v) is at u + v, and a vertex's at v + v.
//
// An entry has four bytes. A vertex's are its colour. An edge's are three steps, each dy << 4 | dx in two's
// complement: from its earlier end to its later one, and for each direction, from the start to the apex.
import type { Pixels } from '../../geometry/types.js';
import { MosaicHeader } from '../../wasm/mosaic.generated.js';

/** How far an edge may reach along either axis, so that a step fits in a byte. */
const MAX_REACH = 7;
/** Where `apexOf` finds no triangle. */
export const OUTSIDE = -1;

export const stepX = (step: number) => (step << 28) >> 28;
export const stepY = (step: number) => step >> 4;

/** A vertex is y × `stride` + x, and an edge is the sum of its ends. */
export class MosaicMesh {
  /** At least 2 each: a picture one pixel thin has that line twice. */
  readonly width: number;
  readonly height: number;
  readonly stride: number;
  /** One more than the last edge. */
  readonly entries: number;
  /** The header and the grid, as the kernels read them. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly #grid: Int8Array;
  /** The step for each difference of two vertices, from -`#farthest` on; 0 where that is out of reach. */
  readonly #steps: Int8Array;
  readonly #farthest: number;

  /** Starts with every cell cut along the same diagonal. */
  constructor(pixels: Pixels) {
    this.width = Math.max(pixels.width, 2);
    this.height = Math.max(pixels.height, 2);
    // Wide enough that the difference of two vertices of a quadrilateral tells dx from dy.
    this.stride = Math.max(2 * this.width, 32);
    this.entries = (2 * this.height - 1) * this.stride;
    this.bytes = new Uint8Array(MosaicHeader.BYTES + 4 * this.entries);
    this.#grid = new Int8Array(this.bytes.buffer, MosaicHeader.BYTES);
    this.#farthest = 2 * MAX_REACH * (this.stride + 1);
    this.#steps = new Int8Array(2 * this.#farthest + 1);
    for (let dy = -MAX_REACH; dy <= MAX_REACH; dy++) {
      for (let dx = -MAX_REACH; dx <= MAX_REACH; dx++) {
        this.#steps[this.#farthest + dy * this.stride + dx] = (dy << 4) | (dx & 15);
      }
    }
    const header = new DataView(this.bytes.buffer);
    for (const field of ['width', 'height', 'stride'] as const) header.setInt32(MosaicHeader[field], this[field], true);
    this.#fillGrid(pixels);
  }

  #fillGrid({ width, height, rgba }: Pixels): void {
    for (let y = 0; y < this.height; y++) {
      for (let x = 0; x < this.width; x++) {
        const vertex = y * this.stride + x;
        const pixel = Math.min(y, height - 1) * width + Math.min(x, width - 1);
        for (let channel = 0; channel < 4; channel++) this.#grid[8 * vertex + channel] = rgba[4 * pixel + channel];
        if (x === 0 || y === 0) continue;
        const corner = vertex - this.stride - 1;
        this.#addTriangle(corner, corner + 1, vertex);
        this.#addTriangle(corner, vertex, vertex - 1);
      }
    }
  }

  /** The step between two vertices, or 0 if they are too far apart for an edge. */
  step(from: number, to: number): number {
    return this.#steps[this.#farthest + to - from];
  }

  /** The third vertex of the triangle that has this edge in this direction. All triangles turn from +x to +y. */
  apexOf(from: number, to: number): number {
    const step = this.#grid[4 * (from + to) + 1 + ((to - from) >>> 31)];
    return step === 0 ? OUTSIDE : from + stepY(step) * this.stride + stepX(step);
  }

  /** The earlier end of an edge; the other is `edge` minus this. */
  startOf(edge: number): number {
    const step = this.#grid[4 * edge];
    return (edge - stepY(step) * this.stride - stepX(step)) >> 1;
  }

  /** Whether an edge's two triangles make a convex quadrilateral, which on a lattice is a parallelogram. */
  canSwap(a: number, b: number, c: number, d: number): boolean {
    return c !== OUTSIDE && d !== OUTSIDE && a + b === c + d && this.step(c, d) !== 0;
  }

  /** Replaces edge (a, b), whose apexes are c and d, with (d, c). `swap(d, c, a, b)` undoes it. */
  swap(a: number, b: number, c: number, d: number): void {
    this.#addTriangle(d, c, a);
    this.#addTriangle(c, d, b);
  }

  /** Calls `visit` with the ends of each edge that has two triangles, from the top down. */
  forEachInnerEdge(visit: (a: number, b: number) => void): void {
    for (let row = 1; row < 2 * this.height - 2; row++) {
      for (let column = 1; column < 2 * this.width - 2; column += row % 2 === 0 ? 2 : 1) {
        const edge = row * this.stride + column;
        const start = this.startOf(edge);
        visit(start, edge - start);
      }
    }
  }

  /** Three pixel indices, y × `width` + x, for each triangle. */
  triangles(): Uint32Array {
    const corners = new Uint32Array(6 * (this.width - 1) * (this.height - 1));
    let count = 0;
    for (let edge = 0; edge < this.entries; edge++) {
      const [column, row] = [edge % this.stride, Math.floor(edge / this.stride)];
      if (column > 2 * this.width - 2 || (column % 2 === 0 && row % 2 === 0)) continue;
      const start = this.startOf(edge);
      for (const from of [start, edge - start]) {
        // Each triangle is taken at the edge that joins its two earliest vertices.
        const apex = this.apexOf(from, edge - from);
        if (apex < edge - start) continue;
        for (const vertex of [from, edge - from, apex]) {
          corners[count++] = Math.floor(vertex / this.stride) * this.width + (vertex % this.stride);
        }
      }
    }
    return corners;
  }

  #addTriangle(a: number, b: number, c: number): void {
    this.#addSide(a, b, c);
    this.#addSide(b, c, a);
    this.#addSide(c, a, b);
  }

  #addSide(from: number, to: number, apex: number): void {
    const entry = 4 * (from + to);
    this.#grid[entry] = this.step(0, Math.abs(to - from));
    this.#grid[entry + 1 + ((to - from) >>> 31)] = this.step(from, apex);
  }
}
