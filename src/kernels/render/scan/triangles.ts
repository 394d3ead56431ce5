// The fast path for a cluster of triangles: transform its vertices, drop the triangles that cover no pixel
// centre in the window, and set the rest up four at a time.
import { paintQuads } from '../abuffer/quads';
import { coverTriangle } from '../abuffer/triangle';
import { Cluster } from '../scene';
import { area, BACK_FACES, OUTCODES, SCREEN_VERTICES, SETUP, SURVIVORS } from '../scratch';
import { GUARD_PIXELS } from '../sighting';
import { add, all, highHalves, least, lowHalves, most, mul, sub, wwww, xxxx, yyyy, zipLow, zzzz } from '../simd';
import { Actor, follow, Sweep } from '../sweep';
import { FINE_SHIFT, gridWindow, toGrid } from './grid';
import { drawClippedTriangle } from './polygons';
import { POSITION_BYTES, positionOf, toClip, toScreen, transform } from './project';
import { fillTriangle } from './triangle-fill';
import { cornerOf, ROWS, setUpFour, setUpFourFinely } from './triangle-setup';

/** Outcodes: the four sides of the window, the near plane, and the guard band. */
const OUTSIDE_WINDOW = 0x1f;
const NEEDS_CLIPPING = 0x30;

/** Reads a byte from each cache line of a cluster's words and positions, so that all are on their way at once. */
function fetchCluster(s: Sweep, cluster: Cluster): void {
  let seen = 0;
  let at = follow<Cluster, usize>(cluster, cluster.primitivesAt);
  const end = positionOf(cluster, cluster.vertexCount);
  do {
    seen |= load<u8>(at);
    at += 64;
  } while (at < end);
  s.fetched = seen;
}

function transformVertices(s: Sweep, actor: Actor, cluster: Cluster): void {
  const perX = actor.clipX;
  const perY = actor.clipY;
  const perZ = actor.clipZ;
  const origin = actor.clipOrigin;
  const end = positionOf(cluster, cluster.vertexCount);
  let screen = area(s, SCREEN_VERTICES);
  let position = positionOf(cluster, 0);
  do {
    v128.store(screen, toScreen(transform(position, perX, perY, perZ, origin)));
    position += POSITION_BYTES;
    screen += 16;
  } while (position < end);
}

function findOutcodes(s: Sweep, actor: Actor, cluster: Cluster): void {
  const window = f32x4(1 - <f32>s.left, 1 - <f32>s.top, <f32>s.right, <f32>s.bottom);
  const guard = add(f32x4(0, 0, <f32>s.width, <f32>s.height), all(GUARD_PIXELS));
  let vertex = 0;
  do {
    const clip = toClip(actor, positionOf(cluster, vertex));
    const w = wwww(clip);
    const outward = lowHalves(f32x4.neg(clip), clip);
    const near = ~i32x4.bitmask(f32x4.le(zzzz(clip), add(w, w))) & 1;
    const far = i32(v128.any_true(f32x4.gt(outward, mul(guard, w))));
    store<u8>(area(s, OUTCODES) + vertex, i32x4.bitmask(f32x4.gt(outward, mul(window, w))) | (near << 4) | (far << 5));
    vertex++;
  } while (vertex < cluster.vertexCount);
}

/** Draws the triangles that need clipping, and lists the others that may meet the window. Returns the list's end. */
function sortOutClipped(s: Sweep, cluster: Cluster, words: usize): usize {
  const outcodes = area(s, OUTCODES);
  let survivors = area(s, SURVIVORS);
  for (let index = 0; index < cluster.primitiveCount; index++) {
    const word = load<u32>(words + (index << 2));
    const a = load<u8>(outcodes + (word & 255));
    const b = load<u8>(outcodes + ((word >> 8) & 255));
    const c = load<u8>(outcodes + ((word >> 16) & 255));
    if (a & b & c & OUTSIDE_WINDOW) continue;
    if ((a | b | c) & NEEDS_CLIPPING) {
      drawClippedTriangle(s, cluster, word);
    } else {
      store<u32>(survivors, word);
      survivors += 4;
    }
  }
  store<v128>(survivors, i32x4.splat(0));
  return survivors;
}

/** x0, x1, y0, y1 of one corner of two consecutive triangles. @inline */
function cornerPair(vertices: usize, words: usize, corner: usize): v128 {
  return zipLow(cornerOf(vertices, words, corner), cornerOf(vertices, words + 4, corner));
}

/** Appends a word to the survivors if its bit is set, without a branch. @inline */
function keep(survivors: usize, word: u32, bits: i32, lane: i32): usize {
  store<u32>(survivors, word);
  return survivors + <usize>(((bits >> lane) & 1) << 2);
}

