// Fills in a texture whose records are written: its largest level, the smaller ones, and every level's border.
import { alphaOf, DECODE_TABLE, decodeColor, ENCODE_STEPS, ENCODE_TABLE, encodePremultiplied } from './color';
import { CELLS, Level, REPEAT, STRIP_ROW_BYTES, STRIP_SHIFT, Texture } from './scene';
import { add, all, mul, ROUNDING_F32 } from './simd';
import { addressOf, follow } from './sweep';

const OPAQUE: u32 = 0xff000000;

/** @inline */
function levelOf(texture: Texture, index: i32): Level {
  return changetype<Level>(addressOf(texture) + offsetof<Texture>() + index * offsetof<Level>());
}

/** Coordinates of −1 and of the size are the border. The texel to the right always comes next in memory. @inline */
function texelAt(texture: Texture, level: Level, x: i32, y: i32): usize {
  const inStrip = ((x + 1) & ((1 << STRIP_SHIFT) - 1)) << 2;
  const strip = (x + 1) >> STRIP_SHIFT;
  return (
    addressOf(texture) + <usize>(level.texelsOffset + strip * level.stripBytes + (y + 1) * STRIP_ROW_BYTES + inStrip)
  );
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

/** @inline */
function average(upper: usize, right: i32, down: i32, out: usize): void {
  const lower = upper + down;
  const both = load<u64>(upper) & load<u64>(lower);
  if (right && <u32>(both & (both >> 32)) >= OPAQUE) {
    store<u8>(out, meanAt(upper, lower));
    store<u8>(out, meanAt(upper + 1, lower + 1), 1);
    store<u8>(out, meanAt(upper + 2, lower + 2), 2);
    store<u8>(out, 255, 3);
  } else {
    const above = add(weighted(load<u32>(upper)), weighted(load<u32>(upper + right)));
    const below = add(weighted(load<u32>(lower)), weighted(load<u32>(lower + right)));
    store<u32>(out, encodePremultiplied(mul(add(above, below), all(0.25))));
  }
}

/** The first of the two rows or columns that one of the next level is made of. An odd size spreads them evenly. @inline */
function sourceOf(index: i32, from: f32, to: f32): i32 {
  return <i32>((<f32>index + 0.5) * (from / to) - 0.5);
}

function halve(texture: Texture, from: Level, to: Level): void {
  const right = from.width > 1 ? 4 : 0;
  const down = from.height > 1 ? STRIP_ROW_BYTES : 0;
  const even = from.width === to.width * 2;
  // Half a strip at a time, which reads one strip from top to bottom.
  for (let left = 0; left < <i32>to.width; left += 1 << (STRIP_SHIFT - 1)) {
    const end = min(left + (1 << (STRIP_SHIFT - 1)), <i32>to.width);
    for (let y = 0; y < <i32>to.height; y++) {
      const row = sourceOf(y, from.height, to.height);
      let x = left;
      if (even) {
        // The last texel may begin the next strip.
        let upper = texelAt(texture, from, x << 1, row);
        for (let out = texelAt(texture, to, x, y); x < end - 1; x++) {
          average(upper, right, down, out);
          upper += 8;
          out += 4;
        }
      }
      do {
        const column = even ? x << 1 : sourceOf(x, from.width, to.width);
        average(texelAt(texture, from, column, row), right, down, texelAt(texture, to, x, y));
      } while (++x < end);
    }
  }
}

function copyColumn(to: usize, from: usize, rows: i32): void {
  for (let at = 0; at < rows * STRIP_ROW_BYTES; at += STRIP_ROW_BYTES) store<u32>(to + at, load<u32>(from + at));
}

/** Fills in a level's border, and the copies at the ends of its strips' rows. */
function finishLevel(texture: Texture, level: Level): void {
  const width = <i32>level.width;
  const height = <i32>level.height;
  const beforeX = texture.wrapU === REPEAT ? width - 1 : 0;
  const beforeY = texture.wrapV === REPEAT ? height - 1 : 0;
  copyColumn(texelAt(texture, level, -1, 0), texelAt(texture, level, beforeX, 0), height);
  copyColumn(texelAt(texture, level, width, 0), texelAt(texture, level, width - 1 - beforeX, 0), height);
  for (let x = -1; x <= width; x += 1 << STRIP_SHIFT) {
    memory.copy(texelAt(texture, level, x, -1), texelAt(texture, level, x, beforeY), STRIP_ROW_BYTES);
    memory.copy(texelAt(texture, level, x, height), texelAt(texture, level, x, height - 1 - beforeY), STRIP_ROW_BYTES);
    if (x > 0) copyColumn(texelAt(texture, level, x - 1, -1) + 4, texelAt(texture, level, x, -1), height + 2);
  }
}

/** Marks the cells around one as not black. */
function markCells(texture: Texture, column: i32, row: i32): void {
  for (let near = row - 1; near <= row + 1; near++) {
    const at = follow<Texture, usize>(texture, texture.cellsAt) + ((near & (CELLS - 1)) << 2);
    store<u32>(at, load<u32>(at) | rotl<u32>(0x80000003, column));
  }
}

/** Sets row y of the largest level from texels of three or four bytes, which may be read a little past their end. */
export function setTextureRow(texture: Texture, y: i32, texels: usize, bytesEach: i32): void {
  const level = levelOf(texture, 0);
  const width = <i32>level.width;
  const opaque = bytesEach === 3 ? OPAQUE : 0;
  let x = 0;
  for (let cell = 0; cell < CELLS; cell++) {
    const end = ((cell + 1) * width + CELLS - 1) / CELLS;
    let colors: u32 = 0;
    while (x < end) {
      const stop = min(end, (x + 1) | ((1 << STRIP_SHIFT) - 1));
      let to = texelAt(texture, level, x, y);
      let from = texels + x * bytesEach;
      do {
        colors |= load<u32>(from);
        store<u32>(to, load<u32>(from) | opaque);
        to += 4;
        from += bytesEach;
      } while (++x < stop);
    }
    if (colors & ~OPAQUE) markCells(texture, cell, (y * CELLS) / <i32>level.height);
  }
}

export function buildMipmaps(texture: Texture): void {
  for (let index = 0; index <= texture.lastLevel; index++) {
    if (index > 0) halve(texture, levelOf(texture, index - 1), levelOf(texture, index));
    finishLevel(texture, levelOf(texture, index));
  }
}
