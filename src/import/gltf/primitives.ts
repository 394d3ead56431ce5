// A glTF primitive as a Mesh: strips, fans and loops as lists, morph targets at their default weights,
// and texture transforms applied to the coordinates.

import { checkLimit } from '../../../protocol/limits.js';
import type { Mesh } from '../../scene/model.js';
import { sequence } from '../../scene/model.js';
import { CornerWelder } from '../mesh/corners.js';
import { hasDirections } from '../mesh/parts.js';
import { type Floats, readFloats, readIndices } from './accessors.js';
import { type Asset, memoize } from './asset.js';
import type { DracoDecoder } from './draco.js';
import type { Surface } from './materials.js';
import type { Primitive, TextureInfo } from './schema.js';

const [POINTS, LINES, LINE_LOOP, LINE_STRIP, TRIANGLES, TRIANGLE_STRIP] = [0, 1, 2, 3, 4, 5];

/** A primitive's attribute by name, if it has it, with one element for each vertex and one of these widths. */
export type Attributes = (name: string, ...widths: number[]) => Floats | undefined;

/** Turns the vertex order of any mode into a list of points, lines or triangles. */
function listPrimitives(mode: number, order: Uint32Array): Pick<Mesh, 'topology' | 'indices'> {
  const { length } = order;
  const build = (count: number, pick: (at: number) => number) =>
    sequence(Math.max(0, count)).map((at) => order[pick(at)]);
  if (mode === POINTS) return { topology: 'points', indices: order };
  if (mode === LINES) return { topology: 'lines', indices: order.subarray(0, length - (length % 2)) };
  if (mode === TRIANGLES) return { topology: 'triangles', indices: order.subarray(0, length - (length % 3)) };
  if (mode === LINE_LOOP || mode === LINE_STRIP) {
    return {
      topology: 'lines',
      indices: build(2 * (mode === LINE_LOOP ? length : length - 1), (at) => ((at + 1) >> 1) % length),
    };
  }
  const indices = build(3 * (length - 2), (at) => {
    const [triangle, corner] = [Math.floor(at / 3), at % 3];
    if (mode === TRIANGLE_STRIP) return triangle + (triangle % 2 && corner > 0 ? 3 - corner : corner);
    return corner === 2 ? 0 : triangle + corner + 1;
  });
  return { topology: 'triangles', indices };
}

export class Primitives {
  readonly #asset: Asset;
  readonly #decodeDraco?: DracoDecoder;
  readonly #floats = memoize((accessor: number) => readFloats(this.#asset, accessor));
  readonly #welder = memoize((vertexCount: number) => new CornerWelder(vertexCount));
  #polygons = 0;

  constructor(asset: Asset, decodeDraco?: DracoDecoder) {
    this.#asset = asset;
    this.#decodeDraco = decodeDraco;
  }

  /** Nothing for a primitive with no positions, which the specification says to skip. */
  read(primitive: Primitive, surface: Surface, weights: number[]): { mesh: Mesh; attribute: Attributes } | undefined {
    const asset = this.#asset;
    if (primitive.attributes.POSITION === undefined) return undefined;
    const packing = primitive.extensions?.KHR_draco_mesh_compression;
    const draco = packing && this.#decodeDraco?.(packing);
    const decodedPositions = draco?.attributes.get('POSITION');
    const count = decodedPositions
      ? decodedPositions.length / 3
      : asset.get('accessors', primitive.attributes.POSITION).count;
    checkLimit(asset.source.limits, 'maxPolygons', Math.ceil(count / 3), `Polygons in ${asset.source.file.name}`);
    const order =
      draco?.indices ?? (primitive.indices === undefined ? sequence(count) : readIndices(asset, primitive.indices));
    const shape = listPrimitives(draco ? TRIANGLES : primitive.mode, order);
    this.#check(shape, count);
    const { indices, used } = this.#renumber(shape.indices, count);

    const load = (name: string, accessor: number, widths: number[], decoded?: Float32Array): Floats => {
      const floats = decoded ? readFloats(asset, accessor, decoded.slice()) : this.#floats(accessor);
      if (!widths.includes(floats.width) || floats.values.length !== count * floats.width) {
        throw asset.source.error(`accessors[${accessor}] has the wrong type or count for ${name}`);
      }
      asset.spend((used?.length ?? count) * floats.width);
      return used ? select(floats, used) : floats;
    };
    const attribute: Attributes = (name, ...widths) => {
      if (primitive.attributes[name] === undefined) return undefined;
      const base = load(name, primitive.attributes[name], widths, draco?.attributes.get(name));
      return primitive.targets.reduce<Floats>((floats, target, at) => {
        if (target[name] === undefined || !weights[at]) return floats;
        return morphed(floats, load(name, target[name], [base.width]), weights[at]);
      }, base);
    };
    const positions = (attribute('POSITION', 3) as Floats).values;
    return { mesh: { ...shape, indices, positions, ...shadingOf(attribute, surface) }, attribute };
  }

