// One thread's working state while it draws a window: up to 16 rows by 2048 columns of one view.
//
// Screen space has pixel (x, y) centred on the point (x, y), with y down. Clip space is (x·w, y·w, depth·w, w).
// Depth falls from 2 at the near plane to 0 at the far one, which suits floats; being positive, it is
// compared as an integer.
import { Instance, Material, Node } from './scene';

export const MAX_ROWS = 16;
export const MAX_COLUMNS = 2048;

/** Depth as a linear function of the screen position, measured from a nearby origin to keep its precision. */
@unmanaged
export class DepthPlane {
  originX: f32;
  originY: f32;
  depth: f32;
  depthPerX: f32;
  depthPerY: f32;
}

/** The steps that shading an Actor takes. */
export const LIT = 1;
export const TEXTURED = 2;
export const COLORED = 4;
export const GLOWING = 8;
export const GLOW_TEXTURED = 16;
export const KEEPS_ALPHA = 32;

/** An Instance as this view sees it. Its DepthPlane is its sheet's, if it is in one. */
@unmanaged
export class Actor extends DepthPlane {
  instance: Instance;
  material: Material;
  recipe: i32;
  /** The columns of the matrix from its own space to clip space. */
  clipX: v128;
  clipY: v128;
  clipZ: v128;
  clipOrigin: v128;
  /** The eye in its own space, homogeneous: w is 0 in an orthographic view. */
  eye: v128;
  /** The sign of a front face's area on the screen. */
  frontSign: f32;
  cullsBackFaces: bool;
  /** A flat face of it has a single colour, unless it faces a light that differs from place to place. */
  flatIsSolid: bool;
  /** Its triangles need no more than the depth test, so they can take the fast path. */
  plain: bool;
  ownEmissiveUvs: bool;
  alphaMode: i32;
  /** Added to the bits of its depths, to order the layers of a sheet. */
  depthBias: i32;
  /** How far it can reach beyond its projected bounds. */
  marginPixels: f32;
}

/** A Node as this view sees it: an entry of the paper's polygon table, kept from band to band. */
@unmanaged
export class Sighting {
  /** Its pixels lie in left ≤ x < right and top ≤ y < bottom. */
  left: i32;
  top: i32;
  right: i32;
  bottom: i32;
  /** `tieBreak` and `nearest` together are its key in the front-to-back order. */
  tieBreak: u32;
  nearest: f32;
  node: Node;
  actor: Actor;
  /** The children's Sightings, or a polygon cluster's outlines; 0 until they are first needed. */
  details: usize;
  detailCount: i32;
  /** It crosses the near plane or the guard band. */
  clipped: i32;
  next: Sighting | null;
}

/** Four attributes, each multiplied by 1/w so that it is linear on the screen. */
@unmanaged
export class Gradients {
  atOrigin: v128;
  perX: v128;
  perY: v128;
}

/**
 * A primitive that has won a pixel in this window, set up for shading. Unless it is solid, Gradients follow:
 * the normal with 1/w; then the two sets of texture coordinates; then the colour, as far as they are needed.
 */
@unmanaged
export class Surface extends DepthPlane {
  actor: Actor;
  /** A solid surface's colour, which is opaque; otherwise its patch and side, which are below 256. */
  look: u32;
  /** Its Receiver, once shadow polygons need one. */
  receiver: usize;
}

/** The actor whose recipe shades a surface, or 0 if it is solid. The background has no actor. @inline */
export function shaderOf(surface: Surface): usize {
  return select<usize>(addressOf(surface.actor), 0, surface.look < 256);
}

export const NORMAL_GRADIENTS: usize = offsetof<Surface>();
export const UV_GRADIENTS: usize = NORMAL_GRADIENTS + offsetof<Gradients>();
export const COLOR_GRADIENTS: usize = UV_GRADIENTS + offsetof<Gradients>();
export const MAX_SURFACE_BYTES: usize = COLOR_GRADIENTS + offsetof<Gradients>();

/** A light, placed relative to the view's origin. */
@unmanaged
export class Light {
  color: v128;
  /** A point light's position, or the unit vector towards a directional one. */
  place: v128;
  isPoint: i32;
  /** 1/range², or 0 for a light without a range. */
  falloff: f32;
  /** Its shadows are found by shadow polygons. */
  castsPolygons: i32;
  /** Its LightBuffer as this view sees it, if it has one. */
  buffer: usize;
  /** The light as a point of clip space, for shadow polygons. */
  inClipSpace: v128;
}

/** Why a window could not be finished. */
export const WINDOW_FULL = 1;
export const VIEW_FULL = 2;

