// Fills in a texture whose records and largest level are written: the smaller levels, and every level's border.
import { alphaOf, decodeColor, encodePremultiplied } from './color';
import { Level, REPEAT, Texture } from './scene';
import { add, all, mul } from './simd';
import { addressOf } from './sweep';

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
    for (let x = 0; x < width; x++) {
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

export function buildMipmaps(texture: Texture): void {
  for (let index = 0; index <= texture.lastLevel; index++) {
    if (index > 0) halve(texture, levelOf(texture, index - 1), levelOf(texture, index));
    addBorder(texture, levelOf(texture, index));
  }
}
