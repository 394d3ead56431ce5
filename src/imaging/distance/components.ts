// Numbers the connected components of a mask, which the Voronoi division needs as its labels.
import { fastestFirst, type Voxels, voxelCount } from '../voxels.js';

/** A forest of voxels. Each holds its parent's index plus one, which is never above its own; 0 is background. */
class Forest {
  readonly parents: Uint32Array;

  constructor(size: number) {
    this.parents = new Uint32Array(size);
  }

  #root(voxel: number): number {
    const { parents } = this;
    let at = voxel;
    while (parents[at] !== at + 1) {
      parents[at] = parents[parents[at] - 1];
      at = parents[at] - 1;
    }
    return at;
  }

  /** Joins each voxel of a line to those that it touches in an earlier line. */
  joinLines(line: number, earlier: number, length: number): void {
    const { parents } = this;
    for (let index = 0; index < length; index++) {
      if (parents[line + index] === 0) continue;
      // Within a run, the voxel before this one has seen to all but the farthest neighbour.
      const from = index > 0 && parents[line + index - 1] !== 0 ? index + 1 : Math.max(index - 1, 0);
      for (let other = from; other <= index + 1 && other < length; other++) {
        if (parents[earlier + other] === 0) continue;
        const [a, b] = [this.#root(line + index), this.#root(earlier + other)];
        parents[Math.max(a, b)] = Math.min(a, b) + 1;
      }
    }
  }
}

/** The numbers of the lines that touch a line, itself included. `lengths` are those of the axes across the lines. */
function linesAround(line: number, lengths: number[]): number[] {
  let lines = [line];
  for (let axis = 0, stride = 1; axis < lengths.length; stride *= lengths[axis++]) {
    const index = Math.floor(line / stride) % lengths[axis];
    const before = index > 0 ? lines.map((other) => other - stride) : [];
    const after = index + 1 < lengths[axis] ? lines.map((other) => other + stride) : [];
    lines = lines.concat(before, after);
  }
  return lines;
}

/** Voxels that share a face, an edge or a corner are connected. Labels count from 1 in the order of storage. */
export function labelComponents(mask: Voxels): Uint32Array {
  const [length, ...across] = fastestFirst(mask, mask.shape);
  const forest = new Forest(mask.data.length);
  const { parents } = forest;
  for (let line = 0, lines = voxelCount(across); line < lines; line++) {
    const start = line * length;
    let isEmpty = true;
    for (let at = start; at < start + length; at++) {
      if (mask.data[at] === 0) continue;
      parents[at] = (at > start && parents[at - 1]) || at + 1;
      isEmpty = false;
    }
    if (isEmpty) continue;
    for (const other of linesAround(line, across)) if (other < line) forest.joinLines(start, other * length, length);
  }
  for (let at = 0, count = 0; at < parents.length; at++) {
    if (parents[at] !== 0) parents[at] = parents[at] === at + 1 ? ++count : parents[parents[at] - 1];
  }
  return parents;
}
