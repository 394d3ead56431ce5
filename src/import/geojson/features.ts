// GeoJSON (RFC 7946) as a flat list of features, each with its polygons, lines and points.
import { checkLimit } from '../../../protocol/limits.js';
import type { Vec2 } from '../../geometry/types.js';
import { countContainers, decodeText, GUESSED_CODE_PAGE, isRecord, parseJson } from '../files/text.js';
import { quote, type Source } from '../source.js';

/** A polygon's rings, the outer one first; or one line; or one point. */
export interface Figure {
  kind: 'polygon' | 'line' | 'point';
  contours: Vec2[][];
}

export interface Feature {
  figures: Figure[];
  properties: Record<string, unknown>;
}

const KINDS = new Map<string, Figure['kind']>([
  ['point', 'point'],
  ['linestring', 'line'],
  ['polygon', 'polygon'],
]);
const MAX_COORDINATE = 1e15;

/** One JSON text, or one on each line, as RFC 8142 and newline-delimited GeoJSON have it. */
function parseTexts(source: Source): unknown[] {
  try {
    return [parseJson(source.file, () => source.warn(GUESSED_CODE_PAGE))];
  } catch (error) {
    const text = decodeText(source.file);
    const records = text.split(text.startsWith('\x1e') ? '\x1e' : /[\r\n]/).filter((record) => record.trim() !== '');
    try {
      if (records.length > 0) return records.map((record) => JSON.parse(record));
    } catch {
      // The fault in the file as a whole says more.
    }
    throw error;
  }
}

export class FeatureReader {
  readonly features: Feature[] = [];
  /** The name of the coordinate system, which files from before RFC 7946 may give. */
  crs?: string;
  readonly #source: Source;

  constructor(source: Source) {
    this.#source = source;
    // Nearly all the arrays are positions.
    checkLimit(source.limits, 'maxPolygons', countContainers(source.file.bytes), `Positions in ${source.file.name}`);
    for (const text of parseTexts(source)) this.#addObject(text, 1);
  }

  #fail(cause: string): never {
    throw this.#source.error(`feature ${this.features.length + 1}: ${cause}`);
  }

  #list(value: unknown, what: string): unknown[] {
    return Array.isArray(value) ? value : this.#fail(`${what} should be an array`);
  }

  #checkDepth(depth: number): void {
    checkLimit(this.#source.limits, 'maxNesting', depth, `Nesting in ${this.#source.file.name}`);
  }

  #addObject(object: unknown, depth: number): void {
    this.#checkDepth(depth);
    if (object === null) return;
    if (!isRecord(object)) this.#fail('it should be an object');
    const name = isRecord(object.crs) && isRecord(object.crs.properties) ? object.crs.properties.name : undefined;
    if (typeof name === 'string') this.crs = name;
    if ('features' in object) {
      for (const feature of this.#list(object.features, '"features"')) this.#addObject(feature, depth + 1);
      return;
    }
    const isFeature = 'geometry' in object || object.type === 'Feature';
    const properties = isRecord(object.properties) ? object.properties : {};
    this.#checkProperties([properties, object.id], depth);
    const figures = this.#figuresOf(isFeature ? object.geometry : object, depth);
    this.features.push({
      figures,
      properties: object.id === undefined ? properties : { id: object.id, ...properties },
    });
  }

  /** Properties are written out again as JSON, which recurses. */
  #checkProperties(value: unknown, depth: number): void {
    if (typeof value !== 'object' || value === null) return;
    this.#checkDepth(depth);
    for (const item of Object.values(value)) this.#checkProperties(item, depth + 1);
  }

  #figuresOf(geometry: unknown, depth: number): Figure[] {
    this.#checkDepth(depth);
    if (geometry === null || geometry === undefined) return [];
    if (!isRecord(geometry) || typeof geometry.type !== 'string') this.#fail('its geometry has no "type"');
    const type = geometry.type.toLowerCase();
    if (type === 'geometrycollection') {
      return this.#list(geometry.geometries, '"geometries"').flatMap((member) => this.#figuresOf(member, depth + 1));
    }
    const kind =
      KINDS.get(type.replace(/^multi/, '')) ?? this.#fail(`${quote(geometry.type)} is not a GeoJSON geometry`);
    const coordinates = this.#list(geometry.coordinates ?? [], '"coordinates"');
    return (type.startsWith('multi') ? coordinates : [coordinates]).flatMap((member) => {
      const parts = this.#list(member, `the coordinates of a ${geometry.type}`);
      const contours = (kind === 'polygon' ? parts : kind === 'line' ? [parts] : [[parts]]).map((each) =>
        this.#contourOf(each),
      );
      return contours[0]?.length > 0 ? [{ kind, contours: contours.filter((contour) => contour.length > 0) }] : [];
    });
  }

  /** Heights are dropped, and numbers in quotes accepted. */
  #contourOf(value: unknown): Vec2[] {
    const positions = this.#list(value, 'a line or ring');
    const contour: Vec2[] = [];
    for (const position of positions) {
      const [first, second] = this.#list(position, 'a position');
      if (Array.isArray(first)) this.#fail('its coordinates are nested too deep for its type');
      const point: Vec2 = [numberOf(first), numberOf(second)];
      if (Math.abs(point[0]) <= MAX_COORDINATE && Math.abs(point[1]) <= MAX_COORDINATE) contour.push(point);
      else if (first !== undefined) this.#source.warn('Positions that are not two finite numbers are left out');
    }
    return contour;
  }
}

function numberOf(value: unknown): number {
  if (typeof value === 'string' && value.trim() !== '') return Number(value.replace(',', '.'));
  return typeof value === 'number' ? value : Number.NaN;
}
