// Transparency (Barkan and Gordon, section 5.2): each pixel has a list of the fragments in front of its opaque
// surface, in depth order. A fragment also has a coverage mask, which makes the same lists an A-buffer.
import { alphaOf, decodeColor, encodePremultiplied } from './color';
import { add, all, mul, mulAdd, sub, toInts, withW, wwww } from './simd';
import { addressOf, pixelOffset, Sweep, takeForWindow } from './sweep';

export const FULL_MASK = 0xffff;

@unmanaged
export class Fragment {
  /** The next nearer one. */
  next: Fragment | null;
  /** `color` and `depth` together are its key: equal depths have an order that does not depend on the input's. */
  color: u32;
  depth: i32;
  /** A bit for each of the pixel's 4×4 samples, row by row. */
  mask: u16;
  /** It is part of a drawing, which blends sRGB values as SVG does, not linear light. */
  blendsEncoded: bool;
}

/** @inline */
function keyOf(fragment: usize): u64 {
  return load<u64>(fragment, offsetof<Fragment>('color'));
}

/** Links a fragment into the list of the pixel at offset `at`, which starts with the farthest. @inline */
export function linkFragment(s: Sweep, at: usize, fragment: Fragment): void {
  const key = ((<u64>fragment.depth) << 32) | fragment.color;
  let link = s.fragmentLists + at;
  while (load<usize>(link) && keyOf(load<usize>(link)) < key) link = load<usize>(link);
  fragment.next = load<Fragment | null>(link);
  store<Fragment>(link, fragment);
}

/** @inline */
export function addFragment(s: Sweep, at: usize, depth: i32, color: u32, mask: i32, blendsEncoded: bool): void {
  const fragment = changetype<Fragment>(takeForWindow(s, 16));
  if (!addressOf(fragment)) return;
  fragment.color = color;
  fragment.depth = depth;
  fragment.mask = <u16>mask;
  fragment.blendsEncoded = blendsEncoded;
  linkFragment(s, at, fragment);
}

/** @inline */
function premultiplied(color: u32): v128 {
  return mul(decodeColor(color), all(alphaOf(color)));
}

/** @inline */
function bytesOf(color: u32): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(i32x4.splat(color))));
}

/** One colour over another, both with straight alpha, blending their sRGB values. */
function overEncoded(color: u32, behind: u32): u32 {
  const alpha = all(alphaOf(color));
  const rest = mul(all(alphaOf(behind)), sub(all(1), alpha));
  const total = add(alpha, rest);
  const blended = f32x4.div(mulAdd(bytesOf(color), alpha, mul(bytesOf(behind), rest)), total);
  const words = i16x8.narrow_i32x4_s(toInts(withW(blended, mul(total, all(255)))), i32x4.splat(0));
  return i32x4.extract_lane(i8x16.narrow_i16x8_u(words, words), 0);
}

/** @inline */
function shareOf(mask: i32): v128 {
  return all(<f32>popcnt(mask) * 0.0625);
}

/** A fragment over premultiplied linear light. @inline */
function over(fragment: Fragment, behind: v128): v128 {
  if (fragment.blendsEncoded) return premultiplied(overEncoded(fragment.color, encodePremultiplied(behind)));
  const color = premultiplied(fragment.color);
  return mulAdd(behind, sub(all(1), wwww(color)), color);
}

/** The usual pixel of the A-buffer has opaque fragments that share no sample. Any other list gives a negative alpha. @inline */
function sumApart(list: Fragment, base: v128, opaqueDepth: i32): v128 {
  let sum = all(0);
  let covered = 0;
  let fragment = list;
  do {
    const mask = <i32>fragment.mask;
    if (mask & covered || fragment.color < 0xff000000 || fragment.depth < opaqueDepth) return all(-1);
    covered |= mask;
    sum = mulAdd(decodeColor(fragment.color), shareOf(mask), sum);
    fragment = changetype<Fragment>(fragment.next);
  } while (addressOf(fragment));
  return mulAdd(base, shareOf(FULL_MASK ^ covered), sum);
}

/** Samples that the same fragments cover have the same colour, so each such group is blended once. */
function resolvePixel(list: Fragment, opaque: u32, opaqueDepth: i32): u32 {
  if (!list.next && list.blendsEncoded) return list.depth >= opaqueDepth ? overEncoded(list.color, opaque) : opaque;
  const base = premultiplied(opaque);
  const apart = sumApart(list, base, opaqueDepth);
  if (f32x4.extract_lane(apart, 3) >= 0) return encodePremultiplied(apart);
  let sum = all(0);
  for (let open = FULL_MASK; open; ) {
    const sample = open & -open;
    let group = open;
    let color = base;
    let fragment: Fragment | null = list;
    while (fragment) {
      const mask = fragment.depth >= opaqueDepth ? <i32>fragment.mask : 0;
      if (mask & sample) color = over(fragment, color);
      group &= mask & sample ? mask : ~mask;
      fragment = fragment.next;
    }
    sum = mulAdd(color, shareOf(group), sum);
    open &= ~group;
  }
  return encodePremultiplied(sum);
}

/** A bit for each of the 16 pixels from `at` in a plane that is not 0. @inline */
export function occupied(at: usize): i32 {
  const zero = i32x4.splat(0);
  const early = i16x8.narrow_i32x4_s(v128.load(at), v128.load(at, 16));
  const late = i16x8.narrow_i32x4_s(v128.load(at, 32), v128.load(at, 48));
  return i8x16.bitmask(i8x16.eq(i8x16.narrow_i16x8_s(early, late), zero)) ^ 0xffff;
}

/** Blends every list onto its shaded pixel, and leaves the lists empty. After an overflow it only empties them. */
export function resolveFragments(s: Sweep): void {
  if (s.fragmentsNext === s.fragmentsStart) return;
  const lists = s.fragmentLists;
  for (let y = s.top; y < s.bottom; y++) {
    const end = pixelOffset(s, s.right, y);
    for (let group = pixelOffset(s, s.left, y); group < end; group += 64) {
      for (let bits = occupied(lists + group); bits; bits &= bits - 1) {
        const at = group + <usize>(ctz(bits) << 2);
        const list = load<Fragment>(lists + at);
        store<usize>(lists + at, 0);
        if (!s.overflow)
          store<u32>(s.pixels + at, resolvePixel(list, load<u32>(s.pixels + at), load<i32>(s.depths + at)));
      }
    }
  }
}
