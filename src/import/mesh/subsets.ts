// Sorts faces into groups, one for each material, keeping their order within a group.
import { type Attribute, type Corners, faceTopology } from './corners.js';
import { Integers } from './growable.js';

/** The faces with each key. Faces with under three corners are left out. Attribute values are shared, not copied. */
export function groupFaces(all: Corners, keyOf: (face: number) => number): Map<number, Corners> {
  const groups = new Map<number, { corners: Integers; sizes: Integers }>();
  for (let face = 0, start = 0; start < all.positions.indices.length; face++) {
    const size = all.ringSizes ? all.ringSizes[face] : 3;
    start += size;
    if (size < 3) continue;
    const key = keyOf(face);
    const group = groups.get(key) ?? { corners: new Integers(), sizes: new Integers() };
    if (group.sizes.length === 0) groups.set(key, group);
    for (let corner = start - size; corner < start; corner++) group.corners.push(corner);
    group.sizes.push(size);
  }
  return new Map([...groups].map(([key, group]) => [key, subset(all, group.corners.view(), group.sizes.view())]));
}

function subset(all: Corners, corners: Uint32Array, sizes: Uint32Array): Corners {
  const pick = ({ values, indices }: Attribute): Attribute => {
    const picked = new Uint32Array(corners.length);
    for (let at = 0; at < corners.length; at++) picked[at] = indices[corners[at]];
    return { values, indices: picked };
  };
  return {
    ...faceTopology(sizes),
    positions: pick(all.positions),
    normals: all.normals && pick(all.normals),
    uvs: all.uvs && pick(all.uvs),
    colors: all.colors && pick(all.colors),
  };
}
