// Huffman coding. Bits go out as native 32-bit words with no branch; one pass at the end puts the bytes in order
// and stuffs them. The loop visits only the coefficients that are not zero.
import { Encoder, Tables } from './records';

const END_OF_BLOCK: usize = 0x00;
const SIXTEEN_ZEROS: usize = 0xf0;

/** The low `pendingCount` bits, fewer than 32, wait for their word at `nextWord` to fill. */
let pending: u64 = 0;
let pendingCount: u32 = 0;
let nextWord: usize = 0;

export function startBits(words: usize): void {
  pendingCount = 0;
  nextWord = words;
}

/** Appends up to 32 bits. A word that is not yet full is stored too, and overwritten later. @inline */
export function putBits(bits: u32, length: u32): void {
  const count = pendingCount + length;
  pending = (pending << length) | bits;
  store<u32>(nextWord, (pending >> (count & 31)) as u32);
  nextWord += (count >> 5) << 2;
  pendingCount = count & 31;
}

/** @inline */
function putSymbol(codes: usize, symbol: usize, valueBits: u32): void {
  const code = load<u32>(codes + (symbol << 2));
  putBits((code >> 5) | valueBits, code & 31);
}

/** @inline */
export function putDc(encoder: Encoder, tables: Tables, difference: i32): void {
  const magnitude: u32 = load<u16>(encoder.magnitudes + (difference << 1));
  putSymbol(tables.dcCodes, magnitude & 15, magnitude >> 4);
}

/** @inline */
export function putEndOfBlock(tables: Tables): void {
  putSymbol(tables.acCodes, END_OF_BLOCK, 0);
}

/** Reorders four columns' worth of bits. @inline */
function zigzagBits(masks: usize, bits: u32): u64 {
  const first = load<u64>(masks + ((bits & 255) << 3)) | load<u64>(masks + (((bits >> 8) & 255) << 3), 2048);
  return first | load<u64>(masks + (((bits >> 16) & 255) << 3), 4096) | load<u64>(masks + ((bits >> 24) << 3), 6144);
}

/** Codes the AC coefficients named by `present`, column by column. The writer's state stays in registers. @inline */
export function putAc(encoder: Encoder, tables: Tables, present: u64): void {
  const masks = encoder.zigzagMasks;
  const zigzag = encoder.zigzag;
  const coefficients = encoder.coefficients;
  const magnitudes = encoder.magnitudes;
  const codes = tables.acCodes;
  let remaining = zigzagBits(masks, present as u32) | zigzagBits(masks + 8192, (present >> 32) as u32);
  let bits = pending;
  let count = pendingCount;
  let word = nextWord;
  let next: u32 = 1;
  do {
    const position = ctz(remaining) as u32;
    const value: i32 = load<i16>(coefficients + load<u8>(zigzag + position));
    let magnitude: u32 = load<u16>(magnitudes + (value << 1));
    let run = position - next;
    if (run > 15) {
      // A run of 15 and a value of size 0 stand for sixteen zeros. The coefficient waits for the next turn.
      run = SIXTEEN_ZEROS >> 4;
      magnitude = 0;
      next += 16;
    } else {
      remaining &= remaining - 1;
      next = position + 1;
    }
    const code = load<u32>(codes + (run << 6) + ((magnitude & 15) << 2));
    bits = (bits << (code & 31)) | ((code >> 5) | (magnitude >> 4));
    count += code & 31;
    store<u32>(word, (bits >> (count & 31)) as u32);
    word += (count >> 5) << 2;
    count &= 31;
  } while (remaining !== 0);
  pending = bits;
  pendingCount = count;
  nextWord = word;
  if (next < 64) putEndOfBlock(tables);
}

/** Pads with ones to a byte, and copies the stream to `output` with a zero after each 0xff. Returns its end. */
export function finishBits(encoder: Encoder, words: usize, output: usize): usize {
  const end = nextWord + ((pendingCount + 7) >> 3);
  putBits(0xffffffff, 32);
  for (let at = words; at < end; at += 16) v128.store(at, i8x16.swizzle(v128.load(at), encoder.swapBytes));
  let to = output;
  for (let from = words; from < end; ) {
    const bytes = v128.load(from);
    const left = min(end - from, 16) as u32;
    const marker = ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1)))) as u32;
    const taken = min(marker + 1, left);
    v128.store(to, bytes);
    store<u8>(to + taken, 0);
    from += taken;
    to += taken + u32(marker < left);
  }
  return to;
}