@unmanaged
export class Sweep {
  // The view, set by the host.
  ambient: v128;
  /** Added to the ambient light in proportion to a normal's y. */
  sky: v128;
  /** The columns of the matrix from screen position and depth to the world, less the view's origin. */
  worldPerX: v128;
  worldPerY: v128;
  worldPerDepth: v128;
  worldAtZero: v128;
  /** 16 f64 each: from the world to clip space, and back. */
  toClip: usize;
  fromClip: usize;
  width: i32;
  height: i32;
  /** Screen pixels to one of the picture's, along each axis: above 1 when supersampling. */
  pixelScale: f32;
  background: u32;
  lit: i32;
  lights: usize;
  lightCount: i32;
  /** There are just two lights, white and directional, and no shadows. */
  simpleLights: i32;
  /** Light differs from place to place, because of point lights or shadows. */
  localLights: i32;
  shadowPolygons: i32;
  /** 0 as each material says, 1 never, 2 always. */
  mosaics: i32;
  picking: i32;
  /** The A-buffer is on. */
  coverage: i32;
  /** Only faces are drawn, from both sides, for a light buffer. */
  castingShadows: i32;
  /** The packed Scene, without its overlay. */
  scene: usize;
  /** The BspCast that says which of its instances a tree draws, or 0. */
  bsp: usize;
  backToFront: i32;

  // The window. The planes are addressed as base + y·strideBytes + x·4.
  left: i32;
  top: i32;
  right: i32;
  bottom: i32;
  strideBytes: i32;
  /** The S-buffer: each pixel's depth, and its Surface, which shading then replaces with its colour. */
  depths: usize;
  pixels: usize;
  /** Each pixel's first Fragment; all 0 between windows. */
  fragmentLists: usize;
  /** The A-buffer's open pieces: see abuffer/pieces.ts. The masks are all 0 between windows. */
  openMasks: usize;
  openKinds: usize;
  openDepths: usize;
  openSurfaces: usize;

  // Memory that lasts for the view, and for the window. Both are taken from the front and never freed.
  viewNext: usize;
  viewEnd: usize;
  surfacesStart: usize;
  surfacesNext: usize;
  surfacesEnd: usize;
  fragmentsStart: usize;
  fragmentsNext: usize;
  fragmentsEnd: usize;
  /** Room for a pointer to every Sighting that the view's memory can hold. */
  queue: usize;
  queueLength: i32;
  /** The pool of A-buffer pieces that are free again. */
  freePieces: usize;
  edgePixelsEnd: usize;
  /** What the view has made of a BSP tree's members and polygons, or 0. */
  bspTables: usize;
  /** The sample rows whose list of unset samples is not empty, and the pixels that the tree has set in this view. */
  unsetRows: i32;
  pixelsSet: i32;
  /** WINDOW_FULL, VIEW_FULL or 0. */
  overflow: i32;

  /** The scene's and the overlay's root, linked. */
  roots: Sighting | null;
  /** What waits until the opaque surfaces are done. */
  blended: Sighting | null;
  drawings: Sighting | null;

  // The primitive being scanned.
  sighting: Sighting;
  surface: Surface;
  plane: DepthPlane;
  /** Its depths are cut off here, so that what is culled as hidden could never have shown. */
  nearest: f32;
  painted: i32;
  /** How much of QUADS waits to be painted. */
  quadBytes: usize;
  /** Where reads that only fill the cache leave their result, so that they are not optimised away. */
  fetched: i32;
}

/** Takes memory that lasts as long as the view; 0 if there is none left. */
export function takeForView(s: Sweep, bytes: usize): usize {
  const address = s.viewNext;
  if (bytes > s.viewEnd - address) {
    s.overflow = VIEW_FULL;
    return 0;
  }
  s.viewNext = address + ((bytes + 15) & ~15);
  return address;
}

/** Takes memory that lasts as long as the window; 0 if there is none left. @inline */
export function takeForWindow(s: Sweep, bytes: usize): usize {
  const address = s.fragmentsNext;
  if (address + bytes > s.fragmentsEnd) {
    s.overflow = WINDOW_FULL;
    return 0;
  }
  s.fragmentsNext = address + bytes;
  return address;
}

/** The window as left, top, right and bottom. @inline */
export function windowOf(s: Sweep): v128 {
  return v128.load(addressOf(s), offsetof<Sweep>('left'));
}

/** Where a pixel is in each of the planes. @inline */
export function pixelOffset(s: Sweep, x: i32, y: i32): usize {
  return <usize>(y * s.strideBytes + (x << 2));
}

/** What an `At` field leads to. @inline */
export function follow<Record, Target>(record: Record, offset: i32): Target {
  return changetype<Target>(changetype<usize>(record) + <usize>offset);
}

/** @inline */
export function addressOf<Record>(record: Record): usize {
  return changetype<usize>(record);
}
