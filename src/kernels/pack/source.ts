// The mesh that is being packed, as the host has copied it into the memory.

/** Addresses of arrays are 0 where the mesh has none. */
@unmanaged
export class Source {
  /** Packed positions are measured from here. */
  originX: f64;
  originY: f64;
  originZ: f64;
  positions: usize;
  /** Whether the positions are f64 rather than f32. */
  isPrecise: i32;
  normals: usize;
  uvs: usize;
  emissiveUvs: usize;
  colors: usize;
  /** A word for each vertex: its place in `gathered`, if it is there. */
  slots: usize;
  /** A word for each vertex, if there are normals: one vertex that stands for all that triangles connect it to. */
  patches: usize;
  /** The vertices of the cluster in hand. */
  gathered: usize;
  gatheredCount: i32;
  /** The unit normals of its faces, a vector each. */
  faceNormals: usize;
  faceCount: i32;
}

/** @inline */
export function wordAt(words: usize, index: i32): i32 {
  return load<i32>(words + ((<usize>index) << 2));
}

/** @inline */
export function setWordAt(words: usize, index: i32, value: i32): void {
  store<i32>(words + ((<usize>index) << 2), value);
}

/** @inline */
export function coordinateOf(source: Source, vertex: i32, axis: i32): f64 {
  const index = <usize>(vertex * 3 + axis);
  return source.isPrecise ? load<f64>(source.positions + (index << 3)) : load<f32>(source.positions + (index << 2));
}

/** The vertex's number in the cluster in hand, which it joins if it is new there. @inline */
export function gather(source: Source, vertex: i32): i32 {
  let slot = wordAt(source.slots, vertex);
  if (slot >= source.gatheredCount || wordAt(source.gathered, slot) !== vertex) {
    slot = source.gatheredCount++;
    setWordAt(source.slots, vertex, slot);
    setWordAt(source.gathered, slot, vertex);
  }
  return slot;
}

/** Writes the least x, y and z of some vertices and then the greatest, as f64. */
export function findBounds(source: Source, vertices: usize, count: i32, out: usize): void {
  for (let axis = 0; axis < 3; axis++) {
    let low: f64 = Infinity;
    let high: f64 = -Infinity;
    for (let index = 0; index < count; index++) {
      const value = coordinateOf(source, wordAt(vertices, index), axis);
      if (value < low) low = value;
      if (value > high) high = value;
    }
    store<f64>(out + (axis << 3), low);
    store<f64>(out + (axis << 3), high, 24);
  }
}
