// The sRGB transfer function, on values from 0 to 1.
import type { Vec3 } from './types.js';

/** Holds a channel or an opacity to the range from 0 to 1. */
export function saturate(value: number): number {
  return Math.min(1, Math.max(0, value));
}

export function srgbToLinear(value: number): number {
  return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

export function linearToSrgb(value: number): number {
  return value <= 0.0031308 ? value * 12.92 : 1.055 * value ** (1 / 2.4) - 0.055;
}

/** The three bytes of `rrggbb`. */
export function bytesOfHex(hex: string): Vec3 {
  const value = Number.parseInt(hex, 16);
  return [(value >> 16) & 255, (value >> 8) & 255, value & 255];
}

/** `rrggbb` in linear light. */
export function linearOfHex(hex: string): Vec3 {
  return bytesOfHex(hex).map((byte) => srgbToLinear(byte / 255)) as Vec3;
}
