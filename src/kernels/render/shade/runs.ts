// Shades each visible pixel once: a row is cut into runs of one surface, and runs of one actor form a batch.
import { area, RUNS } from '../scratch';
import { Actor, COLORED, KEEPS_ALPHA, pixelOffset, Surface, Sweep, shaderOf, TEXTURED } from '../sweep';
import { shadeBatch } from './batch';
import { channel, RUN_BYTES, Run, SPAN_COLORS, startOf } from './channels';
import { fillChannel } from './tone';

/** @inline */
export function setRun(address: usize, start: usize, surface: Surface, x: f32, y: f32): void {
  const run = changetype<Run>(address);
  run.start = start;
  run.surface = surface;
  run.x = x;
  run.y = y;
}

/** Set in the lanes where a pixel has the same surface as the one before it. @inline */
function continues(pixels: usize): v128 {
  return i32x4.eq(v128.load(pixels), v128.load(pixels - 4));
}

/** Lists the runs of one row of a strip. Returns the end of the list. */
function findRuns(s: Sweep, y: i32, left: i32, columns: i32, pixels: usize): usize {
  let run = area(s, RUNS);
  for (let group = 0; group < columns; group += 16) {
    const at = pixels + <usize>(group << 2);
    const early = i16x8.narrow_i32x4_s(continues(at), continues(at + 16));
    const late = i16x8.narrow_i32x4_s(continues(at + 32), continues(at + 48));
    let starts = (i8x16.bitmask(i8x16.narrow_i16x8_s(early, late)) ^ 0xffff) | i32(group === 0);
    for (; starts; starts &= starts - 1) {
      const column = group + ctz(starts);
      if (column >= columns) break;
      setRun(run, column << 2, load<Surface>(pixels + (column << 2)), <f32>(left + column), <f32>y);
      run += RUN_BYTES;
    }
  }
  changetype<Run>(run).start = columns << 2;
  return run;
}

/** @inline */
function shaderOfRun(run: usize): usize {
  return shaderOf(changetype<Run>(run).surface);
}

/** Shades the runs from RUNS to `end`, each into `out` at its own start. */
export function shadeRuns(s: Sweep, end: usize, out: usize): void {
  for (let run = area(s, RUNS); run < end; ) {
    const first = run;
    const shader = shaderOfRun(first);
    run += RUN_BYTES;
    if (shader) {
      while (run < end && shaderOfRun(run) === shader) run += RUN_BYTES;
      shadeBatch(s, changetype<Actor>(shader), changetype<Actor>(shader).recipe, first, run, out + startOf(first));
    } else {
      const color = i32x4.splat(changetype<Run>(first).surface.look);
      const stop = out + startOf(run);
      for (let at = out + startOf(first); at < stop; at += 32) {
        v128.store(at, color);
        v128.store(at, color, 16);
      }
    }
  }
}

/** Narrow enough that the texels of one row are still in the cache for the next, however a texture is turned. */
const STRIP_COLUMNS = 256;

/** Replaces each pixel's surface with its colour. */
export function shadeWindow(s: Sweep): void {
  for (let left = s.left; left < s.right; left += STRIP_COLUMNS) {
    const columns = min(STRIP_COLUMNS, s.right - left);
    for (let y = s.top; y < s.bottom; y++) {
      const pixels = s.pixels + pixelOffset(s, left, y);
      // The last run spills over the next strip's first surfaces.
      const next = pixels + <usize>(columns << 2);
      const early = v128.load(next);
      const late = v128.load(next, 16);
      shadeRuns(s, findRuns(s, y, left, columns, pixels), pixels);
      v128.store(next, early);
      v128.store(next, late, 16);
    }
  }
}

/** Shades the runs from RUNS to `end`, all of one surface, into SPAN_COLORS with their alpha; or finds only that. */
export function shadeWithAlpha(s: Sweep, surface: Surface, end: usize, alphaOnly: bool): void {
  const actor = surface.actor;
  if (shaderOf(surface)) {
    const recipe = alphaOnly ? actor.recipe & (TEXTURED | COLORED) : actor.recipe;
    shadeBatch(s, actor, recipe | KEEPS_ALPHA, area(s, RUNS), end, channel(s, SPAN_COLORS));
  } else {
    const alpha = <u32>nearest(f32x4.extract_lane(actor.material.color, 3) * 255);
    fillChannel(s, SPAN_COLORS, startOf(end), i32x4.splat((surface.look & 0xffffff) | (alpha << 24)));
  }
}
