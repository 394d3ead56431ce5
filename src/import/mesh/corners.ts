// Makes a Mesh from faces whose corners index each attribute separately, as OBJ faces do.
// Corners that agree in everything become one vertex.
import type { Mesh } from '../../scene/model.js';
import { Integers } from './growable.js';

/** The index of a corner that lacks the attribute. */
export const NO_INDEX = 0xffffffff;
/** Variants of one position that are compared. More would make the hub of a large fan cost its square. */
const MAX_VARIANTS = 16;

export interface Attribute {
  values: Float32Array | Float64Array;
  /** One a corner. */
  indices: Uint32Array;
}

export interface Corners {
  topology: Mesh['topology'];
  ringSizes?: Uint32Array;
  positions: Attribute;
  normals?: Attribute;
  uvs?: Attribute;
  colors?: Attribute;
}

/** Ring sizes are kept only if some face is not a triangle. */
export function faceTopology(sizes: Uint32Array): Pick<Mesh, 'topology' | 'ringSizes'> {
  return sizes.every((size) => size === 3) ? { topology: 'triangles' } : { topology: 'polygons', ringSizes: sizes };
}

/** Builds meshes over one list of positions, each in time proportional to its own corners. */
export class CornerWelder {
  /** For each position, one more than the latest vertex made of it. All zero between meshes. */
  readonly #latest: Uint32Array;

  constructor(positionCount: number) {
    this.#latest = new Uint32Array(positionCount);
  }

  weld({ topology, ringSizes, positions, normals, uvs, colors }: Corners): Mesh {
    const streams = [normals, uvs, colors].flatMap((attribute) => (attribute ? [attribute.indices] : []));
    const { firstCorners, vertexOfCorner } = this.findVertices(positions.indices, streams);
    const count = firstCorners.length;
    const mesh: Mesh = {
      topology,
      positions: gather(new Float64Array(3 * count), positions, firstCorners, 0),
      indices: vertexOfCorner,
    };
    if (ringSizes) mesh.ringSizes = ringSizes;
    if (normals) mesh.normals = gather(new Float32Array(3 * count), normals, firstCorners, 0);
    if (uvs) mesh.uvs = gather(new Float32Array(2 * count), uvs, firstCorners, 0);
    if (colors) mesh.colors = gather(new Float32Array(4 * count), colors, firstCorners, 1);
    return mesh;
  }

  /** Numbers the distinct corners, and gives the first corner of each. */
  findVertices(positions: Uint32Array, streams: Uint32Array[] = []) {
    const latest = this.#latest;
    const vertexOfCorner = new Uint32Array(positions.length);
    const firstCorners = new Integers();
    const earlier = new Integers();
    for (let corner = 0; corner < positions.length; corner++) {
      const position = positions[corner];
      let link = latest[position];
      for (let tries = 1; link > 0 && !agree(streams, corner, firstCorners.array[link - 1]); tries++) {
        link = tries < MAX_VARIANTS ? earlier.array[link - 1] : 0;
      }
      if (link === 0) {
        earlier.push(latest[position]);
        firstCorners.push(corner);
        link = firstCorners.length;
        latest[position] = link;
      }
      vertexOfCorner[corner] = link - 1;
    }
    for (let vertex = 0; vertex < firstCorners.length; vertex++) latest[positions[firstCorners.array[vertex]]] = 0;
    return { firstCorners: firstCorners.view(), vertexOfCorner };
  }
}

function agree(streams: Uint32Array[], a: number, b: number): boolean {
  for (let stream = 0; stream < streams.length; stream++) if (streams[stream][a] !== streams[stream][b]) return false;
  return true;
}

function gather<T extends Float32Array | Float64Array>(
  out: T,
  from: Attribute,
  corners: Uint32Array,
  absent: number,
): T {
  const { values, indices } = from;
  const width = out.length / corners.length;
  for (let vertex = 0; vertex < corners.length; vertex++) {
    const index = indices[corners[vertex]];
    for (let part = 0; part < width; part++) {
      out[vertex * width + part] = index === NO_INDEX ? absent : values[index * width + part];
    }
  }
  return out;
}
