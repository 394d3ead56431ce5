// What nodes say to each other about a poster. Its owner sends an `Appeal` to all; each node that has the revision
// joins the poster's queue group and sends an `Offer`; the owner then asks that group for ranges of rows.
import { readFileSync } from 'node:fs';
import type { ViewOptions } from '../../../protocol/view.js';
import type { EncodedBand } from '../../pool/bands.js';
import { builtFile } from '../../wasm/kernel.js';

export interface Appeal {
  poster: string;
  session: string;
  epoch: string;
  revision: number;
  view: ViewOptions;
}

export interface Offer {
  workers: number;
}

export type Range = [from: number, to: number];

const { version } = JSON.parse(readFileSync(builtFile('../package.json'), 'utf8')) as { version: string };

/** Another version may draw other pixels, so in a rolling upgrade each keeps to its own. */
export const APPEALS = `posters.${version.replace(/\W/g, '_')}`;
export const offersOf = (poster: string) => `offers.${poster}`;
export const endOf = (poster: string) => `end.${poster}`;
export const queueOf = (poster: string) => `rows-${poster}`;

/** Before each payload: `u32 y, u32 rows, u32 length`. */
const PREFIX_BYTES = 12;

export function packBands(bands: EncodedBand[]): Uint8Array {
  return Buffer.concat(
    bands.flatMap(({ y, rows, payload = new Uint8Array() }) => {
      const prefix = Buffer.alloc(PREFIX_BYTES);
      for (const [index, value] of [y, rows, payload.length].entries()) prefix.writeUInt32LE(value, 4 * index);
      return [prefix, payload];
    }),
  );
}

export function unpackBands(bytes: Uint8Array): EncodedBand[] {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const bands: EncodedBand[] = [];
  for (let at = 0; at < buffer.length; ) {
    const [y, rows, length] = [0, 4, 8].map((offset) => buffer.readUInt32LE(at + offset));
    at += PREFIX_BYTES + length;
    bands.push({ y, rows, payload: buffer.subarray(at - length, at) });
  }
  return bands;
}
