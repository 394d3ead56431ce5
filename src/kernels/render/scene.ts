// The packed scene, as src/scene/pack writes it. Kernels only read it. A field whose name ends in `At` is a
// byte offset from the start of its own record, so a packed block works at any address.

/** A box in a hierarchy of bounds. A mesh's leaves lead to clusters, a scene's to instances. */
@unmanaged
export class Node {
  minX: f32;
  minY: f32;
  minZ: f32;
  /** The first child, or what a leaf holds. */
  targetAt: i32;
  maxX: f32;
  maxY: f32;
  maxZ: f32;
  childCount: i32;
  /** The axis of a cone that holds every face normal, and the sine of its half angle: 1 or more if there is none. */
  cone: v128;
}

export const TRIANGLES = 0;
export const POLYGONS = 1;
export const LINES = 2;
export const POINTS = 3;

/** Neighbouring primitives of one kind, with a copy of their vertices. Only polygons may have more than 256. */
@unmanaged
export class Cluster {
  kind: i32;
  vertexCount: i32;
  primitiveCount: i32;
  /** Polygon records, or a word each: three vertex numbers and a tag, in bytes from the lowest. */
  primitivesAt: i32;
  /** Three f32 a vertex. */
  positionsAt: i32;
  /** Four i16 a vertex, the last unused; 0 if there are none, as below. */
  normalsAt: i32;
  /** Two f32 a vertex. */
  uvsAt: i32;
  emissiveUvsAt: i32;
  /** Four u16 a vertex, linear. */
  colorsAt: i32;
}

/** Tag: all corners have one normal. */
export const FLAT: u32 = 0x80;
/** Tag: the normals point out of the side that the winding calls the back. */
export const OPPOSED: u32 = 0x40;
/** Tag: these bits are equal throughout a smooth, connected patch of surface. */
export const PATCH: u32 = 0x3f;

/** A planar polygon, whose attributes follow from those at three of its corners. */
@unmanaged
export class Polygon {
  cornerA: i32;
  cornerB: i32;
  cornerC: i32;
  tag: u32;
  firstVertex: i32;
  ringCount: i32;
  /** An i32 for each ring: its number of vertices. */
  ringSizesAt: i32;
  nonZero: i32;
}

/** What a Mesh's vertices carry. */
export const HAS_NORMALS = 1;
export const HAS_UVS = 2;
export const HAS_EMISSIVE_UVS = 4;
export const HAS_COLORS = 8;
export const HAS_FACES = 16;

/** A packed mesh starts with the root of its hierarchy. */
@unmanaged
export class Mesh extends Node {
  features: i32;
  primitiveCount: i32;
}

export const REPEAT = 0;
export const CLAMP = 1;
export const MIRROR = 2;

/** A strip is this many texels wide, as a shift. Each of its rows ends with a copy of the next strip's first texel. */
export const STRIP_SHIFT = 5;
export const STRIP_ROW_BYTES = 132;

/**
 * A mip level in RGBA8, with a border one texel wide so that filtering never has to wrap. It is stored in upright
 * strips, so that neighbouring pixels read the same few pages of memory whichever way the texture is turned.
 */
@unmanaged
export class Level {
  width: f32;
  height: f32;
  stripBytes: i32;
  /** The border's top left texel, from the start of the Texture. */
  texelsOffset: i32;
}

/** A texture is divided into this many cells each way, for its map of what is not black. */
export const CELLS = 32;

/** Followed by its Levels, the largest first. */
@unmanaged
export class Texture {
  lastLevel: i32;
  wrapU: i32;
  wrapV: i32;
  nearest: i32;
  /** A u32 for each row of cells, with a bit for each cell that is not black or is next to one that is not. */
  cellsAt: i32;
}

export const OPAQUE = 0;
export const MASK = 1;
export const BLEND = 2;

@unmanaged
export class Material {
  /** Linear red, green, blue and alpha. */
  color: v128;
  /** The colour to the power of 1/2.4: what it does to an sRGB value. */
  gain: v128;
  emissive: v128;
  /** The colour in sRGB bytes, opaque. */
  encodedColor: u32;
  colorTexture: usize;
  emissiveTexture: usize;
  /** The colour texture's data-dependent triangulation, once it is built. */
  mosaic: usize;
  prefersMosaic: i32;
  alphaMode: i32;
  alphaCutoff: f32;
  doubleSided: i32;
  unlit: i32;
  sizePixels: f32;
}

export const SCENE = 0;
export const MESH = 1;
export const DRAWING = 2;

/** A shape with its place in the world. Followed by its matrix: 16 f64, column-major. */
@unmanaged
export class Instance {
  /** The columns that turn a normal into world space, scaled to about unit length. */
  normalX: v128;
  normalY: v128;
  normalZ: v128;
  /** The plane in world space, bit for bit the same in all instances of one sheet. */
  planeA: f64;
  planeB: f64;
  planeC: f64;
  planeD: f64;
  kind: i32;
  /** The address of the packed mesh or drawing. */
  shape: usize;
  materialAt: i32;
  /** Its number among the placements that were packed. */
  placement: i32;
  /** Its height from 1 in a sheet of coplanar instances, or 0 if it is in none. */
  layer: i32;
  turnsNormals: i32;
  /** How far its lines, points or strokes can reach beyond its projected bounds. */
  marginPixels: f32;
  spare: i32;
}

/** @inline */
export function instanceOf(scene: Scene, index: i32): Instance {
  return changetype<Instance>(changetype<usize>(scene) + scene.instancesAt + (offsetof<Instance>() + 128) * index);
}

/** A light in world space. */
@unmanaged
export class SceneLight {
  /** A point light's position, or the way a directional one travels. */
  x: f64;
  y: f64;
  z: f64;
  red: f32;
  green: f32;
  blue: f32;
  range: f32;
  /** 0 ambient, 1 directional, 2 point. */
  kind: i32;
  castsShadows: i32;
}

/** The start of a packed revision. */
@unmanaged
export class Scene {
  /** An Instance that stands for the whole scene; its matrix places the hierarchy. */
  selfAt: i32;
  rootAt: i32;
  instancesAt: i32;
  instanceCount: i32;
  drawingCount: i32;
  lightsAt: i32;
  lightCount: i32;
}
