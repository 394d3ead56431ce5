// Baseline JPEG: one band becomes one restart interval.
import { CB_OF_BLUE, CR_OF_RED, convert420, convert444, LUMA_BLUE, LUMA_GREEN, LUMA_RED } from './color';
import { quantize, transform } from './dct';
import { finishBits, putAc, putBits, putDc, putEndOfBlock, startBits } from './huffman';
import { BLOCK_BYTES, Encoder, Tables } from './records';

/** The sum of a block of doubled mid-grey luma. */
const LUMA_BIAS = 64 * 2 * 128;
/** In the standard tables, a block with the last one's DC and no AC: luma is 00 1010, and chroma 00 00. */
const REPEAT_420: u32 = 0x28a28a00;
const REPEAT_444: u32 = 0x0a00;

let lastLuma = 0;
let lastCb = 0;
let lastCr = 0;

export function prepare(encoder: Encoder): void {
  encoder.lowBytes = i16x8.splat(0xff);
  encoder.lowWords = i32x4.splat(0xffff);
  encoder.lumaOfRedBlue = i32x4.splat(LUMA_RED | (LUMA_BLUE << 16));
  encoder.lumaOfGreen = i32x4.splat(LUMA_GREEN);
  encoder.cbOfBlue = i16x8.splat(CB_OF_BLUE as i16);
  encoder.crOfRed = i16x8.splat(CR_OF_RED as i16);
  // cosN is cos(Nπ/16), in 1/2^15.
  encoder.cos4 = i16x8.splat(23170);
  encoder.cos6 = i16x8.splat(12540);
  encoder.cos2MinusCos6 = i16x8.splat(17734);
  encoder.cos2PlusCos6Minus1 = i16x8.splat(10045);
  encoder.swapBytes = i8x16(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
}

/** Codes the DC of a block whose doubled samples add up to `sum`, and returns it. @inline */
function putMean(encoder: Encoder, tables: Tables, sum: i32, lastDc: i32): i32 {
  const dc = (sum * tables.dcReciprocal + (1 << 19)) >> 20;
  putDc(encoder, tables, dc - lastDc);
  return dc;
}

function encodeBlock(encoder: Encoder, tables: Tables, block: usize, bias: i32, lastDc: i32): i32 {
  transform(encoder, block);
  const dc = putMean(encoder, tables, (load<i16>(encoder.coefficients) as i32) - bias, lastDc);
  const present = quantize(encoder.coefficients, tables.reciprocals);
  if (present === 0) putEndOfBlock(tables);
  else putAc(encoder, tables, present);
  return dc;
}

function encodeUnit(encoder: Encoder, lumaBlocks: usize): void {
  const cb = encoder.samples + lumaBlocks * BLOCK_BYTES;
  for (let block = encoder.samples; block < cb; block += BLOCK_BYTES) {
    lastLuma = encodeBlock(encoder, encoder.luma, block, LUMA_BIAS, lastLuma);
  }
  lastCb = encodeBlock(encoder, encoder.chroma, cb, 0, lastCb);
  lastCr = encodeBlock(encoder, encoder.chroma, cb + BLOCK_BYTES, 0, lastCr);
}

/** The sum of a block's samples at a level given in 1/2^17. @inline */
function flatSum(level: i32): i32 {
  return ((level + (1 << 16)) >> 17) * 2 * 64;
}

/** A unit of one colour needs no transform. */
function encodeFlatUnit(encoder: Encoder, lumaBlocks: usize, color: i32): void {
  const red = color & 255;
  const blue = (color >> 16) & 255;
  const lumaTimes8 = (red * LUMA_RED + ((color >> 8) & 255) * LUMA_GREEN + blue * LUMA_BLUE) >> 12;
  for (let block: usize = 0; block < lumaBlocks; block++) {
    lastLuma = putMean(encoder, encoder.luma, flatSum(lumaTimes8 << 14) - LUMA_BIAS, lastLuma);
    putEndOfBlock(encoder.luma);
  }
  lastCb = putMean(encoder, encoder.chroma, flatSum((blue * 8 - lumaTimes8) * CB_OF_BLUE), lastCb);
  putEndOfBlock(encoder.chroma);
  lastCr = putMean(encoder, encoder.chroma, flatSum((red * 8 - lumaTimes8) * CR_OF_RED), lastCr);
  putEndOfBlock(encoder.chroma);
}

/** @inline */
function isFlat(pixels: usize, strideBytes: usize, side: usize, lastRow: usize): bool {
  const color = v128.load32_splat(pixels);
  const rightHalf = (side - 8) * 4;
  const end = pixels + (lastRow + 1) * strideBytes;
  for (let row = pixels; row < end; row += strideBytes) {
    const left = v128.or(v128.xor(v128.load(row), color), v128.xor(v128.load(row, 16), color));
    const right = v128.or(v128.xor(v128.load(row + rightHalf), color), v128.xor(v128.load(row + rightHalf, 16), color));
    if (v128.any_true(v128.or(left, right))) return false;
  }
  return true;
}

/** Copies the last columns to the tile, repeating the very last. */
function fillTile(tile: usize, pixels: usize, strideBytes: usize, columns: usize, lastRow: usize): void {
  for (let row: usize = 0; row <= lastRow; row++) {
    for (let x: usize = 0; x < 16; x++) {
      store<u32>(tile + row * 64 + x * 4, load<u32>(pixels + row * strideBytes + min(x, columns - 1) * 4));
    }
  }
}

function encodeUnitRow(
  encoder: Encoder,
  row: usize,
  rowStride: usize,
  width: usize,
  side: usize,
  lastRow: usize,
): void {
  const lumaBlocks = (side * side) >> 6;
  let flatColor: i64 = -1;
  for (let x: usize = 0; x < width; x += side) {
    let pixels = row + x * 4;
    let strideBytes = rowStride;
    if (x + side > width) {
      fillTile(encoder.tile, pixels, strideBytes, width - x, lastRow);
      pixels = encoder.tile;
      strideBytes = 64;
    }
    if (isFlat(pixels, strideBytes, side, lastRow)) {
      const color = load<u32>(pixels);
      if (flatColor !== (color as i64)) encodeFlatUnit(encoder, lumaBlocks, color);
      else putBits(side === 16 ? REPEAT_420 : REPEAT_444, side === 16 ? 32 : 14);
      flatColor = color as i64;
    } else {
      if (side === 16) convert420(encoder, pixels, strideBytes, lastRow);
      else convert444(encoder, pixels, strideBytes, lastRow);
      encodeUnit(encoder, lumaBlocks);
      flatColor = -1;
    }
  }
}

/** Encodes a band in units of `side` pixels: 16 for 4:2:0, or 8 for 4:4:4. Returns the bytes written to `output`. */
export function encodeBand(
  encoder: Encoder,
  pixels: usize,
  strideBytes: usize,
  width: usize,
  rows: usize,
  side: usize,
  words: usize,
  output: usize,
): usize {
  lastLuma = 0;
  lastCb = 0;
  lastCr = 0;
  startBits(words);
  for (let top: usize = 0; top < rows; top += side) {
    encodeUnitRow(encoder, pixels + top * strideBytes, strideBytes, width, side, min(rows - top, side) - 1);
  }
  return finishBits(encoder, words, output) - output;
}
