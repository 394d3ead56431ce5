// Fills in a texture whose records and largest level are written: the smaller levels, and every level's border.
import { alphaOf, DECODE_TABLE, decodeColor, ENCODE_STEPS, ENCODE_TABLE, encodePremultiplied } from './color';
import { Level, REPEAT, Texture } from './scene';
import { add, all, mul, ROUNDING_F32 } from './simd';
import { addressOf } from './sweep';

const OPAQUE: u32 = 0xff000000;

/** @inline */
function levelOf(texture: Texture, index: i32): Level {
  return changetype<Level>(addressOf(texture) + offsetof<Texture>() + index * offsetof<Level>());
}

/** Coordinates of −1 and of the size are the border. @inline */
function texelAt(texture: Texture, level: Level, x: i32, y: i32): usize {
  return addressOf(texture) + <usize>(level.texelsOffset + (y + 1) * level.strideBytes + ((x + 1) << 2));
}

/** Weighted by alpha, so that the colour of holes does not bleed; but a little, so that a hole keeps a colour. @inline */
function weighted(color: u32): v128 {
  return mul(decodeColor(color), all(alphaOf(color) + 1e-4));
}

/** @inline */
function linearAt(address: usize): f32 {
  return load<f32>((<usize>load<u8>(address)) << 2, DECODE_TABLE);
}

/** The mean in linear light of one channel of a 2×2 block. @inline */
function meanAt(upper: usize, lower: usize): u8 {
  const sum = linearAt(upper) + linearAt(upper + 4) + (linearAt(lower) + linearAt(lower + 4));
  const step = reinterpret<u32>(sum * (<f32>ENCODE_STEPS / 4) + ROUNDING_F32) & 0xffff;
  return load<u8>(step, ENCODE_TABLE);
}

/** Halves two rows for as long as they are opaque, which needs no weights. Returns how many texels that made. */
function halveOpaque(row: usize, down: i32, out: usize, width: i32): i32 {
  let x = 0;
  do {
    const upper = row + (x << 3);
    const lower = upper + down;
    const both = load<u64>(upper) & load<u64>(lower);
    if (<u32>(both & (both >> 32)) < OPAQUE) break;
    const texel = out + (x << 2);
    store<u8>(texel, meanAt(upper, lower));
    store<u8>(texel, meanAt(upper + 1, lower + 1), 1);
    store<u8>(texel, meanAt(upper + 2, lower + 2), 2);
    store<u8>(texel, 255, 3);
  } while (++x < width);
  return x;
}

function halve(texture: Texture, from: Level, to: Level): void {
  const right = from.width > 1 ? 4 : 0;
  const down = from.height > 1 ? from.strideBytes : 0;
  const width = <i32>to.width;
  // An odd size does not halve evenly: the 2×2 blocks are spread over it, so that the picture does not shift.
  const stepX = from.width / to.width;
  const stepY = from.height / to.height;
  for (let y = 0; y < <i32>to.height; y++) {
    const row = texelAt(texture, from, 0, <i32>((<f32>y + 0.5) * stepY - 0.5));
    const out = texelAt(texture, to, 0, y);
    for (let x = stepX === 2 ? halveOpaque(row, down, out, width) : 0; x < width; x++) {
      const at = row + ((stepX === 2 ? x << 1 : <i32>((<f32>x + 0.5) * stepX - 0.5)) << 2);
      const upper = add(weighted(load<u32>(at)), weighted(load<u32>(at + right)));
      const lower = add(weighted(load<u32>(at + down)), weighted(load<u32>(at + down + right)));
      store<u32>(out + (x << 2), encodePremultiplied(mul(add(upper, lower), all(0.25))));
    }
  }
}

function addBorder(texture: Texture, level: Level): void {
  const width = <i32>level.width;
  const height = <i32>level.height;
  const beforeX = texture.wrapU === REPEAT ? width - 1 : 0;
  const beforeY = texture.wrapV === REPEAT ? height - 1 : 0;
  for (let y = 0; y < height; y++) {
    store<u32>(texelAt(texture, level, -1, y), load<u32>(texelAt(texture, level, beforeX, y)));
    store<u32>(texelAt(texture, level, width, y), load<u32>(texelAt(texture, level, width - 1 - beforeX, y)));
  }
  memory.copy(texelAt(texture, level, -1, -1), texelAt(texture, level, -1, beforeY), level.strideBytes);
  memory.copy(
    texelAt(texture, level, -1, height),
    texelAt(texture, level, -1, height - 1 - beforeY),
    level.strideBytes,
  );
}

/** Spreads out rows that have three bytes a texel, at their ends. */
function addAlpha(texture: Texture, level: Level): void {
  const width = <i32>level.width;
  for (let y = 0; y < <i32>level.height; y++) {
    let to = texelAt(texture, level, 0, y);
    let from = to + width;
    const end = to + (width << 2);
    for (; to + 16 <= end; to += 16, from += 12) {
      const four = v128.load(from);
      v128.store(
        to,
        v128.or(i8x16.shuffle(four, four, 0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0), i32x4.splat(OPAQUE)),
      );
    }
    for (; to < end; to += 4, from += 3) store<u32>(to, load<u32>(from) | OPAQUE);
  }
}

export function buildMipmaps(texture: Texture, isRgb: bool): void {
  if (isRgb) addAlpha(texture, levelOf(texture, 0));
  for (let index = 0; index <= texture.lastLevel; index++) {
    if (index > 0) halve(texture, levelOf(texture, index - 1), levelOf(texture, index));
    addBorder(texture, levelOf(texture, index));
  }
}
