// The S-buffer as Barkan and Gordon give it (section 4.2, with 5.2's lists of translucent fragments), in plain
// double precision. It draws the faces of unpacked meshes, slowly, and is the oracle for the kernels.
import { vec3, vec4 } from 'gl-matrix';
import { linearOfHex, linearToSrgb } from '../../geometry/color.js';
import type { Vec4 } from '../../geometry/types.js';
import { firstPixelFrom, spansOf } from '../../scan/critical-points.js';
import type { Light, MeshPart } from '../../scene/model.js';
import { type Lighting, lightingOf } from '../lighting.js';
import type { RenderView } from '../view.js';
import { viewpointOf } from '../viewpoint.js';
import { projectParts, type ScreenPolygon, weightsAt } from './project.js';
import { shade } from './shade.js';

interface Fragment {
  depth: number;
  /** Linear, with straight alpha. */
  color: Vec4;
}

/** One pixel of the scanline. */
interface Entry {
  opaque: Fragment;
  translucent: Fragment[];
}

function fill(scanline: Entry[], polygon: ScreenPolygon, y: number, lighting: Lighting | undefined): void {
  const { alphaMode, alphaCutoff } = polygon.part.material;
  for (const [left, right] of spansOf(polygon.scanner.advanceTo(y + 0.5), polygon.fillRule)) {
    for (let x = Math.max(left, 0); x < Math.min(right, scanline.length); x++) {
      const depth = vec3.dot(
        weightsAt(polygon, x, y),
        polygon.clip.map((corner) => corner[2]),
      );
      if (depth <= scanline[x].opaque.depth) continue;
      const [red, green, blue, alpha] = shade(polygon, lighting, x, y);
      if (alphaMode === 'blend') scanline[x].translucent.push({ depth, color: [red, green, blue, alpha] });
      else if (alphaMode === 'opaque' || alpha >= alphaCutoff)
        scanline[x].opaque = { depth, color: [red, green, blue, 1] };
    }
  }
}

function resolve({ opaque, translucent }: Entry): number[] {
  const inFront = translucent.filter(({ depth }) => depth > opaque.depth).sort((a, b) => a.depth - b.depth);
  const sum: Vec4 = [0, 0, 0, 0];
  for (const { color } of [opaque, ...inFront]) vec4.lerp(sum, sum, [color[0], color[1], color[2], 1], color[3]);
  return sum.map((value, k) => Math.round(255 * (k === 3 ? value : linearToSrgb(value / sum[3] || 0))));
}

/** The picture's rows from the top, as RGBA. It has one eye, one sample for each pixel and no shadows. */
export function* referenceRows(
  parts: readonly MeshPart[],
  lights: readonly Light[],
  view: RenderView,
): Generator<Uint8Array> {
  const viewpoint = viewpointOf(view.eyes[0], view.width, view.height);
  const lighting = view.shading === 'lit' ? lightingOf(lights, viewpoint.pose) : undefined;
  const background: Vec4 = view.background === 'transparent' ? [0, 0, 0, 0] : [...linearOfHex(view.background), 1];

  const polygonTable: ScreenPolygon[][] = Array.from({ length: view.height }, () => []);
  for (const polygon of projectParts(parts, viewpoint))
    polygonTable[Math.max(0, firstPixelFrom(polygon.top))]?.push(polygon);

  let active: ScreenPolygon[] = [];
  for (let y = 0; y < view.height; y++) {
    const scanline = Array.from(
      { length: view.width },
      (): Entry => ({ opaque: { depth: 0, color: background }, translucent: [] }),
    );
    active = [...active.filter(({ scanner }) => !scanner.finished), ...polygonTable[y]];
    for (const polygon of active) fill(scanline, polygon, y, lighting);
    yield Uint8Array.from(scanline.flatMap(resolve));
  }
}
