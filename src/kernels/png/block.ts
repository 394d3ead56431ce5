// Writes sequences as one deflate block with codes of its own (RFC 1951, section 3.2.7), and a sync flush.
import { buildCodes } from './codes';
import {
  count,
  DISTANCE_SYMBOLS,
  DISTANCES,
  distanceExtraBits,
  distanceSymbol,
  END_OF_BLOCK,
  LENGTH_CODE_SYMBOLS,
  LENGTH_CODES,
  LITERAL_SYMBOLS,
  LITERALS,
  lengthExtraBits,
  lengthSymbol,
  MIN_MATCH,
  Sequence,
  TREE,
} from './symbols';

/** One under deflate's limit, so that four literals and seven waiting bits fit in 64. */
const MAX_CODE_BITS = 14;
const DYNAMIC_BLOCK = 0b100;
const FEW_ZEROS: u32 = 17;
const MANY_ZEROS: u32 = 18;

/** Fewer than eight bits wait for the byte at `nextByte` to fill. */
let pending: u64 = 0;
let pendingCount: u32 = 0;
let nextByte: usize = 0;

/** Appends up to 56 bits. @inline */
function putBits(bits: u64, length: u32): void {
  const joined = pending | (bits << pendingCount);
  const total = pendingCount + length;
  store<u64>(nextByte, joined);
  nextByte += total >> 3;
  pending = joined >> (total & 56);
  pendingCount = total & 7;
}

/** @inline */
function putSymbol(alphabet: usize, symbol: u32, extra: u32, extraBits: u32): void {
  const code = load<u32>(alphabet + symbol * 4);
  putBits((code >> 8) | ((extra & ((1 << extraBits) - 1)) << (code & 255)), (code & 255) + extraBits);
}

/** The codes of two bytes as one: bits << 8 | length. @inline */
function codeOfPair(codes: usize, at: usize): u64 {
  const first: u64 = load<u32>(codes + (load<u8>(at) as u32) * 4);
  const second: u64 = load<u32>(codes + (load<u8>(at, 1) as u32) * 4);
  return first + ((second & ~255) << first) + (second & 255);
}

/** The writer's state stays in registers here, where most of a photograph's time goes. @inline */
function putLiterals(codes: usize, from: usize, to: usize): void {
  let bits = pending;
  let bitCount: u64 = pendingCount;
  let output = nextByte;
  let at = from;
  for (; at + 4 <= to; at += 4) {
    const first = codeOfPair(codes, at);
    const second = codeOfPair(codes, at + 2);
    bits |= ((first >> 8) | ((second >> 8) << first)) << bitCount;
    bitCount += (first + second) & 255;
    store<u64>(output, bits);
    output += (bitCount >> 3) as usize;
    bits >>= bitCount & 56;
    bitCount &= 7;
  }
  pending = bits;
  pendingCount = bitCount as u32;
  nextByte = output;
  for (; at < to; at++) putSymbol(codes, load<u8>(at), 0, 0);
}

/** The length of the code of a literal symbol or, after those, of a distance symbol. @inline */
function codeLengthAt(state: usize, index: u32): u32 {
  return load<u8>(
    index < LITERAL_SYMBOLS ? state + LITERALS + index * 4 : state + DISTANCES + (index - LITERAL_SYMBOLS) * 4,
  );
}

/** Goes through all code lengths with runs of zeros folded, either to count the symbols or to write them. */
function visitCodeLengths(state: usize, writes: bool): void {
  const total = LITERAL_SYMBOLS + DISTANCE_SYMBOLS;
  for (let index: u32 = 0; index < total; ) {
    let zeros: u32 = 0;
    while (index + zeros < total && zeros < 138 && codeLengthAt(state, index + zeros) === 0) zeros++;
    const symbol = zeros > 10 ? MANY_ZEROS : zeros > 2 ? FEW_ZEROS : codeLengthAt(state, index);
    if (!writes) count(state + LENGTH_CODES, symbol);
    else if (symbol === MANY_ZEROS) putSymbol(state + LENGTH_CODES, symbol, zeros - 11, 7);
    else putSymbol(state + LENGTH_CODES, symbol, zeros - 3, symbol === FEW_ZEROS ? 3 : 0);
    index += zeros > 2 ? zeros : 1;
  }
}

function putCodes(state: usize): void {
  buildCodes(state + LITERALS, LITERAL_SYMBOLS, MAX_CODE_BITS, state + TREE);
  buildCodes(state + DISTANCES, DISTANCE_SYMBOLS, MAX_CODE_BITS, state + TREE);
  visitCodeLengths(state, false);
  buildCodes(state + LENGTH_CODES, LENGTH_CODE_SYMBOLS, 7, state + TREE);
  putBits(DYNAMIC_BLOCK, 3);
  putBits(LITERAL_SYMBOLS - 257, 5);
  putBits(DISTANCE_SYMBOLS - 1, 5);
  putBits(LENGTH_CODE_SYMBOLS - 4, 4);
  for (let turn: u32 = 0; turn < LENGTH_CODE_SYMBOLS; turn++) {
    // The format's order: 16, 17, 18, 0, and then outwards from 8.
    const symbol = turn < 4 ? (16 + turn) % 19 : turn & 1 ? 9 - (turn >> 1) : 6 + (turn >> 1);
    putBits(load<u8>(state + LENGTH_CODES + symbol * 4), 3);
  }
  visitCodeLengths(state, true);
}

/** Returns the end of the block, which an empty stored block has brought to a whole byte. */
export function writeBlock(state: usize, bytes: usize, sequences: usize, output: usize): usize {
  pending = 0;
  pendingCount = 0;
  nextByte = output;
  putCodes(state);
  let at = bytes;
  for (let address = sequences; ; address += offsetof<Sequence>()) {
    const sequence = changetype<Sequence>(address);
    putLiterals(state + LITERALS, at, at + sequence.literals);
    if (sequence.length === 0) break;
    const length = (sequence.length as u32) - MIN_MATCH;
    const distance = (sequence.distance as u32) - 1;
    putSymbol(state + LITERALS, lengthSymbol(length), length, lengthExtraBits(length));
    putSymbol(state + DISTANCES, distanceSymbol(distance), distance, distanceExtraBits(distance));
    at += sequence.literals + sequence.length;
  }
  putSymbol(state + LITERALS, END_OF_BLOCK, 0, 0);
  putBits(0, 3);
  putBits(0, -pendingCount & 7);
  putBits(0xffff0000, 32);
  return nextByte;
}
