// Evaluates the surfaces' gradients along the runs of a batch. A run's last vector may spill into the next run,
// which then overwrites it. Values depend on a pixel's position only, never on where its run starts.
import { Level, Texture } from '../scene';
import { add, all, clampTo, most, mul, mulAdd, ramp, sub, wwww, xxxx, yyyy, zzzz } from '../simd';
import { addressOf, COLOR_GRADIENTS, Gradients, NORMAL_GRADIENTS, Sweep, UV_GRADIENTS } from '../sweep';
import {
  ALPHA,
  channel,
  FOOTPRINT,
  NORMAL_X,
  NORMAL_Y,
  NORMAL_Z,
  RUN_BYTES,
  Run,
  startOf,
  TINT_BLUE,
  TINT_GREEN,
  TINT_RED,
  U,
  V,
  WORLD_X,
  WORLD_Y,
  WORLD_Z,
} from './channels';

/** @inline */
function gradientsOf(run: Run, offset: usize): Gradients {
  return changetype<Gradients>(addressOf(run.surface) + offset);
}

/** The values where the run's row meets the column of the surface's origin. @inline */
function rowValues(run: Run, gradients: Gradients): v128 {
  return mulAdd(gradients.perY, all(run.y - run.surface.originY), gradients.atOrigin);
}

/** The run's first four columns, from the surface's origin. @inline */
function firstColumns(run: Run): v128 {
  return add(all(run.x - run.surface.originX), ramp());
}

/** A normal is about to be normalised, so it needs no division by 1/w. @inline */
function storeNormals(at: usize, perX: v128, base: v128, xs: v128): void {
  v128.store(at, mulAdd(xxxx(perX), xs, xxxx(base)), NORMAL_X);
  v128.store(at, mulAdd(yyyy(perX), xs, yyyy(base)), NORMAL_Y);
  v128.store(at, mulAdd(zzzz(perX), xs, zzzz(base)), NORMAL_Z);
}

export function interpolateNormals(s: Sweep, first: usize, end: usize): void {
  const channels = channel(s, 0) - startOf(first);
  let address = first;
  do {
    const run = changetype<Run>(address);
    const normals = gradientsOf(run, NORMAL_GRADIENTS);
    const base = rowValues(run, normals);
    const perX = normals.perX;
    const stop = channels + startOf(address + RUN_BYTES);
    let xs = firstColumns(run);
    let at = channels + run.start;
    do {
      storeNormals(at, perX, base, xs);
      xs = add(xs, all(4));
      at += 16;
    } while (at < stop);
    address += RUN_BYTES;
  } while (address < end);
}

/** One set of texture coordinates from a field, in the two low lanes. @inline */
function uvSet(uvs: Gradients, field: usize): v128 {
  return v128.load64_zero(addressOf(uvs) + field);
}

/** @inline */
function squaredLength(v: v128): v128 {
  const squares = mul(v, v);
  return add(xxxx(squares), yyyy(squares));
}

/**
 * Texture coordinates and footprints, and the normals too, as they come almost free in the same loop.
 * With u = U/Q, du/dx = (U′Q − UQ′)/Q². Along a row that numerator is constant, and the one of du/dy is linear.
 */
