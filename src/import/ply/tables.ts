// Picks what can be drawn out of a PLY file's elements, under the names that different programs give it.
import { checkLimit } from '../../../protocol/limits.js';
import { srgbToLinear } from '../../geometry/color.js';
import type { Doubles, Integers } from '../mesh/growable.js';
import type { Source } from '../source.js';
import { type Column, ElementReader, indexList, type List, numberList } from './elements.js';
import type { Element, Header, Property } from './header.js';

export interface Tables {
  positions?: Float64Array;
  normals?: Float64Array;
  uvs?: Float64Array;
  /** Linear, four a vertex. */
  colors?: Float32Array;
  faces?: List<Integers>;
  faceColors?: Float32Array;
  /** Two numbers for each corner of a face. */
  faceUvs?: List<Doubles>;
  /** Which of the header's textures each face shows. */
  faceTextures?: Float64Array;
  strips?: List<Integers>;
  edges?: Float64Array;
}

const POSITION = [['x'], ['y'], ['z']];
const NORMAL = ['x', 'y', 'z'].map((axis) => [`n${axis}`, `normal_${axis}`]);
const UV = [
  ['s', 'u', 'texture_u', 'texture_s'],
  ['t', 'v', 'texture_v', 'texture_t'],
];
const RGB = ['red', 'green', 'blue'].map((name) => [name, name[0], `diffuse_${name}`, `scalar_${name}`]);
const ALPHA = ['alpha', 'a', 'diffuse_alpha'];
const INDICES = ['vertex_indices', 'vertex_index', 'vertex_ids', 'indices'];
const EDGE = [
  ['vertex1', 'v1'],
  ['vertex2', 'v2'],
];

/** Says where each property of one element goes. */
class Plan {
  readonly element: Element;
  readonly targets: (Column | List | undefined)[];
  /** Lists the element's colours, once it has been read. */
  colors: () => Float32Array | undefined = () => undefined;

  constructor(element: Element) {
    this.element = element;
    this.targets = element.properties.map(() => undefined);
  }

  #indexOf(aliases: string[], isList = false): number {
    return this.element.properties.findIndex(
      ({ name, lengthType }) => aliases.includes(name) && !!lengthType === isList,
    );
  }

  /** An array for scalar properties side by side, if the element has them all. */
  columns(components: string[][]): Float64Array | undefined {
    const found = components.map((aliases) => this.#indexOf(aliases));
    if (found.includes(-1)) return undefined;
    const array = new Float64Array(found.length * this.element.count);
    for (const [offset, index] of found.entries()) this.targets[index] = { array, stride: found.length, offset };
    return array;
  }

  list<T extends List>(aliases: string[], create: (count: number) => T): T | undefined {
    const index = this.#indexOf(aliases, true);
    if (index < 0) return undefined;
    const list = create(this.element.count);
    this.targets[index] = list;
    return list;
  }

  planColors(): void {
    const [rgb, alpha] = [this.columns(RGB), this.columns([ALPHA])];
    if (!rgb) return;
    const [red, opacity] = [RGB[0], ALPHA].map((aliases) => this.element.properties[this.#indexOf(aliases)]);
    this.colors = () => linearColors(rgb, fullScale(red, rgb), alpha, alpha ? fullScale(opacity, alpha) : 1);
  }
}

/** Colours run to 1, 255 or 65,535, and a wide type says little about which. */
function fullScale({ type }: Property, values: Float64Array): number {
  if (type === 'u8' || type === 'i8') return 255;
  const most = values.reduce((top, value) => Math.max(top, value || 0), 0);
  if (most > 255) return 65_535;
  return type[0] === 'f' && most <= 2 ? 1 : 255;
}

function linearColors(rgb: Float64Array, scale: number, alpha: Float64Array | undefined, alphaScale: number) {
  const linearOfByte = Float32Array.from({ length: 256 }, (_, byte) => srgbToLinear(byte / 255));
  const colors = new Float32Array((4 * rgb.length) / 3);
  // An alpha that is zero throughout was never filled in.
  const opacity = alpha?.some((value) => value > 0) ? alpha : undefined;
  for (let index = 0; 3 * index < rgb.length; index++) {
    for (let channel = 0; channel < 3; channel++) {
      const value = rgb[3 * index + channel];
      colors[4 * index + channel] =
        scale === 255 ? linearOfByte[value & 255] : srgbToLinear(Math.min(1, value / scale));
    }
    colors[4 * index + 3] = opacity ? Math.min(1, opacity[index] / alphaScale) : 1;
  }
  return colors;
}

function planElement(plan: Plan, tables: Tables, source: Source): 'colors' | 'faceColors' | undefined {
  const { name, properties } = plan.element;
  if (name === 'vertex' || name === 'vertices') {
    Object.assign(tables, { positions: plan.columns(POSITION), normals: plan.columns(NORMAL), uvs: plan.columns(UV) });
    if (!tables.positions) throw source.error('its vertices lack an x, y or z property');
    if (properties.some((property) => property.name === 'f_dc_0')) source.warn('Gaussian splats are drawn as points');
    return 'colors';
  }
  if (name === 'face' || name === 'faces') {
    tables.faces = plan.list(INDICES, indexList);
    if (!tables.faces) throw source.error('its faces lack a vertex_indices list');
    tables.faceUvs = plan.list(['texcoord', 'texcoords'], numberList);
    tables.faceTextures = plan.columns([['texnumber']]);
    return 'faceColors';
  }
  if (name === 'tristrips') tables.strips = plan.list(INDICES, indexList);
  if (name === 'edge') tables.edges = plan.columns(EDGE);
  if (plan.targets.every((target) => !target)) source.warn('Elements that are not drawn', name);
  return undefined;
}

export function readTables(source: Source, header: Header): Tables {
  const reader = new ElementReader(source, header);
  const tables: Tables = {};
  for (const element of header.elements.filter(({ count }) => count > 0)) {
    reader.checkCount(element);
    // Three vertices to a polygon is a mesh that shares none.
    const polygons = /^vert/.test(element.name) ? Math.ceil(element.count / 3) : element.count;
    checkLimit(source.limits, 'maxPolygons', polygons, `Polygons in ${source.file.name}`);
    const plan = new Plan(element);
    const colorTable = planElement(plan, tables, source);
    if (colorTable) plan.planColors();
    reader.read(element, plan.targets);
    if (colorTable) tables[colorTable] = plan.colors();
  }
  return tables;
}
