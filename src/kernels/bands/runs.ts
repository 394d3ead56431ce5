// Run-length coding, row by row. A packet is a LEB128 number, 2 × count + 1 for a run or 2 × count for a list,
// followed by the run's one pixel or the list's pixels.

/** @inline */
function putNumber(at: usize, value: u32): usize {
  let to = at;
  let rest = value;
  for (; rest > 127; rest >>= 7) store<u8>(to++, rest | 128);
  store<u8>(to, rest);
  return to + 1;
}

/** The first pixel from `start` that equals the next one, if `equal`, or else differs from it; at most `last`. @inline */
function findPair(start: usize, last: usize, equal: bool): usize {
  for (let at = start; at < last; at += 16) {
    const found = i32x4.bitmask(i32x4.eq(v128.load(at), v128.load(at, 4))) ^ (equal ? 0 : 15);
    if (found !== 0) return min<usize>(at + 4 * ctz(found), last);
  }
  return last;
}

function encodeRow(row: usize, width: u32, channels: u32, output: usize): usize {
  const last = row + (width - 1) * 4;
  let to = output;
  for (let at = row; at <= last; ) {
    const run = findPair(at, last, true);
    const listEnd = run === last ? last + 4 : run;
    if (listEnd > at) to = putNumber(to, ((listEnd - at) >> 1) as u32);
    for (; at < listEnd; at += 4, to += channels) store<u32>(to, load<u32>(at));
    if (run === last) break;
    at = findPair(run, last, false) + 4;
    to = putNumber(to, (((at - run) >> 1) as u32) | 1);
    store<u32>(to, load<u32>(run));
    to += channels;
  }
  return to;
}

/** Writes the number of channels, 3 or 4, and then the packets. Returns the bytes written. */
export function encodeRuns(
  pixels: usize,
  strideBytes: usize,
  width: u32,
  rows: u32,
  channels: u32,
  output: usize,
): usize {
  store<u8>(output, channels);
  let to = output + 1;
  for (let row: u32 = 0; row < rows; row++) to = encodeRow(pixels + row * strideBytes, width, channels, to);
  return to - output;
}
