// Builds a BSP tree over a packed scene's opaque polygons (Fuchs, Kedem and Naylor). It takes seconds for a large
// scene, so it belongs off the event loop.
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit, type Limits } from '../../../protocol/limits.js';
import type { Vec3 } from '../../geometry/types.js';
import { Records } from '../../wasm/records.js';
import { BspNode, Instance, Node, Scene } from '../../wasm/render.generated.js';
import { keyOf, type Member, opaqueInstances, polygonsOf } from './cast.js';
import { BACK, BOTH, FRONT, type Piece, partOn, sideOf } from './piece.js';
import { SourceReader } from './sources.js';
import { choosePlane } from './splitter.js';
import { type Link, TreeWriter } from './writer.js';

/** A plane's thickness, as a share of the scene's size: a few steps of the 32-bit floats that vertices are. */
const THICKNESS = 3e-7;
/** The kernel walks the tree by recursion. */
const MAX_DEPTH = 4096;

export interface BuiltTree {
  /** Works at any address of the scene's memory. */
  bytes: Uint8Array;
  members: Member[];
  pieces: number;
}

interface Branch {
  pieces: Piece[];
  link?: Link;
  depth: number;
}

function grow(writer: TreeWriter, root: Branch, tolerance: number, limits: Limits): number {
  let count = root.pieces.length;
  const open = count > 0 ? [root] : [];
  for (let branch = open.pop(); branch; branch = open.pop()) {
    if (branch.depth > MAX_DEPTH) {
      throw new LinecastError(
        'limit_exceeded',
        `This scene's BSP tree would be over ${MAX_DEPTH} levels deep; use the S-buffer`,
      );
    }
    const plane = choosePlane(branch.pieces, tolerance);
    const sides: Piece[][] = [[], [], []];
    for (const piece of branch.pieces.splice(0)) {
      const side = sideOf(piece, plane, tolerance);
      if (side === BOTH) {
        sides[FRONT].push(partOn(piece, plane, true, tolerance));
        sides[BACK].push(partOn(piece, plane, false, tolerance));
        count++;
      } else {
        sides[side].push(piece);
      }
    }
    checkLimit(limits, 'maxBspPolygons', count, 'Polygons in the BSP tree, with those it splits');
    const [on, front, back] = sides;
    const node = writer.addNode(
      plane,
      on.sort((a, b) => b.source.layer - a.source.layer),
      branch.link,
    );
    if (back.length > 0) open.push({ pieces: back, link: { node, field: BspNode.backAt }, depth: branch.depth + 1 });
    if (front.length > 0) open.push({ pieces: front, link: { node, field: BspNode.frontAt }, depth: branch.depth + 1 });
  }
  return count;
}

export function buildBspTree(memory: WebAssembly.Memory, scene: number, limits: Limits): BuiltTree {
  const records = new Records(memory.buffer);
  const instances = opaqueInstances(records, scene).filter(Boolean);
  const members = instances.map((instance) => ({
    key: keyOf(records, instance),
    polygons: polygonsOf(records, instance),
  }));
  const polygons = members.reduce((sum, member) => sum + member.polygons, 0);
  checkLimit(limits, 'maxBspPolygons', polygons, 'Polygons for the BSP tree');

  const origin = records.doubles(scene + records.word(scene + Scene.selfAt) + Instance.BYTES + 12 * 8, 3) as Vec3;
  const root = scene + records.word(scene + Scene.rootAt);
  const size = Math.max(
    ...[...records.floats(root + Node.minX, 3), ...records.floats(root + Node.maxX, 3)].map(Math.abs),
  );
  const reader = new SourceReader(records, origin);
  for (const [member, instance] of instances.entries()) reader.read(instance, member);
  const writer = new TreeWriter(size * THICKNESS * 4);
  const pieces = grow(writer, { pieces: reader.pieces, depth: 0 }, size * THICKNESS, limits);
  return { bytes: writer.finish(origin, members.length, reader.polygonCount), members, pieces };
}
