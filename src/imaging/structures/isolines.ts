// The closed lines along which a sampled field passes through zero, by marching squares.

/** Splitting takes quadratic time at worst, so it starts from stretches of at most this many vertices. */
const LONGEST_STRETCH = 512;

/** A ring without the vertices that lie within `tolerance` of the segment between those kept (Douglas and Peucker). */
export function simplified(ring: number[], tolerance: number): number[] {
  const count = ring.length / 2;
  const kept = new Uint8Array(count);
  const stretches: number[][] = [];
  const length = Math.min(count >> 1, LONGEST_STRETCH);
  for (let from = 0; from < count; from += length) stretches.push([from, Math.min(from + length, count)]);
  for (const [from, to] of stretches) {
    kept[from] = 1;
    const [x, y] = [ring[from * 2], ring[from * 2 + 1]];
    const [dx, dy] = [ring[(to % count) * 2] - x, ring[(to % count) * 2 + 1] - y];
    let [farthest, most] = [-1, tolerance ** 2];
    for (let vertex = from + 1; vertex < to; vertex++) {
      const ownX = ring[vertex * 2] - x;
      const ownY = ring[vertex * 2 + 1] - y;
      const share = Math.min(Math.max((ownX * dx + ownY * dy) / (dx * dx + dy * dy) || 0, 0), 1);
      const away = (ownX - share * dx) ** 2 + (ownY - share * dy) ** 2;
      if (away > most) [farthest, most] = [vertex, away];
    }
    if (farthest >= 0) stretches.push([from, farthest], [farthest, to]);
  }
  return ring.filter((_, at) => kept[at >> 1]);
}

/**
 * Rings around the positive samples, in units of samples. The samples on the border must not be positive.
 * The walk keeps a positive sample on one hand and its other neighbour on the other, and marks each crossing passed.
 */
export function traceIsolines(field: Float32Array, width: number, tolerance: number): number[][] {
  const neighbours = [1, width, -1, -width];
  const passed = new Uint8Array(field.length);
  const rings: number[][] = [];
  for (let start = 0; start < field.length; start++) {
    if (!(field[start] > 0) || field[start + 1] > 0 || passed[start]) continue;
    const ring: number[] = [];
    let [inside, facing] = [start, 0];
    do {
      if (facing === 0) passed[inside] = 1;
      const outside = inside + neighbours[facing];
      const share = field[inside] / (field[inside] - field[outside]);
      ring.push((inside % width) + share * [1, 0, -1, 0][facing]);
      ring.push(Math.floor(inside / width) + share * [0, 1, 0, -1][facing]);
      const ahead = neighbours[(facing + 1) % 4];
      if (!(field[inside + ahead] > 0)) facing = (facing + 1) % 4;
      else if (field[outside + ahead] > 0) [inside, facing] = [outside + ahead, (facing + 3) % 4];
      else inside += ahead;
    } while (inside !== start || facing !== 0);
    rings.push(simplified(ring, tolerance));
  }
  return rings.filter((ring) => ring.length >= 6);
}
