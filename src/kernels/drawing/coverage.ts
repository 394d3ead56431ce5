// Turns the spans of a row's scanlines into painted pixels. A span only notes where coverage changes, so the
// work is in proportion to the crossings, and the pixels between them are painted in runs.
import { popTo, pushZeroed, stackTop } from './arena';
import {
  blendFour,
  blendPixel,
  blendPixels,
  Canvas,
  fillPixels,
  fillRow,
  openRow,
  PIXEL_BYTES,
  scaleColor,
  transparencyOf,
  WHOLE,
} from './canvas';
import { SUBPIXEL_SHIFT } from './crossings';
import { Ink, Paint, packed, SOLID, Transform } from './packed';
import { colorsAt } from './paints';
import { Projection, pushFollowed } from './space';
import { lineShift } from './view';

/** Full coverage is 2¹⁵. */
const COVERAGE_SHIFT = 15;
const SUBPIXELS = 1 << SUBPIXEL_SHIFT;

/** For each column from `firstColumn` on, its coverage less that of the column before. All zero between rows. */
let changes: usize = 0;
/** A bit for each column whose change, or whose next column's, may not be zero. */
let marks: usize = 0;
let firstColumn: i32 = 0;
let leastMarked: i32 = 0;
let greatestMarked: i32 = 0;

let canvas = changetype<Canvas>(0);
/** Whether colours are summed, as the disjoint parts of a region are, or laid over each other. */
let isAdding = false;

/** The properties of the latest ink to be used, for picking. */
export let latestProperties: u32 = 0;

export function setLatestProperties(properties: u32): void {
  latestProperties = properties;
}

/** Pushes what is needed to paint between two columns. */
export function pushCoverage(left: i32, right: i32): void {
  changes = pushZeroed((right - left + 2) * sizeof<i32>());
  marks = pushZeroed((((right - left) >> 6) + 1) * sizeof<u64>());
  firstColumn = left;
  leastMarked = i32.MAX_VALUE;
  greatestMarked = -1;
}

export function coverOn(target: Canvas, adding: bool): void {
  canvas = target;
  isAdding = adding;
}

/** @inline */
function addChange(x: i32, weight: i32): void {
  const column = x >> SUBPIXEL_SHIFT;
  const part = x & (SUBPIXELS - 1);
  const change = changes + column * sizeof<i32>();
  store<i32>(change, load<i32>(change) + (SUBPIXELS - part) * weight);
  store<i32>(change, load<i32>(change, sizeof<i32>()) + part * weight, sizeof<i32>());
  const word = marks + (column >> 6) * sizeof<u64>();
  store<u64>(word, load<u64>(word) | ((<u64>1) << column));
}

/** Adds a span of one scanline, given by its crossings. An empty span adds nothing. @inline */
export function addSpan(from: i32, to: i32): void {
  const start = max(from, canvas.left << SUBPIXEL_SHIFT) - (firstColumn << SUBPIXEL_SHIFT);
  const end = min(to, canvas.right << SUBPIXEL_SHIFT) - (firstColumn << SUBPIXEL_SHIFT);
  if (start >= end) return;
  const weight = 1 << (COVERAGE_SHIFT - SUBPIXEL_SHIFT - lineShift);
  addChange(start, weight);
  addChange(end, -weight);
  leastMarked = min(leastMarked, start >> SUBPIXEL_SHIFT);
  greatestMarked = max(greatestMarked, end >> SUBPIXEL_SHIFT);
}

function shadeRun(paint: Paint, fromScreen: Projection, from: i32, to: i32, y: i32, coverage: i32): void {
  const factor = i16x8.splat(<i16>min(coverage, WHOLE));
  let pixel = openRow(canvas, from, y);
  let x = from;
  for (; x + 4 <= to; x += 4, pixel += 4 * PIXEL_BYTES) {
    v128.store(pixel, blendFour(colorsAt(paint, fromScreen, x, y), factor, v128.load(pixel), isAdding));
  }
  for (; x < to; x++, pixel += PIXEL_BYTES) {
    v128.store32_lane(
      pixel,
      blendFour(colorsAt(paint, fromScreen, x, y), factor, v128.load32_zero(pixel), isAdding),
      0,
    );
  }
}

/** @inline */
function paintRun(paint: Paint, fromScreen: Projection, from: i32, to: i32, y: i32, coverage: i32): void {
  if (paint.kind !== SOLID) {
    shadeRun(paint, fromScreen, from, to, y, coverage);
    return;
  }
  const color = scaleColor(paint.color, min(coverage, WHOLE));
  // A pixel that is wholly covered has no other part of its region to be added to.
  const kept = isAdding && coverage <= WHOLE ? WHOLE : transparencyOf(color);
  if (kept === 0 && from === canvas.left && to === canvas.right) {
    fillRow(canvas, y, color);
    return;
  }
  const first = openRow(canvas, from, y);
  if (to - from === 1) blendPixel(first, color, kept);
  else if (kept === 0) fillPixels(first, first + (to - from) * PIXEL_BYTES, color);
  else blendPixels(first, first + (to - from) * PIXEL_BYTES, color, kept);
}

/** @inline */
function takeChange(column: i32): i32 {
  const change = load<i32>(changes + column * sizeof<i32>());
  store<i32>(changes + column * sizeof<i32>(), 0);
  return change;
}

function paintRuns(paint: Paint, fromScreen: Projection, y: i32): void {
  let coverage = 0;
  let runStart = 0;
  // A marked column changes the next one too, and that may be the first of the next word.
  let carry: u64 = 0;
  for (let word = leastMarked >> 6; word <= greatestMarked >> 6; word++) {
    const marked = load<u64>(marks + word * sizeof<u64>());
    store<u64>(marks + word * sizeof<u64>(), 0);
    for (let columns = marked | (marked << 1) | carry; columns !== 0; columns &= columns - 1) {
      const column = (word << 6) + <i32>ctz(columns);
      const change = takeChange(column);
      if (change === 0) continue;
      if (coverage !== 0) paintRun(paint, fromScreen, firstColumn + runStart, firstColumn + column, y, coverage);
      coverage += change;
      runStart = column;
    }
    carry = marked >> 63;
  }
  if (coverage === 0) return;
  takeChange(greatestMarked + 1);
  paintRun(paint, fromScreen, firstColumn + runStart, firstColumn + greatestMarked + 1, y, coverage);
}

/** Paints the spans added since the last call. `fromScreen` leads back to the coordinates of the layer. */
export function paintRow(ink: Ink, fromScreen: Projection, y: i32): void {
  if (greatestMarked < 0) return;
  canvas.isUsed = true;
  const top = stackTop;
  const paint = packed<Paint>(ink.paint);
  paintRuns(paint, paint.kind === SOLID ? fromScreen : pushFollowed(fromScreen, packed<Transform>(paint.transform)), y);
  popTo(top);
  leastMarked = i32.MAX_VALUE;
  greatestMarked = -1;
  latestProperties = ink.properties;
}
