// GIF's LZW for 8-bit indices. The dictionary is a hash table of (prefix << 8 | index) << 12 | code.

const CLEAR: u32 = 256;
const FIRST_CODE: u32 = 258;
const LAST_CODE: u32 = 4095;
const SLOT_BITS = 14;
const DICTIONARY_BYTES: u32 = 4 << SLOT_BITS;

let pending: u32 = 0;
let pendingCount: u32 = 0;
let nextByte: usize = 0;

export function dictionaryBytes(): u32 {
  return DICTIONARY_BYTES;
}

/** A code is as wide as the highest one that the decoder may know, which is one behind the encoder's. @inline */
function putCode(code: u32, nextCode: u32): void {
  const joined = pending | (code << pendingCount);
  const total = pendingCount + 32 - clz(nextCode - 1);
  store<u32>(nextByte, joined);
  nextByte += total >> 3;
  pending = joined >> (total & 24);
  pendingCount = total & 7;
}

/** Codes indices until they end or the dictionary is full, and then clears it. Returns the next index's address. */
function compressStretch(from: usize, end: usize, dictionary: usize): usize {
  for (let at = dictionary; at < dictionary + DICTIONARY_BYTES; at += 16) v128.store(at, i32x4.splat(0));
  let nextCode = FIRST_CODE;
  let prefix: u32 = load<u8>(from);
  let at = from + 1;
  for (; at < end && nextCode < LAST_CODE; at++) {
    const key = (prefix << 8) | load<u8>(at);
    let slot = ((key * 0x9e3779b1) >> (32 - SLOT_BITS)) * 4;
    let entry = load<u32>(dictionary + slot);
    while (entry !== 0 && entry >> 12 !== key) {
      slot = (slot + 4) & (DICTIONARY_BYTES - 1);
      entry = load<u32>(dictionary + slot);
    }
    if (entry !== 0) prefix = entry & LAST_CODE;
    else {
      putCode(prefix, nextCode);
      store<u32>(dictionary + slot, (key << 12) | nextCode++);
      prefix = key & 255;
    }
  }
  putCode(prefix, nextCode);
  putCode(CLEAR, nextCode + 1);
  return at;
}

/** Returns the bytes written: at most two for each index, and 16 more. */
export function compress(indices: usize, length: u32, dictionary: usize, output: usize): usize {
  pending = 0;
  pendingCount = 0;
  nextByte = output;
  putCode(CLEAR, FIRST_CODE);
  for (let at = indices; at < indices + length; ) at = compressStretch(at, indices + length, dictionary);
  // Each further clear code has nine bits and does nothing, so at most seven of them reach a whole byte.
  while (pendingCount > 0) putCode(CLEAR, FIRST_CODE);
  return nextByte - output;
}
