// Colours several polygons in one sweep, by rules that are matched against a vector of one bit for each polygon
// (Gordon, Peterson and Reynolds, "Filling multiple polygons in vector graphics").
import { popTo, push, pushZeroed, stackTop } from './arena';
import { addSpan, paintRow } from './coverage';
import { crossingsEnd, polygonOf, sortedCrossings, windingOf } from './crossings';
import { KEY_BYTES, lowerOf, makeKey, sortKeys, upperOf } from './keys';
import { Clause, Ink, Layer, Polygon, packed } from './packed';
import { Projection } from './space';
import { lineShift } from './view';

const NO_RULE = -1;

/** The paper's look-up table would need 2^polygons entries; this one holds the latest, by a hash of the bits. */
const TABLE_ENTRIES = 512;

@unmanaged
class TableEntry {
  hash: u64;
  rule: i32;
  padding: i32;
}

let region = changetype<Layer>(0);
let windings: usize = 0;
/** The paper's MEM. Rings are closed, so it is all zero again at the end of each scanline. */
let within: usize = 0;
let withinHash: u64 = 0;
let table: usize = 0;

export function pushRegion(layer: Layer): void {
  region = layer;
  windings = pushZeroed(layer.partCount * sizeof<i32>());
  within = pushZeroed(((layer.partCount >> 5) + 1) * sizeof<u32>());
  table = pushZeroed(TABLE_ENTRIES * offsetof<TableEntry>());
  withinHash = 0;
}

// biome-ignore-start lint/correctness/noPrecisionLoss: these are 64-bit integers here
/** The SplitMix64 finaliser: 64 well-mixed bits for each polygon. @inline */
function hashOf(polygon: u32): u64 {
  let bits = (<u64>polygon + 1) * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}
// biome-ignore-end lint/correctness/noPrecisionLoss: as above

function cross(crossing: usize): void {
  const polygon = polygonOf(crossing);
  const mask = packed<Polygon>(region.parts, polygon).windingMask;
  const before = load<i32>(windings + polygon * sizeof<i32>());
  const after = before + windingOf(crossing);
  store<i32>(windings + polygon * sizeof<i32>(), after);
  if (((before & mask) === 0) === ((after & mask) === 0)) return;
  const word = within + (polygon >> 5) * sizeof<u32>();
  store<u32>(word, load<u32>(word) ^ (1 << polygon));
  withinHash ^= hashOf(polygon);
}

function firstMatch(): i32 {
  for (let index: u32 = 0; index < region.clauseCount; index++) {
    const clause = packed<Clause>(region.clauses, index);
    if ((load<u32>(within + clause.word * sizeof<u32>()) & clause.care) !== clause.want) index += clause.remaining;
    else if (clause.remaining === 0) return clause.rule;
  }
  return NO_RULE;
}

/** Every pattern wants some polygon, so no rule holds outside them all. @inline */
function currentRule(): i32 {
  if (withinHash === 0) return NO_RULE;
  const entry = changetype<TableEntry>(table + <usize>(withinHash & (TABLE_ENTRIES - 1)) * offsetof<TableEntry>());
  if (entry.hash !== withinHash) {
    entry.hash = withinHash;
    entry.rule = firstMatch();
  }
  return entry.rule;
}

@unmanaged
class Span {
  from: i32;
  to: i32;
}

/** Sweeps the scanlines of a row, then paints each rule's spans together. */
export function paintRegionRow(fromScreen: Projection, y: i32): void {
  const top = stackTop;
  const firstLine = y << lineShift;
  const endLine = (y + 1) << lineShift;
  let span = push(<u64>((crossingsEnd(endLine - 1) - crossingsEnd(firstLine - 1)) / KEY_BYTES) * offsetof<Span>());
  const keysEnd = stackTop;
  for (let line = firstLine; line < endLine; line++) {
    for (let crossing = sortedCrossings(line); crossing < crossingsEnd(line); crossing += KEY_BYTES) {
      cross(crossing);
      const next = crossing + KEY_BYTES;
      if (next === crossingsEnd(line) || upperOf(next) === upperOf(crossing)) continue;
      const rule = currentRule();
      if (rule === NO_RULE || packed<Ink>(region.inks, rule).paint === 0) continue;
      changetype<Span>(span).from = upperOf(crossing);
      changetype<Span>(span).to = upperOf(next);
      store<i64>(push(KEY_BYTES), makeKey(rule, <u32>span));
      span += offsetof<Span>();
    }
  }
  sortKeys(stackTop, keysEnd);
  for (let key = stackTop; key < keysEnd; key += KEY_BYTES) {
    addSpan(changetype<Span>(lowerOf(key)).from, changetype<Span>(lowerOf(key)).to);
    const isLast = key + KEY_BYTES === keysEnd || upperOf(key + KEY_BYTES) !== upperOf(key);
    if (isLast) paintRow(packed<Ink>(region.inks, upperOf(key)), fromScreen, y);
  }
  popTo(top);
}
