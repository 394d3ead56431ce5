// Plain values that the other folders share. Right-handed, +Y up, all in double precision.

export type Vec2 = [number, number];
export type Vec3 = [number, number, number];
export type Vec4 = [number, number, number, number];

/** Sixteen numbers, column-major. */
export type Mat4 = number[];

export interface Bounds {
  min: Vec3;
  max: Vec3;
}

export type FillRule = 'evenodd' | 'nonzero';

/** Eight-bit sRGB with straight alpha, top row first. */
export interface Pixels {
  width: number;
  height: number;
  rgba: Uint8Array;
}
