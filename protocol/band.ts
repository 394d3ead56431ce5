// The binary message that carries one band. It imports nothing, so that a browser bundle stays small.

/** A codec's number in a band's header is its position here. */
export const BAND_CODECS = ['jpeg', 'png', 'rle', 'gif', 'raw'] as const;

export type BandCodec = (typeof BAND_CODECS)[number];

/** Little-endian `u32 frame, u32 y, u16 rows, u8 codec, u8 flags`. */
export const BAND_HEADER_BYTES = 12;

export interface BandHeader {
  frame: number;
  /** The band's top row, from the top of the picture. */
  y: number;
  rows: number;
  codec: BandCodec;
  /** Reserved: written as 0, and to be ignored. */
  flags: number;
}

export interface BandMessage extends BandHeader {
  payload: Uint8Array;
}

/** Writes the header into the first twelve bytes of `message`. */
export function writeBandHeader(message: Uint8Array, { frame, y, rows, codec, flags }: BandHeader): void {
  const data = new DataView(message.buffer, message.byteOffset, BAND_HEADER_BYTES);
  data.setUint32(0, frame, true);
  data.setUint32(4, y, true);
  data.setUint16(8, rows, true);
  data.setUint8(10, BAND_CODECS.indexOf(codec));
  data.setUint8(11, flags);
}

/** Splits a binary message. The payload shares the message's bytes. */
export function readBand(message: Uint8Array): BandMessage {
  if (message.length < BAND_HEADER_BYTES) throw new RangeError(`A band of ${message.length} bytes has no header`);
  const data = new DataView(message.buffer, message.byteOffset, BAND_HEADER_BYTES);
  const codec = BAND_CODECS[data.getUint8(10)];
  if (!codec) throw new RangeError(`A band names the unknown codec ${data.getUint8(10)}`);
  return {
    frame: data.getUint32(0, true),
    y: data.getUint32(4, true),
    rows: data.getUint16(8, true),
    codec,
    flags: data.getUint8(11),
    payload: message.subarray(BAND_HEADER_BYTES),
  };
}