/** @inline */
function keepFour(survivors: usize, words: usize, bits: i32): usize {
  let next = keep(survivors, load<u32>(words), bits, 0);
  next = keep(next, load<u32>(words, 4), bits, 1);
  next = keep(next, load<u32>(words, 8), bits, 2);
  return keep(next, load<u32>(words, 12), bits, 3);
}

/**
 * Keeps the triangles that have a sample in their bounds, and returns the survivors' end. Back faces, if they are drawn
 * at all, go last: by then the front faces mostly hide them.
 * @inline
 */
function cull(s: Sweep, actor: Actor, words: usize, end: usize, shift: i32): usize {
  const vertices = area(s, SCREEN_VERTICES);
  const window = f32x4.convert_i32x4_s(gridWindow(s));
  const backSign = all(-actor.frontSign);
  const drawnBacks = actor.cullsBackFaces ? 0 : 15;
  let backs = area(s, BACK_FACES);
  let survivors = area(s, SURVIVORS);
  let at = words;
  do {
    const a01 = cornerPair(vertices, at, 0);
    const a23 = cornerPair(vertices, at + 8, 0);
    const b01 = cornerPair(vertices, at, 1);
    const b23 = cornerPair(vertices, at + 8, 1);
    const c01 = cornerPair(vertices, at, 2);
    const c23 = cornerPair(vertices, at + 8, 2);
    const ax = lowHalves(a01, a23);
    const bx = lowHalves(b01, b23);
    const cx = lowHalves(c01, c23);
    const ay = highHalves(a01, a23);
    const by = highHalves(b01, b23);
    const cy = highHalves(c01, c23);
    const left = most(xxxx(window), f32x4.ceil(toGrid(least(ax, least(bx, cx)), shift)));
    const top = most(yyyy(window), f32x4.ceil(toGrid(least(ay, least(by, cy)), shift)));
    const right = least(zzzz(window), toGrid(most(ax, most(bx, cx)), shift));
    const bottom = least(wwww(window), toGrid(most(ay, most(by, cy)), shift));
    const twiceArea = sub(mul(sub(bx, ax), sub(cy, ay)), mul(sub(cx, ax), sub(by, ay)));
    const covers = v128.and(f32x4.lt(left, right), f32x4.lt(top, bottom));
    const bits = i32x4.bitmask(covers);
    const kept = end - at < 16 ? bits & ((1 << (<i32>((end - at) >> 2))) - 1) : bits;
    const turned = i32x4.bitmask(f32x4.gt(mul(twiceArea, backSign), all(0)));
    if (kept & turned & drawnBacks) backs = keepFour(backs, at, kept & turned);
    survivors = keepFour(survivors, at, kept & ~turned);
    at += 16;
  } while (at < end);
  for (let back = area(s, BACK_FACES); back < backs; back += 16)
    v128.store(survivors + (back - area(s, BACK_FACES)), v128.load(back));
  return survivors + (backs - area(s, BACK_FACES));
}

/** Draws the triangles whose words are listed. `shift` is the grid's, so that each grid gets code of its own. @inline */
function drawListed(s: Sweep, cluster: Cluster, words: usize, wordsEnd: usize, shift: i32): void {
  const actor = s.sighting.actor;
  const end = cull(s, actor, words, wordsEnd, shift);
  for (let four = area(s, SURVIVORS); four < end; four += 16) {
    if (shift) setUpFourFinely(s, actor, four);
    else setUpFour(s, actor, four);
    const lanes = min<usize>(end - four, 16);
    for (let lane: usize = 0; lane < lanes; lane += 4) {
      const setup = area(s, SETUP) + lane;
      if (load<i32>(setup, ROWS) === 0) continue;
      if (shift) coverTriangle(s, actor, cluster, setup, load<u32>(four + lane));
      else fillTriangle(s, actor, cluster, setup, load<u32>(four + lane));
    }
  }
}

function coverListed(s: Sweep, cluster: Cluster, words: usize, end: usize): void {
  drawListed(s, cluster, words, end, FINE_SHIFT);
  paintQuads(s);
}

export function drawTriangles(s: Sweep, cluster: Cluster): void {
  const actor = s.sighting.actor;
  fetchCluster(s, cluster);
  let words = follow<Cluster, usize>(cluster, cluster.primitivesAt);
  let end = words + (cluster.primitiveCount << 2);
  if (s.sighting.clipped) {
    findOutcodes(s, actor, cluster);
    end = sortOutClipped(s, cluster, words);
    words = area(s, SURVIVORS);
    if (end === words) return;
  }
  transformVertices(s, actor, cluster);
  if (s.coverage) coverListed(s, cluster, words, end);
  else drawListed(s, cluster, words, end, 0);
}
