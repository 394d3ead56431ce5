// The quads of a primitive that is not opaque are shaded for their alpha. A mask takes pixels out of them, and a
// translucent primitive makes fragments of them.
import { addFragment } from '../fragments';
import { alphaThreshold } from '../scan/spans';
import { BLEND, OPAQUE } from '../scene';
import { area, QUADS, RUNS } from '../scratch';
import { channel, RUN_BYTES, Run, SPAN_COLORS } from '../shade/channels';
import { setRun, shadeWithAlpha } from '../shade/runs';
import { addressOf, MAX_COLUMNS, Sweep } from '../sweep';
import { paintQuads, QUAD_BYTES, Quad, quadsEnd } from './quads';

/** Leaves the quads' colours in SPAN_COLORS. Quads that follow each other in a row share a run. */
function shadeQuads(s: Sweep, first: usize, end: usize, alphaOnly: bool): void {
  const stride = <usize>s.strideBytes;
  let run = area(s, RUNS);
  let bytes: usize = 0;
  for (let address = first; address < end; address += QUAD_BYTES) {
    const at = changetype<Quad>(address).at;
    if (address === first || at !== changetype<Quad>(address - QUAD_BYTES).at + 16) {
      setRun(run, bytes, s.surface, <f32>(<i32>((at % stride) >> 2)), <f32>(<i32>(at / stride)));
      run += RUN_BYTES;
    }
    bytes += 16;
  }
  changetype<Run>(run).start = bytes;
  shadeWithAlpha(s, s.surface, run, alphaOnly);
}

/** @inline */
function addFragments(s: Sweep, quad: Quad, colors: usize): void {
  for (let lane: usize = 0; lane < 16; lane += 4) {
    const mask = load<i32>(addressOf(quad) + lane, offsetof<Quad>('masks'));
    const depth = load<i32>(addressOf(quad) + lane, offsetof<Quad>('depths'));
    const at = quad.at + lane;
    if (mask && depth > load<i32>(s.depths + at)) addFragment(s, at, depth, load<u32>(colors + lane), mask, false);
  }
}

function applyAlpha(s: Sweep, blends: bool): void {
  const threshold = i32x4.splat(alphaThreshold(s.sighting.actor));
  const end = quadsEnd(s);
  for (let address = area(s, QUADS); address < end; ) {
    const batchEnd = min(end, address + (MAX_COLUMNS / 4) * QUAD_BYTES);
    shadeQuads(s, address, batchEnd, !blends);
    for (let colors = channel(s, SPAN_COLORS); address < batchEnd; colors += 16) {
      const quad = changetype<Quad>(address);
      quad.masks = v128.andnot(quad.masks, i32x4.gt_s(threshold, i32x4.shr_u(v128.load(colors), 24)));
      if (blends) addFragments(s, quad, colors);
      address += QUAD_BYTES;
    }
  }
}

/** Paints the quads that wait, which must all be the current primitive's. */
export function paintPrimitive(s: Sweep): void {
  const alphaMode = s.sighting.actor.alphaMode;
  if (alphaMode !== OPAQUE) applyAlpha(s, alphaMode === BLEND);
  if (alphaMode === BLEND) s.quadBytes = 0;
  else s.painted = 1;
  paintQuads(s);
}
