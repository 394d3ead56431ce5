// The painter's memory. What later bands of a view can use is kept at the low end; scratch is a stack at the
// high end. When the two meet the kernel traps, and the host makes room and paints the band again.

let keptEnd: usize = 0;
export let stackTop: usize = 0;
let full = false;

export function resetArena(start: usize, end: usize): void {
  keptEnd = start;
  stackTop = end;
  full = false;
}

/** Whether the last trap was for want of room. */
export function arenaIsFull(): bool {
  return full;
}

/** @inline */
function need(bytes: u64): void {
  if (bytes <= <u64>(stackTop - keptEnd)) return;
  full = true;
  unreachable();
}

/** Sizes are rounded up to eight bytes. @inline */
export function keep(bytes: u64): usize {
  const rounded = (bytes + 7) & ~7;
  need(rounded);
  const address = keptEnd;
  keptEnd += <usize>rounded;
  return address;
}

export function keepZeroed(bytes: u64): usize {
  const address = keep(bytes);
  memory.fill(address, 0, <usize>bytes);
  return address;
}

/** @inline */
export function push(bytes: u64): usize {
  const rounded = (bytes + 7) & ~7;
  need(rounded);
  stackTop -= <usize>rounded;
  return stackTop;
}

export function pushZeroed(bytes: u64): usize {
  const address = push(bytes);
  memory.fill(address, 0, <usize>bytes);
  return address;
}

/** Frees all that was pushed since `stackTop` had this value. @inline */
export function popTo(top: usize): void {
  stackTop = top;
}
