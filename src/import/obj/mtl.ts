// MTL material libraries: diffuse and emissive colours and maps, and dissolve. Colours are taken as sRGB.
import { saturate, srgbToLinear } from '../../geometry/color.js';
import type { Vec2, Vec3 } from '../../geometry/types.js';
import { DEFAULT_MATERIAL, type Material, type Texture } from '../../scene/model.js';
import { narrowText, startsWith } from '../files/text.js';
import { Scanner } from '../mesh/scanner.js';
import type { InputFile, Source } from '../source.js';

/** A material's statements: the rest of the line, by lower-case keyword. */
export interface Statements {
  library: InputFile;
  lines: Map<string, string>;
}

export interface ObjMaterial {
  material: Material;
  /** For the texture coordinates, from the `-s` and `-o` options, with v running up. */
  scale: Vec2;
  offset: Vec2;
}

const DRAWN_MAPS = ['map_kd', 'map_ke'];
/** Map options that take up to three numbers, or two; every other takes one word. */
const NUMBER_OPTIONS = new Set(['-o', '-s', '-t', '-mm']);
const WORD_OPTIONS = /^-(blend[uv]|bm|boost|cc|clamp|imfchan|texres|type|colorspace)$/;

function numberOf(word: string | undefined): number {
  const value = word ? Number(word.replace(/,$/, '').replace(',', '.').replace(/d/i, 'e')) : Number.NaN;
  return Number.isFinite(value) ? value : Number.NaN;
}

export function parseLibrary(source: Source, library: InputFile): Map<string, Statements> {
  const scanner = new Scanner(source, narrowText(library.bytes));
  const materials = new Map<string, Statements>();
  let lines = new Map<string, string>();
  while (scanner.skipSpace() && materials.size <= source.limits.maxInstances) {
    const [keyword, rest] = [scanner.word().toLowerCase(), scanner.restOfLine()];
    if (keyword === 'newmtl') {
      lines = new Map();
      materials.set(rest, { library, lines });
    } else if (/^(k[de]|d|tr|map_[a-z]{1,4}|bump|disp|norm|refl|decal)$/.test(keyword)) {
      lines.set(keyword, rest.replace(/(^| )#( .*|$)/, ''));
    }
  }
  return materials;
}

/** Splits the options from the file name, which is all that follows them, spaces included. */
function parseMap(line: string): { name: string; options: Map<string, string[]> } {
  const words = [...line.matchAll(/\S+/g)];
  const options = new Map<string, string[]>();
  let next = 0;
  while (next < words.length - 1) {
    const option = words[next][0].toLowerCase();
    if (!NUMBER_OPTIONS.has(option) && !WORD_OPTIONS.test(option)) break;
    const values = [words[++next][0]];
    const isNumber = () => next < words.length - 1 && !Number.isNaN(numberOf(words[next][0]));
    for (next++; NUMBER_OPTIONS.has(option) && values.length < 3 && isNumber(); next++) values.push(words[next][0]);
    options.set(option, values);
  }
  return { name: line.slice(words[next]?.index ?? line.length), options };
}

export function texturesNamedBy(source: Source): string[] {
  const materials = [...parseLibrary(source, source.file).values()];
  return materials.flatMap(({ lines }) => DRAWN_MAPS.map((map) => parseMap(lines.get(map) ?? '').name)).filter(Boolean);
}

/** One number is a grey. Spectral and XYZ colours give nothing. */
function colorOf(line: string | undefined): Vec3 | undefined {
  const [red, green = red, blue = red] = line?.split(/ +/).map(numberOf) ?? [Number.NaN];
  if (Number.isNaN(red + green + blue)) return undefined;
  return [red, green, blue].map((value) => srgbToLinear(saturate(value))) as Vec3;
}

/** `Tr` is one minus `d`, but some programs write `Tr 1` for opaque, and nobody means a surface to vanish. */
function opacityOf(lines: Map<string, string>): number {
  const dissolve = numberOf(lines.get('d')?.split(' ').at(-1));
  const transparency = numberOf(lines.get('tr'));
  if (!Number.isNaN(dissolve)) return saturate(dissolve);
  return transparency > 0 && transparency < 1 ? 1 - transparency : 1;
}

function textureOf(source: Source, { lines, library }: Statements, keyword: string): Texture | undefined {
  const { name, options } = parseMap(lines.get(keyword) ?? '');
  const image = name ? source.findTexture(name, library) : undefined;
  const wrap = options.get('-clamp')?.[0].toLowerCase() === 'on' ? 'clamp' : 'repeat';
  return image && { image, wrapU: wrap, wrapV: wrap };
}

/** A dissolve map is drawn when it is the diffuse map's own alpha channel. */
function cutsOut(source: Source, lines: Map<string, string>, texture: Texture | undefined): boolean {
  const [dissolveMap, diffuseMap] = ['map_d', 'map_kd'].map((keyword) => parseMap(lines.get(keyword) ?? '').name);
  if (dissolveMap && dissolveMap !== diffuseMap) source.warn('Maps that are not drawn', 'map_d');
  const isJpeg = texture && 'bytes' in texture.image && startsWith(texture.image.bytes, [0xff, 0xd8]);
  return dissolveMap !== '' && texture !== undefined && !isJpeg;
}

export function buildMaterial(source: Source, statements: Statements): ObjMaterial {
  const { lines } = statements;
  for (const keyword of lines.keys()) {
    if (!/^(k[de]|d|tr|map_(kd|ke|ka|d))$/.test(keyword)) source.warn('Maps that are not drawn', keyword);
  }
  const [colorTexture, emissiveTexture] = DRAWN_MAPS.map((keyword) => textureOf(source, statements, keyword));
  // Maya and others write a black colour beside a map, and mean the map.
  const tint = (keyword: string, map: Texture | undefined): Vec3 | undefined => {
    const color = colorOf(lines.get(keyword));
    return color?.some((channel) => channel > 0) || !lines.has(`map_${keyword}`) ? color : map && [1, 1, 1];
  };
  const [red, green, blue] = tint('kd', colorTexture) ?? DEFAULT_MATERIAL.color;
  const opacity = opacityOf(lines);
  const masked = cutsOut(source, lines, colorTexture);
  const material: Material = {
    ...DEFAULT_MATERIAL,
    color: [red, green, blue, opacity],
    emissive: ((emissiveTexture || !lines.has('map_ke')) && tint('ke', emissiveTexture)) || [0, 0, 0],
    colorTexture,
    emissiveTexture,
    alphaMode: opacity < 1 ? 'blend' : masked ? 'mask' : 'opaque',
  };
  const { options } = parseMap(lines.get('map_kd') ?? lines.get('map_ke') ?? '');
  const pair = (option: string, unset: number) => [0, 1].map((axis) => numberOf(options.get(option)?.[axis]) || unset);
  return { material, scale: pair('-s', 1) as Vec2, offset: pair('-o', 0) as Vec2 };
}
