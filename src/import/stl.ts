// STL, binary and ASCII. Facets are flat, so stored normals are not needed; equal corners become one vertex.
import { checkLimit } from '../../protocol/limits.js';
import { srgbToLinear } from '../geometry/color.js';
import type { Vec4 } from '../geometry/types.js';
import { DEFAULT_MATERIAL, type Mesh } from '../scene/model.js';
import { bufferOf, narrowText, viewOf } from './files/text.js';
import { CornerWelder, faceTopology } from './mesh/corners.js';
import { Integers } from './mesh/growable.js';
import { partsOf } from './mesh/parts.js';
import { PositionSet } from './mesh/position-set.js';
import { Scanner } from './mesh/scanner.js';
import type { Contents } from './read.js';
import type { Source } from './source.js';

const HEADER_BYTES = 84;
const FACET_BYTES = 50;
const COLOR_FLAG = 0x8000;

export function readStl(source: Source): Contents {
  const mesh = isAscii(source.file.bytes) ? readAscii(source) : readBinary(source);
  return { parts: partsOf(source, mesh) };
}

/** Binary files start with "solid" too, so the size decides, and then whether the facets are spelled out. */
function isAscii(bytes: Uint8Array): boolean {
  if (bytes.length >= HEADER_BYTES && bytes.length === HEADER_BYTES + FACET_BYTES * viewOf(bytes).getUint32(80, true)) {
    return false;
  }
  const head = bufferOf(narrowText(bytes.subarray(0, 4096))).toString('latin1');
  return /\bouter\s+loop\s+vertex\s/i.test(head) || (/^\s*solid/i.test(head) && !head.includes('\0'));
}

function readAscii(source: Source): Mesh {
  const scanner = new Scanner(source, narrowText(source.file.bytes));
  const positions = new PositionSet();
  const indices = new Integers();
  const sizes = new Integers();
  let facetStart = 0;
  const endFacet = () => {
    if (indices.length - facetStart >= 3) sizes.push(indices.length - facetStart);
    else if (indices.length > facetStart)
      throw scanner.error('a facet has under three vertices; is the file cut short?');
    facetStart = indices.length;
    if (sizes.length > source.limits.maxPolygons) checkFacets(source, sizes.length);
  };
  while (scanner.skipSpace()) {
    if (scanner.take('vertex')) indices.push(positions.add(scanner.number(), scanner.number(), scanner.number()));
    else if (scanner.take('endloop') || scanner.take('endfacet')) endFacet();
    else if (scanner.take('solid') || scanner.take('endsolid')) skipName(scanner);
    else scanner.skipWord();
  }
  endFacet();
  return { ...faceTopology(sizes.view()), positions: positions.view(), indices: indices.view() };
}

/** A solid's name runs to the end of the line, unless the whole file is on one. */
function skipName(scanner: Scanner): void {
  while (scanner.hasMore() && !scanner.take('facet')) scanner.skipWord();
}

function checkFacets(source: Source, count: number): void {
  checkLimit(source.limits, 'maxPolygons', count, `Facets in ${source.file.name}`);
}

/** The size of the file outranks the count in its header, unless what follows the counted facets is a trailer. */
function countFacets(source: Source): number {
  const { bytes } = source.file;
  if (bytes.length < HEADER_BYTES) throw source.error('this is neither ASCII STL nor long enough for binary STL');
  const stated = viewOf(bytes).getUint32(80, true);
  const room = (bytes.length - HEADER_BYTES) / FACET_BYTES;
  if (stated > 0 && stated <= room && !Number.isInteger(room)) return stated;
  if (stated !== room && !bytes.subarray(80, 4096).includes(0)) {
    throw source.error('this is text, but not ASCII STL, which starts with "solid"');
  }
  if (stated !== room) source.warn(`The header counts ${stated} facets, but the file holds ${Math.floor(room)}`);
  return Math.floor(room);
}

function readBinary(source: Source): Mesh {
  const count = countFacets(source);
  checkFacets(source, count);
  const view = viewOf(source.file.bytes);
  const positions = new PositionSet();
  const indices = new Uint32Array(3 * count);
  for (let facet = 0; facet < count; facet++) {
    for (let corner = 0; corner < 3; corner++) {
      const at = HEADER_BYTES + FACET_BYTES * facet + 12 * (corner + 1);
      const [x, y, z] = [view.getFloat32(at, true), view.getFloat32(at + 4, true), view.getFloat32(at + 8, true)];
      indices[3 * facet + corner] = positions.add(x, y, z);
    }
    if (facet % 65_536 === 0) source.progress(facet / count);
  }
  const values = positions.view();
  const colors = facetColors(source.file.bytes, count);
  if (!colors) return { topology: 'triangles', positions: values, indices };
  return new CornerWelder(values.length / 3).weld({ topology: 'triangles', positions: { values, indices }, colors });
}

/**
 * Fifteen-bit colours in a facet's spare bytes. Magics has "COLOR=" and a default in the header, red in the low
 * bits, and clears the top bit of a colour; VisCAM has blue in the low bits and sets it.
 */
function facetColors(bytes: Uint8Array, count: number) {
  const view = viewOf(bytes);
  const tag = bufferOf(bytes.subarray(0, 80)).indexOf('COLOR=');
  const isMagics = tag >= 0 && tag <= 70;
  const wordOf = (facet: number) => view.getUint16(HEADER_BYTES + FACET_BYTES * facet + 48, true);
  // Programs that copy the Magics header leave the facets zero, and do not mean black by it.
  const isColor = (word: number) => (isMagics ? word > 0 && word < COLOR_FLAG : word >= COLOR_FLAG);
  let first = 0;
  while (first < count && !isColor(wordOf(first))) first++;
  if (first === count && !isMagics) return undefined;

  const linear = (channels: number[], top: number) => [...channels.map((c) => srgbToLinear(c / top)), 1] as Vec4;
  const values = new Float32Array(4 * (COLOR_FLAG + 1));
  values.set(isMagics ? linear([...bytes.subarray(tag + 6, tag + 9)], 255) : DEFAULT_MATERIAL.color, 4 * COLOR_FLAG);
  const indices = new Uint32Array(3 * count).fill(COLOR_FLAG);
  for (let facet = first; facet < count; facet++) {
    if (!isColor(wordOf(facet))) continue;
    const color = wordOf(facet) & ~COLOR_FLAG;
    indices.fill(color, 3 * facet, 3 * facet + 3);
    if (values[4 * color + 3] > 0) continue;
    const lowFirst = [color & 31, (color >> 5) & 31, color >> 10];
    values.set(linear(isMagics ? lowFirst : lowFirst.reverse(), 31), 4 * color);
  }
  return { values, indices };
}
