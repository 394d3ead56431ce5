// What every encoder is told about a picture, and what each provides.
import type { BandCodec } from '../../protocol/band.js';
import type { Workspace } from '../wasm/workspace.js';

/** Plain data, the same for every band of one picture. */
export interface Format {
  width: number;
  height: number;
  codec: BandCodec;
  /** JPEG: 1 to 100, on libjpeg's scale. */
  quality: number;
  /** JPEG: colour at half or at full resolution. */
  chroma: '420' | '444';
  /** Keep the alpha channel. JPEG never does, and raw always. */
  alpha: boolean;
  /** 1 to 16, as asked for. Bands are cut at multiples of `bandRowsOf(format)`. */
  bandRows: number;
}

/** The height of every band but the last: `bandRows`, which JPEG rounds up to its block height. */
export function bandRowsOf({ codec, chroma, bandRows }: Pick<Format, 'codec' | 'chroma' | 'bandRows'>): number {
  if (codec !== 'jpeg') return bandRows;
  return chroma === '444' && bandRows <= 8 ? 8 : 16;
}

/** A band as the kernels take it: by its address in their memory. */
export interface PlacedBand {
  address: number;
  y: number;
  rows: number;
  width: number;
  strideBytes: number;
}

/** Encodes one band. The bytes are good until the workspace is used again. */
export type EncodeBand = (band: PlacedBand, format: Format) => Uint8Array;

export interface Codec {
  header(format: Format): Uint8Array;
  createEncoder(memory: WebAssembly.Memory, workspace: Workspace): EncodeBand;
}
