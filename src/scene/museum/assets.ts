// The museum's files: its paintings as PNG and its sculptures as PLY, each named by its hash like any upload.

import { crc32, deflateSync } from 'node:zlib';
import type { Vec3 } from '../../geometry/types.js';
import { sha256 } from '../objects/fields.js';

export interface Surface {
  vertices: { position: Vec3; normal: Vec3 }[];
  triangles: number[][];
}

function bigEndian(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer).swap32();
}

function pngChunk(type: string, data: Buffer): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([bigEndian(data.length), body, bigEndian(crc32(body))]);
}

export class Assets {
  readonly files = new Map<string, Uint8Array>();

  /** `rows` holds each row's sRGB pixels. */
  addPicture(rows: Vec3[][]): string {
    const [noFilter, eightBitRgb] = [0, Buffer.of(8, 2, 0, 0, 0)];
    return this.#add(
      Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
      pngChunk('IHDR', Buffer.concat([bigEndian(rows[0].length, rows.length), eightBitRgb])),
      pngChunk('IDAT', deflateSync(Buffer.from(rows.flatMap((row) => [noFilter, ...row.flat()])))),
      pngChunk('IEND', Buffer.of()),
    );
  }

  addSurface({ vertices, triangles }: Surface): string {
    const properties = ['x', 'y', 'z', 'nx', 'ny', 'nz'].map((name) => `property float ${name}`);
    const faces = [`element face ${triangles.length}`, 'property list ushort ushort vertex_indices'];
    const header = [
      'ply',
      'format binary_little_endian 1.0',
      `element vertex ${vertices.length}`,
      ...properties,
      ...faces,
    ];
    return this.#add(
      Buffer.from(`${header.join('\n')}\nend_header\n`),
      Buffer.from(Float32Array.from(vertices.flatMap(({ position, normal }) => [...position, ...normal])).buffer),
      Buffer.from(Uint16Array.from(triangles.flatMap((corners) => [3, ...corners])).buffer),
    );
  }

  #add(...parts: Buffer[]): string {
    const bytes = new Uint8Array(Buffer.concat(parts));
    const hash = sha256(bytes);
    this.files.set(hash, bytes);
    return hash;
  }
}
