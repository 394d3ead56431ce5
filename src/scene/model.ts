// What readers and scene objects produce, and what gets packed: parts in the file's own coordinates.
// Parts that share a Mesh, Drawing or Texture object share its packed copy.
import type { Bounds, FillRule, Mat4, Pixels, Vec3, Vec4 } from '../geometry/types.js';
import type { Drawing } from './drawing/drawing.js';

export interface Mesh {
  topology: 'triangles' | 'polygons' | 'lines' | 'points';
  /** Three numbers a vertex. Doubles keep the detail of models far from the origin. */
  positions: Float32Array | Float64Array;
  /** Three a vertex. Without them faces are flat, and lines and points unlit. */
  normals?: Float32Array;
  /** Four a vertex: linear red, green, blue and alpha. */
  colors?: Float32Array;
  /** Two a vertex, (0, 0) at the image's top left corner, with any texture transform applied. */
  uvs?: Float32Array;
  /** For the emissive texture, where they differ from `uvs`. */
  emissiveUvs?: Float32Array;
  /** Three a triangle, two a line, one a point, or the rings of the polygons one after another. */
  indices: Uint32Array;
  /** Polygons: how many vertices each ring has. A face that is not planar is allowed. */
  ringSizes?: Uint32Array;
  /** Polygons: how many rings each has. One, if left out. */
  ringCounts?: Uint32Array;
  /** Polygons: even-odd, if left out. */
  fillRule?: FillRule;
}

/** An image file, decoded only when it is packed, or pixels. */
export type Image = { name: string; bytes: Uint8Array } | { name: string; pixels: Pixels };

export type Wrap = 'repeat' | 'clamp' | 'mirror';

export interface Texture {
  image: Image;
  wrapU: Wrap;
  wrapV: Wrap;
  /** Magnified texels show as squares. */
  nearest?: boolean;
}

export interface Material {
  /** Linear red, green, blue and alpha; multiplies the texture and the vertex colours. */
  color: Vec4;
  /** Linear; multiplies the emissive texture. */
  emissive: Vec3;
  colorTexture?: Texture;
  emissiveTexture?: Texture;
  alphaMode: 'opaque' | 'mask' | 'blend';
  alphaCutoff: number;
  doubleSided: boolean;
  unlit: boolean;
  magnification: 'bilinear' | 'ddt';
  /** The width of lines and points, in pixels. */
  sizePixels: number;
}

export const DEFAULT_MATERIAL: Readonly<Material> = {
  color: [0.72, 0.72, 0.72, 1],
  emissive: [0, 0, 0],
  alphaMode: 'opaque',
  alphaCutoff: 0.5,
  doubleSided: true,
  unlit: false,
  magnification: 'bilinear',
  sizePixels: 1,
};

interface PartBase {
  name?: string;
  matrix: Mat4;
  /** Among flat parts in one plane, the higher priority is on top; then the later part. */
  priority?: number;
  /** Returned by picking. */
  properties?: Record<string, unknown>;
}

export interface MeshPart extends PartBase {
  kind: 'mesh';
  mesh: Mesh;
  material: Material;
}

/** Layers of outlines in the plane z = 0 of the part's matrix. They are not lit. */
export interface DrawingPart extends PartBase {
  kind: 'drawing';
  drawing: Drawing;
}

export type Part = MeshPart | DrawingPart;

/**
 * `color` is linear and includes the intensity: 1 shows a surface that faces the light in its own colour,
 * for a point light at a distance of 1. `direction` is the way the light travels. Unless it says otherwise, a light
 * casts shadows in the views that ask for them.
 */
export type Light =
  | { kind: 'ambient'; color: Vec3 }
  | { kind: 'directional'; color: Vec3; direction: Vec3; castsShadows?: boolean }
  | { kind: 'point'; color: Vec3; position: Vec3; range?: number; castsShadows?: boolean };

/** A camera that a file brings. It has `fov` in vertical degrees, or an orthographic `height` in scene units. */
export interface ModelCamera {
  name?: string;
  eye: Vec3;
  target: Vec3;
  up: Vec3;
  fov?: number;
  height?: number;
}

export interface Model {
  parts: Part[];
  lights: Light[];
  cameras: ModelCamera[];
  /** Set for a flat drawing or picture: the rectangle in z = 0 that fills the picture, seen head on. */
  page?: Bounds;
  /** `rrggbb`, if the file suggests one. */
  background?: string;
  /** What the file holds that is not drawn, each in a sentence. */
  warnings: string[];
}

/** The indices that take each vertex once, in order. */
export function sequence(length: number): Uint32Array {
  const indices = new Uint32Array(length);
  for (let index = 0; index < length; index++) indices[index] = index;
  return indices;
}
