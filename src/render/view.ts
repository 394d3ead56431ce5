// What the renderer needs to know about one picture, with every default filled in.
import type { Mat4 } from '../geometry/types.js';

export interface Eye {
  viewMatrix: Mat4;
  /** To OpenGL clip space. The far plane may be at infinity, and the near plane very close. */
  projectionMatrix: Mat4;
}

export interface RenderView {
  width: number;
  height: number;
  /** One eye, or two side by side: the left one takes the first `width >> 1` columns. */
  eyes: Eye[];
  shading: 'lit' | 'unlit';
  /** `rrggbb` or `transparent`. */
  background: string;
  visibility: 'sbuffer' | 'bsp' | 'bsp-back-to-front';
  antialias: 'none' | '2x' | '3x' | '4x' | 'abuffer';
  shadows: 'none' | 'buffer' | 'polygons';
  /** Overrides every material's own. */
  magnification?: 'bilinear' | 'ddt';
}

/** Up to 16 finished rows of sRGB with straight alpha. The bytes are reused for the next band. */
export interface Band {
  y: number;
  rows: number;
  width: number;
  /** From one row to the next: a multiple of 64, with room for `width` rounded up to 16 pixels. */
  strideBytes: number;
  rgba: Uint8Array;
}

/** A packed revision in the shared memory, with what has been derived from it. */
export interface SceneHandle {
  address: number;
  /** A second, small packed scene that travels with the frame, such as the avatars. */
  overlay?: Uint8Array;
  /** The block from `castTree`, which views with a BSP order need. */
  bsp?: number;
  /** The block that `drawLightBuffers` has filled, which views with `shadows: 'buffer'` need. */
  lightBuffers?: number;
}

/** The pixels left ≤ x < right of the rows top ≤ y < bottom. */
export interface Window {
  left: number;
  top: number;
  right: number;
  bottom: number;
}
