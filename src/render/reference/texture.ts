// The reference renderer's textures: bilinear filtering of sRGB texels, in the nearest level of a chain that is
// averaged in linear light.
import { linearToSrgb, srgbToLinear } from '../../geometry/color.js';
import type { Pixels, Vec2, Vec4 } from '../../geometry/types.js';
import type { Texture, Wrap } from '../../scene/model.js';

const CHANNELS = [0, 1, 2, 3];
const chains = new WeakMap<Pixels, Pixels[]>();

function texelOf({ width, rgba }: Pixels, x: number, y: number, channel: number): number {
  return rgba[(y * width + x) * 4 + channel] / 255;
}

function halved(level: Pixels): Pixels {
  const [width, height] = [Math.max(1, level.width >> 1), Math.max(1, level.height >> 1)];
  const sources = (index: number, from: number, to: number): number[] => {
    const first = Math.floor(((index + 0.5) * from) / to - 0.5);
    return [first, Math.min(first + 1, from - 1)];
  };
  const rgba = Uint8Array.from({ length: width * height * 4 }, (_, at) => {
    const [x, y, channel] = [(at >> 2) % width, Math.floor((at >> 2) / width), at & 3];
    let [sum, weight] = [0, 0];
    for (const row of sources(y, level.height, height)) {
      for (const column of sources(x, level.width, width)) {
        const alpha = texelOf(level, column, row, 3) + 1e-4;
        sum += srgbToLinear(texelOf(level, column, row, channel)) * alpha;
        weight += alpha;
      }
    }
    return Math.round(255 * Math.min(1, channel === 3 ? weight / 4 : linearToSrgb(sum / weight)));
  });
  return { width, height, rgba };
}

function chainOf({ image }: Texture): Pixels[] {
  if (!('pixels' in image)) throw new Error(`The reference renderer needs ${image.name} decoded`);
  const chain = chains.get(image.pixels) ?? [image.pixels];
  for (let last = chain[chain.length - 1]; last.width * last.height > 1; last = chain[chain.length - 1])
    chain.push(halved(last));
  chains.set(image.pixels, chain);
  return chain;
}

function wrapped(index: number, size: number, wrap: Wrap): number {
  if (wrap === 'clamp') return Math.min(size - 1, Math.max(0, index));
  const period = wrap === 'repeat' ? size : 2 * size;
  const inPeriod = ((index % period) + period) % period;
  return inPeriod < size ? inPeriod : period - 1 - inPeriod;
}

/** Linear colour and alpha at `uv`, which changes by `perX` and `perY` from one pixel to the next. */
export function sampleTexture(texture: Texture, uv: Vec2, perX: Vec2, perY: Vec2): Vec4 {
  const chain = chainOf(texture);
  const texelsPerPixel = Math.max(...[perX, perY].map(([u, v]) => Math.hypot(u * chain[0].width, v * chain[0].height)));
  const level = chain[Math.min(chain.length - 1, Math.max(0, Math.round(Math.log2(texelsPerPixel))))];
  const snap = texture.nearest && texelsPerPixel < 1 ? Math.round : Number;
  const [x, y] = [snap(uv[0] * level.width - 0.5), snap(uv[1] * level.height - 0.5)];
  return CHANNELS.map((channel) => {
    let value = 0;
    for (const row of [Math.floor(y), Math.floor(y) + 1]) {
      for (const column of [Math.floor(x), Math.floor(x) + 1]) {
        const texel = texelOf(
          level,
          wrapped(column, level.width, texture.wrapU),
          wrapped(row, level.height, texture.wrapV),
          channel,
        );
        value += texel * (1 - Math.abs(x - column)) * (1 - Math.abs(y - row));
      }
    }
    return channel === 3 ? value : srgbToLinear(value);
  }) as Vec4;
}
