// The last stages, which make RGBA8 pixels. Multiplying linear light by a factor is the same as multiplying
// (sRGB + offset) by that factor to the power of 1/2.4, so texels are lit without being decoded.
import { channelOf, decodeChannel, encodeChannel, gainOf, packPixels, SRGB_OFFSET } from '../color';
import { Material } from '../scene';
import { add, all, mul, mulAdd, ROUNDING_F32, toInts, wwww, xxxx, yyyy, zzzz } from '../simd';
import { COLORED, KEEPS_ALPHA, LIT, Sweep, TEXTURED } from '../sweep';
import { ALPHA, BLUE, channel, GREEN, RED, TEXELS, TINT_BLUE, TINT_GREEN, TINT_RED } from './channels';

function convertToGain(s: Sweep, light: usize, tint: usize, recipe: i32, color: v128, glow: v128, bytes: usize): void {
  const start = channel(s, light);
  if (!(recipe & LIT)) fillChannel(s, light, bytes, all(1));
  if (recipe & COLORED) {
    for (let at = start; at < start + bytes; at += 16)
      v128.store(at, mul(v128.load(at), v128.load(at + (tint - light))));
  }
  let at = start;
  do {
    v128.store(at, gainOf(mulAdd(v128.load(at), color, glow)));
    at += 16;
  } while (at < start + bytes);
}

/** Turns the light in RED, GREEN and BLUE, times the vertex colours and `color`, plus `glow`, into gains. */
export function convertToGains(s: Sweep, recipe: i32, color: v128, glow: v128, bytes: usize): void {
  convertToGain(s, RED, TINT_RED, recipe, xxxx(color), xxxx(glow), bytes);
  convertToGain(s, GREEN, TINT_GREEN, recipe, yyyy(color), yyyy(glow), bytes);
  convertToGain(s, BLUE, TINT_BLUE, recipe, zzzz(color), zzzz(glow), bytes);
}

/** The same for a grey light, which is in RED alone. */
export function convertToGreyGain(s: Sweep, bytes: usize): void {
  let at = channel(s, RED);
  const end = at + bytes;
  do {
    v128.store(at, gainOf(v128.load(at)));
    at += 16;
  } while (at < end);
}

/** Sets a channel to one value. */
export function fillChannel(s: Sweep, name: usize, bytes: usize, value: v128): void {
  const start = channel(s, name);
  for (let at = start; at < start + bytes; at += 16) v128.store(at, value);
}

/** @inline */
function amplify(offsetValue: v128, gain: v128): v128 {
  return i32x4.sub(mulAdd(offsetValue, gain, all(ROUNDING_F32 - SRGB_OFFSET)), all(ROUNDING_F32));
}

/** @inline */
function alphasAt(at: usize, material: Material, recipe: i32): v128 {
  if (!(recipe & KEEPS_ALPHA)) return i32x4.splat(255);
  const alphas = mul(recipe & TEXTURED ? channelOf(v128.load(at, TEXELS), 3) : all(255), wwww(material.color));
  return toInts(recipe & COLORED ? mul(alphas, v128.load(at, ALPHA)) : alphas);
}

/** `tone` for the usual case, without its branches: an opaque texture under a grey light. */
function toneTexels(s: Sweep, tint: v128, bytes: usize, out: usize): void {
  const offset = all(SRGB_OFFSET);
  let at = channel(s, 0);
  let to = out;
  const end = at + bytes;
  do {
    const texels = v128.load(at, TEXELS);
    const gain = v128.load(at, RED);
    const red = amplify(add(channelOf(texels, 0), offset), mul(gain, xxxx(tint)));
    const green = amplify(add(channelOf(texels, 1), offset), mul(gain, yyyy(tint)));
    const blue = amplify(add(channelOf(texels, 2), offset), mul(gain, zzzz(tint)));
    v128.store(to, packPixels(red, green, blue, i32x4.splat(255)));
    at += 16;
    to += 16;
  } while (at < end);
}

/** Writes the pixels to `out`. A grey gain is in RED alone, and lacks the material's colour. */
export function tone(s: Sweep, material: Material, recipe: i32, grey: bool, bytes: usize, out: usize): void {
  if (grey && (recipe & (TEXTURED | KEEPS_ALPHA)) === TEXTURED) {
    toneTexels(s, material.gain, bytes, out);
    return;
  }
  const start = channel(s, 0);
  const green = grey ? RED : GREEN;
  const blue = grey ? RED : BLUE;
  const tint = grey ? material.gain : all(1);
  const gain = recipe & TEXTURED ? tint : mul(tint, all(255 + SRGB_OFFSET));
  let at = start;
  do {
    let r = xxxx(gain);
    let g = yyyy(gain);
    let b = zzzz(gain);
    if (recipe & TEXTURED) {
      const texels = v128.load(at, TEXELS);
      r = mul(r, add(channelOf(texels, 0), all(SRGB_OFFSET)));
      g = mul(g, add(channelOf(texels, 1), all(SRGB_OFFSET)));
      b = mul(b, add(channelOf(texels, 2), all(SRGB_OFFSET)));
    }
    const pixels = packPixels(
      amplify(r, v128.load(at, RED)),
      amplify(g, v128.load(at + green)),
      amplify(b, v128.load(at + blue)),
      alphasAt(at, material, recipe),
    );
    v128.store(out + (at - start), pixels);
    at += 16;
  } while (at < start + bytes);
}

/** @inline */
function addGlow(pixels: v128, texels: v128, index: i32, factor: v128): v128 {
  const glow = mulAdd(decodeChannel(channelOf(texels, index)), factor, decodeChannel(channelOf(pixels, index)));
  return toInts(encodeChannel(glow));
}

/** Adds the light that TEXELS emit to the pixels at `out`, in linear light. Most emissive textures are mostly black. */
export function addEmission(s: Sweep, material: Material, bytes: usize, out: usize): void {
  const factor = material.emissive;
  for (let at: usize = 0; at < bytes; at += 16) {
    const texels = v128.and(v128.load(channel(s, TEXELS) + at), i32x4.splat(0xffffff));
    if (!v128.any_true(texels)) continue;
    const pixels = v128.load(out + at);
    const glowing = packPixels(
      addGlow(pixels, texels, 0, xxxx(factor)),
      addGlow(pixels, texels, 1, yyyy(factor)),
      addGlow(pixels, texels, 2, zzzz(factor)),
      i32x4.shr_u(pixels, 24),
    );
    v128.store(out + at, v128.bitselect(pixels, glowing, i32x4.eq(texels, i32x4.splat(0))));
  }
}
