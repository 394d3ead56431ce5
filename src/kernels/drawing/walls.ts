// Cuts rings into walls: the monotonic runs between critical points (Hersch, Vertical Scan-Conversion,
// sections 4 and 5). Only segments that cross a scanline are kept, so horizontal and degenerate ones need no
// special case, and a wiggle between two scanlines is no critical point.
import { keep, keepZeroed } from './arena';
import { at, Space } from './space';
import { BLOCK_SHIFT, clamp, lineShift, SeenLayer, view } from './view';

/** Fixed-point x has 40 bits after the point, of which the upper word holds 8. Pictures stay under 2²³ pixels. */
const PIXEL: f64 = 1099511627776.0;

/** A coordinate this little past a pixel centre is on it, so that rounding errors do not decide ties. */
const TIE: f64 = 1.0 / 16777216.0;

/** A segment, as far as it crosses scanlines. Its first is the one that the edge above it does not reach. */
@unmanaged
export class Edge {
  /** Fixed-point, on the last scanline, and with rounding added: a crossing needs only to be truncated. */
  lastX: i64;
  /** The change from one scanline to the next. */
  slope: i64;
  /** The scanline after the last. */
  end: i32;
  padding: i32;
}

/** The part of a wall that lies in one block of rows. */
@unmanaged
export class Stretch {
  /** The topmost edge. The others follow it in memory if the ring runs down the wall, and else precede it. */
  edge: usize;
  start: i32;
  end: i32;
  /** Twice the polygon's index, plus one if the ring runs down. */
  tag: u32;
  next: usize;
}

/** @inline */
export function edgeStep(tag: u32): isize {
  return tag & 1 ? <isize>offsetof<Edge>() : -(<isize>offsetof<Edge>());
}

// The layer being traced.
let blocks: usize = 0;
let firstLine: f64 = 0;
let endLine: f64 = 0;
let linesPerRow: f64 = 0;
let rounding: f64 = 0;
let space = changetype<Space>(0);
let polygonTag: u32 = 0;

// The wall being built. None is, while `wallFirst` is 0.
let wallFirst: usize = 0;
let wallLast: usize = 0;
let wallRunsDown = false;
let wallFrom: i32 = 0;
let wallTo: i32 = 0;

// The ring being traced: its first and latest points as given, and as seen, with y counted in scanlines.
let ringIsBegun = false;
let ringX: f64 = 0;
let ringY: f64 = 0;
let penX: f64 = 0;
let penY: f64 = 0;
let penW: f64 = 0;
let ringIsSeen = false;
let seenRingX: f64 = 0;
let seenRingY: f64 = 0;
let seenX: f64 = 0;
let seenY: f64 = 0;
let seenLine: i32 = 0;

/** Starts on a layer, and returns its lists of stretches. */
export function beginWalls(seen: SeenLayer): usize {
  const topBlock = seen.top >> BLOCK_SHIFT;
  const lists = keepZeroed((((seen.bottom - 1) >> BLOCK_SHIFT) - topBlock + 1) * sizeof<usize>());
  blocks = lists - topBlock * sizeof<usize>();
  firstLine = seen.top << lineShift;
  endLine = seen.bottom << lineShift;
  linesPerRow = <f64>((<i32>1) << lineShift);
  rounding = lineShift === 0 ? 0.5 - TIE : 0.5 / 256;
  wallFirst = 0;
  ringIsBegun = false;
  ringIsSeen = false;
  return lists;
}

/** Says which polygon the next rings belong to, and in which space their points are. */
export function beginPolygon(index: u32, pointSpace: Space): void {
  polygonTag = index << 1;
  space = pointSpace;
}

/** Files the wall under each block that it crosses. */
function finishWall(): void {
  if (wallFirst === 0) return;
  const tag = polygonTag | u32(wallRunsDown);
  const shift = BLOCK_SHIFT + lineShift;
  const end = max(wallFrom, wallTo);
  let edge = wallRunsDown ? wallFirst : wallLast;
  for (let line = min(wallFrom, wallTo); line < end; ) {
    while (changetype<Edge>(edge).end <= line) edge += edgeStep(tag);
    const list = blocks + (line >> shift) * sizeof<usize>();
    const stretch = changetype<Stretch>(keep(offsetof<Stretch>()));
    stretch.edge = edge;
    stretch.start = line;
    line = min(end, ((line >> shift) + 1) << shift);
    stretch.end = line;
    stretch.tag = tag;
    stretch.next = load<usize>(list);
    store<usize>(list, changetype<usize>(stretch));
  }
  wallFirst = 0;
}

