// Lowers a triangulation's cost by swapping edges: "Lawson's local optimization" and "Edge swap with look-ahead"
// in Yu, Morse and Sederberg. After the first pass, only edges near a swap are visited again.
import { apexOf, canSwap, cutCell, edgeAt, gridColumns, gridRows, gridStride, OUTSIDE, startOf, swap } from './mesh';
import { contrastOf, costOfEdge, savingOf } from './quad';

/**
 * Makes the first triangulation, with each cell cut along its quieter diagonal. From diagonals that all run one way,
 * contours that run the other way get caught in local minima and stay jagged.
 */
export function cutCells(): void {
  const stride = gridStride();
  for (let y = 0; y < gridRows() >> 1; y++) {
    for (let corner = y * stride; corner < y * stride + (gridColumns() >> 1); corner++) {
      cutCell(corner, contrastOf(corner, corner + stride + 1) <= contrastOf(corner + 1, corner + stride));
    }
  }
}

/** Marks a side of a swapped quadrilateral and the edges beyond it from which a visit would see the change. */
function revisit(from: i32, to: i32, depth: i32): void {
  edgeAt(from + to).pending = true;
  const apex = apexOf(from, to);
  if (apex === OUTSIDE) return;
  if (depth > 1) {
    revisit(from, apex, depth - 1);
    revisit(apex, to, depth - 1);
  } else {
    edgeAt(from + apex).pending = true;
    edgeAt(apex + to).pending = true;
  }
}

function swapAndRevisit(a: i32, b: i32, c: i32, d: i32, looksAhead: bool): void {
  const depth = looksAhead ? 2 : 1;
  swap(a, b, c, d);
  edgeAt(a + b).pending = true;
  revisit(a, c, depth);
  revisit(d, a, depth);
  revisit(b, d, depth);
  revisit(c, b, depth);
}

/** Whether side (a, b) could be swapped next, for more than the first swap loses. That one is not made yet. @inline */
function paysOff(loss: f32, a: i32, b: i32, c: i32, d: i32, pastCa: i32, pastBc: i32): bool {
  return canSwap(a, b, c, d) && savingOf(a, b, c, d, pastCa, apexOf(d, a), apexOf(b, d), pastBc) > loss;
}

/** Returns whether it swapped edge (a, b), alone or together with one of its four neighbours (figure 9). @inline */
function improve(a: i32, b: i32, looksAhead: bool): bool {
  const c = apexOf(a, b);
  const d = apexOf(b, a);
  if (!canSwap(a, b, c, d)) return false;
  const pastCa = apexOf(a, c);
  const pastAd = apexOf(d, a);
  const pastDb = apexOf(b, d);
  const pastBc = apexOf(c, b);
  const loss = -savingOf(a, b, c, d, pastCa, pastAd, pastDb, pastBc);
  let side = OUTSIDE;
  if (loss >= 0) {
    if (!looksAhead) return false;
    if (paysOff(loss, c, a, d, pastCa, b, pastAd)) side = c + a;
    else if (paysOff(loss, a, d, c, pastAd, pastCa, b)) side = a + d;
    else if (paysOff(loss, d, b, c, pastDb, a, pastBc)) side = d + b;
    else if (paysOff(loss, b, c, d, pastBc, pastDb, a)) side = b + c;
    else return false;
  }
  swapAndRevisit(a, b, c, d, looksAhead);
  if (side !== OUTSIDE) {
    const from = startOf(side);
    swapAndRevisit(from, side - from, apexOf(from, side - from), apexOf(side - from, from), true);
  }
  return true;
}

/** Visits the pending edges in one row of the grid, and returns how many of them were swapped. */
export function optimizeRow(row: i32, looksAhead: bool): i32 {
  let swaps = 0;
  const first = row * gridStride();
  for (let edge = first + (~row & 1); edge < first + gridColumns(); edge += 2 - (row & 1)) {
    if (!edgeAt(edge).pending) continue;
    edgeAt(edge).pending = false;
    const start = startOf(edge);
    swaps += i32(improve(start, edge - start, looksAhead));
  }
  return swaps;
}

/** The L1 norm of the inner edges' costs. */
export function totalCost(): f64 {
  let total: f64 = 0;
  for (let row = 1; row < gridRows() - 1; row++) {
    for (let column = 1; column < gridColumns() - 1; column += 2 - (row & 1)) {
      const edge = row * gridStride() + column;
      const a = startOf(edge);
      total += costOfEdge(a, edge - a, apexOf(a, edge - a), apexOf(edge - a, a));
    }
  }
  return total;
}
