// One pass over an OBJ file (Wavefront's Advanced Visualizer manual, appendix B1), into typed arrays.
import { checkLimit } from '../../../protocol/limits.js';
import { narrowText } from '../files/text.js';
import { NO_INDEX } from '../mesh/corners.js';
import { Doubles, Integers } from '../mesh/growable.js';
import { Scanner } from '../mesh/scanner.js';
import type { Source } from '../source.js';

const [SLASH, SPACE, HASH] = Buffer.from('/ #');
/** The smoothing group of faces that come before any `s` line. */
export const UNSTATED_GROUP = 0xffffffff;
/** Statements that change nothing in the picture. */
const HARMLESS = new Set(['g', 'o', 'mg', 'lod', 'bevel', 'c_interp', 'd_interp']);

/** Lines or points with one material. */
export interface Strokes {
  topology: 'lines' | 'points';
  material: number;
  indices: Integers;
}

export class ObjParser {
  readonly positions = new Doubles();
  /** Red, green and blue as written, NaN where a vertex has none. Stops after the last vertex that has. */
  readonly colors = new Doubles();
  readonly uvs = new Doubles();
  readonly normals = new Doubles();
  /** One entry a corner. The last two stop after the last corner that has one. */
  readonly positionIndices = new Integers();
  readonly uvIndices = new Integers();
  readonly normalIndices = new Integers();
  /** One entry a face. The last two stop after the last change, and until the first are empty. */
  readonly faceSizes = new Integers();
  readonly faceMaterials = new Integers();
  readonly faceGroups = new Integers();
  readonly strokes = new Map<string, Strokes>();
  /** Numbers by name. The empty name is for faces before any `usemtl`. */
  readonly materials = new Map([['', 0]]);
  readonly libraryLines = new Set<string>();

  readonly #source: Source;
  readonly #scanner: Scanner;
  #material = 0;
  #group = UNSTATED_GROUP;
  #primitives = 0;

  constructor(source: Source) {
    this.#source = source;
    this.#scanner = new Scanner(source, narrowText(source.file.bytes));
  }

  parse(): this {
    const scanner = this.#scanner;
    while (scanner.skipSpace()) {
      if (scanner.take('v')) this.#readVertex();
      else if (scanner.take('f')) this.#readFace();
      else if (scanner.take('vn')) for (let axis = 0; axis < 3; axis++) this.normals.push(scanner.number());
      else if (scanner.take('vt')) this.#readUv();
      else if (scanner.peek() !== HASH) this.#readStatement(scanner.word().toLowerCase());
      scanner.skipLine();
    }
    if (this.materials.size > 1) this.faceMaterials.padTo(this.faceSizes.length, this.#material);
    if (this.#group !== UNSTATED_GROUP) this.faceGroups.padTo(this.faceSizes.length, this.#group);
    return this;
  }

  /** After x y z may come a weight, which only curves use, or a colour, or both, or a colour with alpha. */
  #readVertex(): void {
    const scanner = this.#scanner;
    for (let axis = 0; axis < 3; axis++) this.positions.push(scanner.number());
    if (!scanner.hasMore()) return;
    const red = scanner.number();
    if (!scanner.hasMore()) return;
    while (this.colors.length < this.positions.length - 3) this.colors.push(Number.NaN);
    this.colors.push(red);
    this.colors.push(scanner.number());
    this.colors.push(scanner.number());
  }

  #readUv(): void {
    this.uvs.push(this.#scanner.number());
    this.uvs.push(1 - (this.#scanner.hasMore() ? this.#scanner.number() : 0));
  }

  /** An index from zero. One that points ahead is checked when the whole file is read. */
  #index(count: number): number {
    const index = this.#scanner.integer();
    if (index > 0 && index < NO_INDEX) return index - 1;
    if (index < 0 && index >= -count) return count + index;
    throw this.#scanner.error(`the index ${index} is out of range; indices start at 1, and there are ${count} so far`);
  }

  /** Exporters write 0 or −1 for a texture coordinate or normal that they do not have. */
  #readOptionalIndex(indices: Integers, count: number): void {
    const { bytes, at } = this.#scanner;
    if (at >= bytes.length || bytes[at] <= SPACE || bytes[at] === SLASH) return;
    const written = this.#scanner.integer();
    const index = written < 0 ? count + written : written - 1;
    indices.padTo(this.positionIndices.length - 1, NO_INDEX);
    indices.push(index >= 0 && index < NO_INDEX ? index : NO_INDEX);
  }

  #readFace(): void {
    const scanner = this.#scanner;
    const first = this.positionIndices.length;
    while (scanner.hasMore()) {
      this.positionIndices.push(this.#index(this.positions.length / 3));
      if (!scanner.takeByte(SLASH)) continue;
      this.#readOptionalIndex(this.uvIndices, this.uvs.length / 2);
      if (scanner.takeByte(SLASH)) this.#readOptionalIndex(this.normalIndices, this.normals.length / 3);
    }
    this.faceSizes.push(this.positionIndices.length - first);
    this.#countPrimitive();
  }

  #countPrimitive(): void {
    const { limits, file } = this.#source;
    if (++this.#primitives > limits.maxPolygons) {
      checkLimit(limits, 'maxPolygons', this.#primitives, `Polygons in ${file.name}`);
    }
  }

  #readStrokes(topology: Strokes['topology']): void {
    const key = `${topology} ${this.#material}`;
    const strokes = this.strokes.get(key) ?? { topology, material: this.#material, indices: new Integers() };
    this.strokes.set(key, strokes);
    for (let previous = -1; this.#scanner.hasMore(); this.#scanner.skipWord()) {
      const index = this.#index(this.positions.length / 3);
      if (topology === 'lines' && previous >= 0) strokes.indices.push(previous);
      if (topology === 'points' || previous >= 0) strokes.indices.push(index);
      previous = index;
      this.#countPrimitive();
    }
  }

  #useMaterial(name: string): void {
    this.faceMaterials.padTo(this.faceSizes.length, this.#material);
    this.#material = this.materials.get(name) ?? this.materials.size;
    this.materials.set(name, this.#material);
    checkLimit(this.#source.limits, 'maxInstances', this.materials.size - 1, `Materials in ${this.#source.file.name}`);
  }

  #readStatement(keyword: string): void {
    const scanner = this.#scanner;
    if (keyword === 'usemtl') this.#useMaterial(scanner.restOfLine());
    else if (keyword === 'mtllib') this.#addLibraryLine(scanner.restOfLine());
    else if (keyword === 'l') this.#readStrokes('lines');
    else if (keyword === 'p') this.#readStrokes('points');
    else if (keyword === 's') {
      this.faceGroups.padTo(this.faceSizes.length, this.#group);
      const name = scanner.word().toLowerCase();
      this.#group = name === 'on' ? 1 : (Number(name) >>> 0) % UNSTATED_GROUP;
    } else if (!HARMLESS.has(keyword)) this.#source.warn('Statements that are not supported are skipped', keyword);
  }

  #addLibraryLine(line: string): void {
    this.libraryLines.add(line);
    checkLimit(this.#source.limits, 'maxFiles', this.libraryLines.size, `Libraries named in ${this.#source.file.name}`);
  }
}