export function interpolateUvs(s: Sweep, first: usize, end: usize, texture: Texture, second: bool): void {
  const channels = channel(s, 0) - startOf(first);
  const set: usize = second ? 8 : 0;
  const size = v128.load64_splat(addressOf(texture) + offsetof<Texture>() + offsetof<Level>('width'));
  let address = first;
  do {
    const run = changetype<Run>(address);
    const normals = gradientsOf(run, NORMAL_GRADIENTS);
    const uvs = gradientsOf(run, UV_GRADIENTS + set);
    const base = rowValues(run, normals);
    const perX = normals.perX;
    const uvPerX = uvSet(uvs, offsetof<Gradients>('perX'));
    const uvPerY = uvSet(uvs, offsetof<Gradients>('perY'));
    const uvBase = mulAdd(uvPerY, all(run.y - run.surface.originY), uvSet(uvs, offsetof<Gradients>('atOrigin')));
    const across = squaredLength(mul(sub(mul(uvPerX, wwww(base)), mul(uvBase, wwww(perX))), size));
    const downBase = mul(sub(mul(uvPerY, wwww(base)), mul(uvBase, wwww(normals.perY))), size);
    const downPerX = mul(sub(mul(uvPerY, wwww(perX)), mul(uvPerX, wwww(normals.perY))), size);
    const stop = channels + startOf(address + RUN_BYTES);
    let xs = firstColumns(run);
    let at = channels + run.start;
    do {
      const w = f32x4.div(all(1), mulAdd(wwww(perX), xs, wwww(base)));
      const downU = mulAdd(xxxx(downPerX), xs, xxxx(downBase));
      const downV = mulAdd(yyyy(downPerX), xs, yyyy(downBase));
      const wSquared = mul(w, w);
      storeNormals(at, perX, base, xs);
      v128.store(at, mul(mulAdd(xxxx(uvPerX), xs, xxxx(uvBase)), w), U);
      v128.store(at, mul(mulAdd(yyyy(uvPerX), xs, yyyy(uvBase)), w), V);
      v128.store(at, mul(mul(most(across, mulAdd(downU, downU, mul(downV, downV))), wSquared), wSquared), FOOTPRINT);
      xs = add(xs, all(4));
      at += 16;
    } while (at < stop);
    address += RUN_BYTES;
  } while (address < end);
}

export function interpolateColors(s: Sweep, first: usize, end: usize): void {
  const channels = channel(s, 0) - startOf(first);
  for (let address = first; address < end; address += RUN_BYTES) {
    const run = changetype<Run>(address);
    const inverseW = wwww(rowValues(run, gradientsOf(run, NORMAL_GRADIENTS)));
    const inverseWPerX = wwww(gradientsOf(run, NORMAL_GRADIENTS).perX);
    const base = rowValues(run, gradientsOf(run, COLOR_GRADIENTS));
    const perX = gradientsOf(run, COLOR_GRADIENTS).perX;
    let xs = firstColumns(run);
    for (let at = channels + run.start; at < channels + startOf(address + RUN_BYTES); at += 16) {
      const w = f32x4.div(all(1), mulAdd(inverseWPerX, xs, inverseW));
      v128.store(at, mul(mulAdd(xxxx(perX), xs, xxxx(base)), w), TINT_RED);
      v128.store(at, mul(mulAdd(yyyy(perX), xs, yyyy(base)), w), TINT_GREEN);
      v128.store(at, mul(mulAdd(zzzz(perX), xs, zzzz(base)), w), TINT_BLUE);
      v128.store(at, clampTo(mul(mulAdd(wwww(perX), xs, wwww(base)), w), all(1)), ALPHA);
      xs = add(xs, all(4));
    }
  }
}

/** A pixel's place in the world follows from its depth, so it needs no gradients of its own. */
export function interpolatePositions(s: Sweep, first: usize, end: usize): void {
  const channels = channel(s, 0) - startOf(first);
  for (let address = first; address < end; address += RUN_BYTES) {
    const run = changetype<Run>(address);
    const surface = run.surface;
    const depth = all(surface.depthPerY * (run.y - surface.originY) + surface.depth);
    const onScreen = mulAdd(s.worldPerX, all(surface.originX), mulAdd(s.worldPerY, all(run.y), s.worldAtZero));
    const base = mulAdd(s.worldPerDepth, depth, onScreen);
    const perX = mulAdd(s.worldPerDepth, all(surface.depthPerX), s.worldPerX);
    let xs = firstColumns(run);
    let at = channels + run.start;
    const stop = channels + startOf(address + RUN_BYTES);
    do {
      const w = f32x4.div(all(1), mulAdd(wwww(perX), xs, wwww(base)));
      v128.store(at, mul(mulAdd(xxxx(perX), xs, xxxx(base)), w), WORLD_X);
      v128.store(at, mul(mulAdd(yyyy(perX), xs, yyyy(base)), w), WORLD_Y);
      v128.store(at, mul(mulAdd(zzzz(perX), xs, zzzz(base)), w), WORLD_Z);
      xs = add(xs, all(4));
      at += 16;
    } while (at < stop);
  }
}
