// Shadow polygons (Barkan and Gordon, section 5.3), seen from the polygons that receive them. A visible surface
// gets a mask for each pixel of its bounds in the window, and the first time that it is shaded, the shadows of
// all that stands between it and a light are scanned into those masks.
import { FULL_MASK } from '../fragments';
import { channel, EXPOSURE, RUN_BYTES, Run, SHADOW_MASKS, startOf } from '../shade/channels';
import { highHalves, lowHalves } from '../simd';
import { pixelOffset, Surface, Sweep, shaderOf, takeForWindow } from '../sweep';
import { castShadows, masksBytes } from './casters';

/** Followed by the address of its masks for each light, or 0. */
@unmanaged
class Receiver {
  /** Left, top, right and bottom of its visible pixels. */
  bounds: v128;
}

/** @inline */
function union(a: v128, b: v128): v128 {
  const outer = i32x4.max_s(a, b);
  return lowHalves(i32x4.min_s(a, b), highHalves(outer, outer));
}

function include(s: Sweep, surface: Surface, bounds: v128): void {
  if (!surface.receiver) {
    const bytes = offsetof<Receiver>() + ((<usize>s.lightCount * 4 + 15) & ~15);
    surface.receiver = takeForWindow(s, bytes);
    if (!surface.receiver) return;
    for (let at = offsetof<Receiver>(); at < bytes; at += 16) v128.store(surface.receiver + at, i32x4.splat(0));
    changetype<Receiver>(surface.receiver).bounds = bounds;
  }
  const receiver = changetype<Receiver>(surface.receiver);
  receiver.bounds = union(receiver.bounds, bounds);
}

/** Finds the bounds of each visible surface. Runs between visibility and shading. */
export function measureReceivers(s: Sweep): void {
  for (let y = s.top; y < s.bottom; y++) {
    for (let left = s.left, right = left + 1; left < s.right; left = right++) {
      const surface = load<Surface>(s.pixels + pixelOffset(s, left, y));
      while (right < s.right && load<Surface>(s.pixels + pixelOffset(s, right, y)) === surface) right++;
      if (shaderOf(surface)) include(s, surface, i32x4(left, y, right, y + 1));
    }
  }
}

/** The masks of a receiver under one light; 0 if there is no room for them. */
function masksOf(s: Sweep, surface: Surface, light: i32): usize {
  const slot = surface.receiver + offsetof<Receiver>() + (light << 2);
  if (!load<usize>(slot)) {
    const bounds = changetype<Receiver>(surface.receiver).bounds;
    const masks = takeForWindow(s, masksBytes(bounds));
    if (masks) castShadows(s, surface, light, bounds, masks);
    store<usize>(slot, masks);
  }
  return load<usize>(slot);
}

function darkenRun(s: Sweep, light: i32, run: Run, count: i32, exposures: usize): void {
  const x = <i32>nearest(run.x);
  const y = <i32>nearest(run.y);
  const surface = run.surface;
  let bounds = i32x4(x, y, x + count, y + 1);
  let masks = channel(s, SHADOW_MASKS);
  // A translucent span or a piece of a pixel may lie outside the bounds, and then has its shadows cast alone.
  const known = surface.receiver ? changetype<Receiver>(surface.receiver).bounds : i32x4.splat(0);
  if (surface.receiver && !v128.any_true(v128.xor(union(known, bounds), known))) {
    bounds = known;
    masks = masksOf(s, surface, light);
    if (!masks) return;
  } else {
    castShadows(s, surface, light, bounds, masks);
  }
  const left = i32x4.extract_lane(bounds, 0);
  const row = masks + (((y - i32x4.extract_lane(bounds, 1)) * (i32x4.extract_lane(bounds, 2) - left) + x - left) << 1);
  for (let index = 0; index < count; index++) {
    const lit = <f32>popcnt(<u32>load<u16>(row + (index << 1)) ^ FULL_MASK) * 0.0625;
    store<f32>(exposures + (index << 2), load<f32>(exposures + (index << 2)) * lit);
  }
}

/** Darkens EXPOSURE for the light with this index, along the runs of a batch. */
export function applyShadowPolygons(s: Sweep, light: i32, first: usize, end: usize): void {
  for (let address = first; address < end && !s.overflow; address += RUN_BYTES) {
    const exposures = channel(s, EXPOSURE) + startOf(address) - startOf(first);
    const count = <i32>((startOf(address + RUN_BYTES) - startOf(address)) >> 2);
    let index = 0;
    while (index < count && load<f32>(exposures + (index << 2)) === 0) index++;
    if (index < count) darkenRun(s, light, changetype<Run>(address), count, exposures);
  }
}
