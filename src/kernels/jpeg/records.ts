// What the JPEG kernel works with. The host fills in the addresses and tables; `prepare` sets the vectors.

/** The tables for luma, or for both chroma components. */
@unmanaged
export class Tables {
  /** 64 × i16, column by column: 2^15 over the quantiser and the scale that the transform leaves. */
  reciprocals: usize;
  /** 2^20 over the DC quantiser and its scale. Every pixel shows an error in DC, so it gets more bits. */
  dcReciprocal: i32;
  /** u32 by size, and by 16 × run + size: the code with room for `size` bits after it, << 5, | the total length. */
  dcCodes: usize;
  acCodes: usize;
}

/** Vectors live here because a load is cheaper than V8's way of building a constant. */
@unmanaged
export class Encoder {
  lowBytes: v128;
  lowWords: v128;
  lumaOfRedBlue: v128;
  lumaOfGreen: v128;
  cbOfBlue: v128;
  crOfRed: v128;
  cos4: v128;
  cos6: v128;
  cos2MinusCos6: v128;
  cos2PlusCos6Minus1: v128;
  swapBytes: v128;
  luma: Tables;
  chroma: Tables;
  /** 64 × u8: the byte offset in `coefficients` of each zigzag position. */
  zigzag: usize;
  /** 8 × 256 × u64: for each column and set of its rows, the same set as zigzag positions. */
  zigzagMasks: usize;
  /** u16 by value, from -2048 to 2047 around this address: the value's bits << 4 | their number. */
  magnitudes: usize;
  /** Six blocks of 64 × i16: doubled samples, chroma about 0 and luma from 0. */
  samples: usize;
  /** One quantised block, column by column. */
  coefficients: usize;
  /** 16 × 16 pixels, for units that overhang the right edge. */
  tile: usize;
}

export const BLOCK_BYTES: usize = 128;