/** Adds the edge that takes the ring from one gap between scanlines to another, along x = x0 + (y − y0)·slope. */
function addEdge(from: i32, to: i32, x0: f64, y0: f64, slope: f64): void {
  if (from === to) return;
  // The ring turns at a critical point.
  if (to > from !== wallRunsDown) finishWall();
  const edge = changetype<Edge>(keep(offsetof<Edge>()));
  edge.end = max(from, to);
  edge.lastX = <i64>((x0 + (<f64>(edge.end - 1) - y0) * slope + rounding) * PIXEL);
  edge.slope = <i64>(slope * PIXEL);
  wallLast = changetype<usize>(edge);
  wallTo = to;
  if (wallFirst !== 0) return;
  wallFirst = wallLast;
  wallFrom = from;
  wallRunsDown = to > from;
}

/** What lies beside the picture still counts for the winding, so it is moved to just outside. */
function addClippedEdge(from: i32, to: i32, x0: f64, y0: f64, slope: f64): void {
  const topX: f64 = slope < 0 ? view.width + 1 : -1;
  const bottomX: f64 = slope < 0 ? -1 : view.width + 1;
  const enters = <i32>ceil(clamp(y0 + (topX - x0) / slope, min(from, to), max(from, to)));
  const leaves = <i32>ceil(clamp(y0 + (bottomX - x0) / slope, enters, max(from, to)));
  const runsDown = to > from;
  addEdge(from, runsDown ? enters : leaves, runsDown ? topX : bottomX, 0, 0);
  addEdge(runsDown ? enters : leaves, runsDown ? leaves : enters, x0, y0, slope);
  addEdge(runsDown ? leaves : enters, to, runsDown ? bottomX : topX, 0, 0);
}

function seenLineTo(x: f64, y: f64): void {
  const line = <i32>ceil(clamp(y - TIE, firstLine, endLine));
  if (!ringIsSeen) {
    ringIsSeen = true;
    seenRingX = x;
    seenRingY = y;
  } else if (line !== seenLine) {
    // Measured from the upper end, so that two polygons agree on an edge that they share.
    const runsDown = line > seenLine;
    const x0 = runsDown ? seenX : x;
    const y0 = runsDown ? seenY : y;
    const slope = (runsDown ? x - seenX : seenX - x) / abs(y - seenY);
    const width = <f64>view.width;
    if (x >= 0 && seenX >= 0 && x <= width && seenX <= width) addEdge(seenLine, line, x0, y0, slope);
    else addClippedEdge(seenLine, line, x0, y0, slope);
  }
  seenX = x;
  seenY = y;
  seenLine = line;
}

/** @inline */
function projectedLineTo(x: f64, y: f64, w: f64): void {
  seenLineTo(at(space.toScreen.x, x, y) / w, (at(space.toScreen.y, x, y) / w) * linesPerRow - 0.5);
}

/** Adds a point to the ring, or begins one. */
export function lineTo(x: f64, y: f64): void {
  const w = at(space.toScreen.w, x, y);
  if (!ringIsBegun) {
    ringIsBegun = true;
    ringX = x;
    ringY = y;
  } else if (penW < space.nearW !== w < space.nearW) {
    const t = (space.nearW - penW) / (w - penW);
    projectedLineTo(penX + (x - penX) * t, penY + (y - penY) * t, space.nearW);
  }
  if (w >= space.nearW) projectedLineTo(x, y, w);
  penX = x;
  penY = y;
  penW = w;
}

export function closeRing(): void {
  if (ringIsBegun) lineTo(ringX, ringY);
  if (ringIsSeen) seenLineTo(seenRingX, seenRingY);
  finishWall();
  ringIsBegun = false;
  ringIsSeen = false;
}
