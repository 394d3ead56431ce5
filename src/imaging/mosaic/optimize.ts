// Lowers a triangulation's cost by swapping edges: "Lawson's local optimization" and "Edge swap with look-ahead"
// in Yu, Morse and Sederberg. After the first pass, only edges near a swap are visited again.
import type { EdgeCosts } from './costs.js';
import { type MosaicMesh, OUTSIDE } from './mesh.js';

export type MosaicOptimizer = 'lawson' | 'look-ahead';

/** A swap must save this share of the costs that it replaces, which is more than their rounding. */
const LEAST_SAVING = 1e-6;

export class Optimizer {
  /** The sum of all edges' costs. */
  total = 0;
  readonly #mesh: MosaicMesh;
  readonly #costs: EdgeCosts;
  readonly #looksAhead: boolean;
  /** By edge: its cost, and 1 if it is to be visited. */
  readonly #known: Float32Array;
  readonly #pending: Uint8Array;
  /** The costs of a quadrilateral's diagonal and sides, as `#price` last found them and as they were before. */
  readonly #priced = new Float32Array(5);
  readonly #saved = new Float32Array(5);

  constructor(mesh: MosaicMesh, costs: EdgeCosts, optimizer: MosaicOptimizer) {
    this.#mesh = mesh;
    this.#costs = costs;
    this.#looksAhead = optimizer === 'look-ahead';
    this.#known = new Float32Array(mesh.entries);
    this.#pending = new Uint8Array(mesh.entries);
    mesh.forEachInnerEdge((a, b) => {
      this.#known[a + b] = costs.of(a, b, mesh.apexOf(a, b), mesh.apexOf(b, a));
      this.#pending[a + b] = 1;
      this.total += this.#known[a + b];
    });
  }

  /** Visits the pending edges from `from` up to `to`, and returns how many of them were swapped. */
  sweep(from: number, to: number): number {
    let swaps = 0;
    for (let edge = from; edge < to; edge++) {
      if (this.#pending[edge] === 0) continue;
      this.#pending[edge] = 0;
      const start = this.#mesh.startOf(edge);
      if (this.#improve(start, edge - start)) swaps++;
    }
    return swaps;
  }

  #improve(a: number, b: number): boolean {
    const mesh = this.#mesh;
    const c = mesh.apexOf(a, b);
    const d = mesh.apexOf(b, a);
    if (!mesh.canSwap(a, b, c, d)) return false;
    const before = this.#knownAround(a, b, c, d);
    const loss = this.#price(a, b, c, d, this.#looksAhead ? Number.POSITIVE_INFINITY : before) - before;
    const hurdle = loss + LEAST_SAVING * before;
    if (hurdle >= 0 && !this.#looksAhead) return false;
    this.#swap(a, b, c, d, this.#priced, this.#saved);
    if (
      hurdle < 0 ||
      this.#tryNext(c, a, hurdle) ||
      this.#tryNext(a, d, hurdle) ||
      this.#tryNext(d, b, hurdle) ||
      this.#tryNext(b, c, hurdle)
    ) {
      this.total += loss;
      this.#revisitAround(a, b, c, d);
      return true;
    }
    this.#undo(a, b, c, d);
    return false;
  }

  /** Swaps a side of the quadrilateral just swapped, if that saves more than `hurdle` (figure 9). */
  #tryNext(a: number, b: number, hurdle: number): boolean {
    const mesh = this.#mesh;
    const c = mesh.apexOf(a, b);
    const d = mesh.apexOf(b, a);
    if (!mesh.canSwap(a, b, c, d)) return false;
    const before = this.#knownAround(a, b, c, d);
    const budget = before * (1 - LEAST_SAVING) - hurdle;
    if (budget <= 0) return false;
    const after = this.#price(a, b, c, d, budget);
    if (after >= budget) return false;
    this.#swap(a, b, c, d, this.#priced, this.#saved);
    this.total += after - before;
    this.#revisitAround(a, b, c, d);
    return true;
  }

  /** What the five edges of figure 5a cost. */
  #knownAround(a: number, b: number, c: number, d: number): number {
    const known = this.#known;
    return known[a + b] + known[c + a] + known[a + d] + known[d + b] + known[b + c];
  }

  /** What they would cost after the swap (figure 5b). It stops adding once `budget` is spent. */
  #price(a: number, b: number, c: number, d: number, budget: number): number {
    this.#priced[0] = this.#costs.of(d, c, a, b);
    let sum = this.#priced[0];
    if (sum < budget) sum += this.#priceSide(1, c, a, d);
    if (sum < budget) sum += this.#priceSide(2, a, d, c);
    if (sum < budget) sum += this.#priceSide(3, d, b, c);
    if (sum < budget) sum += this.#priceSide(4, b, c, d);
    return sum;
  }

  #priceSide(index: number, from: number, to: number, apex: number): number {
    this.#priced[index] = this.#costs.of(from, to, apex, this.#mesh.apexOf(to, from));
    return this.#priced[index];
  }

  #swap(a: number, b: number, c: number, d: number, costs: Float32Array, old: Float32Array): void {
    this.#mesh.swap(a, b, c, d);
    this.#exchange(a, b, c, d, costs, old);
  }

  #undo(a: number, b: number, c: number, d: number): void {
    this.#mesh.swap(d, c, a, b);
    this.#exchange(a, b, c, d, this.#saved, this.#priced);
  }

  /** Puts five costs in place, and keeps those they replace. */
  #exchange(a: number, b: number, c: number, d: number, costs: Float32Array, old: Float32Array): void {
    const known = this.#known;
    for (let index = 0; index < 5; index++) {
      const edge = index === 0 ? a + b : (index < 3 ? a : b) + (index === 1 || index === 4 ? c : d);
      old[index] = known[edge];
      known[edge] = costs[index];
    }
  }

  /** A visit looks one triangle past an edge's own, or two with look-ahead, so a swap is seen from that far. */
  #revisitAround(a: number, b: number, c: number, d: number): void {
    const depth = this.#looksAhead ? 2 : 1;
    this.#pending[a + b] = 1;
    this.#revisit(a, c, depth);
    this.#revisit(d, a, depth);
    this.#revisit(b, d, depth);
    this.#revisit(c, b, depth);
  }

  #revisit(from: number, to: number, depth: number): void {
    this.#pending[from + to] = 1;
    const apex = depth === 0 ? OUTSIDE : this.#mesh.apexOf(from, to);
    if (apex === OUTSIDE) return;
    this.#revisit(from, apex, depth - 1);
    this.#revisit(apex, to, depth - 1);
  }
}