  /** Some exporters give all primitives one list of vertices. Each then takes only those that it uses. */
  #renumber(indices: Uint32Array, vertexCount: number): { indices: Uint32Array; used?: Uint32Array } {
    if (indices.length >= vertexCount) return { indices };
    const { firstCorners, vertexOfCorner } = this.#welder(vertexCount).findVertices(indices);
    return { indices: vertexOfCorner, used: firstCorners.map((corner) => indices[corner]) };
  }

  #check({ topology, indices }: Pick<Mesh, 'topology' | 'indices'>, vertexCount: number): void {
    const { source } = this.#asset;
    this.#polygons += indices.length / (topology === 'triangles' ? 3 : topology === 'lines' ? 2 : 1);
    checkLimit(source.limits, 'maxPolygons', this.#polygons, `Polygons in ${source.file.name}`);
    for (let at = 0; at < indices.length; at++) {
      if (indices[at] >= vertexCount)
        throw source.error(`a primitive uses vertex ${indices[at]} of only ${vertexCount}`);
    }
  }
}

function select({ values, width }: Floats, vertices: Uint32Array): Floats {
  return {
    width,
    values: new Float32Array(width * vertices.length).map(
      (_, at) => values[width * vertices[Math.floor(at / width)] + (at % width)],
    ),
  };
}

function morphed({ values, width }: Floats, shifts: Floats, weight: number): Floats {
  return { width, values: values.map((value, at) => value + weight * shifts.values[at]) };
}

function shadingOf(attribute: Attributes, { colorMap, emissiveMap }: Surface): Partial<Mesh> {
  const normals = attribute('NORMAL', 3)?.values;
  const colors = attribute('COLOR_0', 3, 4);
  const placement = (map?: TextureInfo) => JSON.stringify([map?.texCoord, map?.extensions]);
  const isApart = colorMap && emissiveMap && placement(colorMap) !== placement(emissiveMap);
  return {
    normals: normals && hasDirections(normals) ? normals : undefined,
    colors: colors && withAlpha(colors),
    uvs: coordinatesFor(colorMap ?? emissiveMap, attribute),
    emissiveUvs: isApart ? coordinatesFor(emissiveMap, attribute) : undefined,
  };
}

function withAlpha({ values, width }: Floats): Float32Array {
  if (width === 4) return values;
  return new Float32Array((4 * values.length) / 3).map((_, at) => (at % 4 === 3 ? 1 : values[at - (at >> 2)]));
}

function coordinatesFor(map: TextureInfo | undefined, attribute: Attributes): Float32Array | undefined {
  const transform = map?.extensions?.KHR_texture_transform;
  const uvs = map && attribute(`TEXCOORD_${transform?.texCoord ?? map.texCoord}`, 2)?.values;
  if (!uvs || !transform) return uvs;
  const { offset, rotation, scale } = transform;
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
  const moved = new Float32Array(uvs.length);
  for (let at = 0; at < uvs.length; at += 2) {
    const [u, v] = [uvs[at] * scale[0], uvs[at + 1] * scale[1]];
    moved[at] = offset[0] + cos * u + sin * v;
    moved[at + 1] = offset[1] - sin * u + cos * v;
  }
  return moved;
}
