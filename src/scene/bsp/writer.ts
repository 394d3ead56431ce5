// Writes a BSP tree as the kernel's records: each node is followed by its pieces and their cuts.
import { translation } from '../../geometry/matrix.js';
import type { Vec3, Vec4 } from '../../geometry/types.js';
import { alignUp, Records } from '../../wasm/records.js';
import { BspCut, BspNode, BspPiece, BspTree, Instance, SCENE } from '../../wasm/render.generated.js';
import { INSTANCE_BYTES } from '../pack/scene.js';
import type { Piece } from './piece.js';

const SELF_AT = alignUp(BspTree.BYTES, 16);

/** Where a subtree hangs. */
export interface Link {
  node: number;
  field: typeof BspNode.frontAt | typeof BspNode.backAt;
}

export class TreeWriter {
  private bytes = new Uint8Array(1 << 16);
  private records = new Records(this.bytes.buffer);
  private end = SELF_AT + INSTANCE_BYTES;
  private readonly nodes: number[] = [];
  /** Boxes grow by this, to cover rounding and the layers that were pressed into a plane. */
  private readonly slack: number;

  constructor(slack: number) {
    this.slack = slack;
  }

  /** Returns the node's offset. Its children must come later. */
  addNode(plane: Vec4, pieces: Piece[], link: Link | undefined): number {
    const node = this.take(BspNode.BYTES + pieces.length * BspPiece.BYTES);
    this.nodes.push(node);
    if (link) this.records.setWord(link.node + link.field, node - link.node);
    else this.records.setWord(BspTree.rootAt, node);
    this.records.setFloats(node + BspNode.cone, plane);
    this.records.setWord(node + BspNode.targetAt, BspNode.BYTES);
    this.records.setWord(node + BspNode.childCount, pieces.length);
    this.writeBounds(node, pieces);
    for (let index = 0; index < pieces.length; index++)
      this.writePiece(node + BspNode.BYTES + index * BspPiece.BYTES, pieces[index]);
    return node;
  }

  finish(origin: Vec3, memberCount: number, polygonCount: number): Uint8Array {
    const { records } = this;
    for (const node of this.nodes.reverse()) {
      for (const field of [BspNode.frontAt, BspNode.backAt]) this.include(node, node + records.word(node + field));
    }
    records.setWord(BspTree.selfAt, SELF_AT);
    records.setWord(BspTree.memberCount, memberCount);
    records.setWord(BspTree.polygonCount, polygonCount);
    records.setWord(SELF_AT + Instance.kind, SCENE);
    records.setDoubles(SELF_AT + Instance.BYTES, translation(origin));
    return this.bytes.subarray(0, this.end);
  }

  private take(bytes: number): number {
    this.end += bytes;
    if (this.end > this.bytes.length) {
      const grown = new Uint8Array(this.end * 2);
      grown.set(this.bytes);
      this.bytes = grown;
      this.records = new Records(grown.buffer);
    }
    return this.end - bytes;
  }

  private writeBounds(node: number, pieces: Piece[]): void {
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (const { points } of pieces) {
        for (let at = axis; at < points.length; at += 3) {
          low = Math.min(low, points[at]);
          high = Math.max(high, points[at]);
        }
      }
      this.records.setFloat(node + BspNode.minX + axis * 4, low - this.slack);
      this.records.setFloat(node + BspNode.maxX + axis * 4, high + this.slack);
    }
  }

  private include(node: number, child: number): void {
    const { records } = this;
    for (let offset = 0; offset < 12; offset += 4) {
      const [low, high] = [BspNode.minX + offset, BspNode.maxX + offset];
      records.setFloat(node + low, Math.min(records.float(node + low), records.float(child + low)));
      records.setFloat(node + high, Math.max(records.float(node + high), records.float(child + high)));
    }
  }

  private writePiece(at: number, { source, cuts = [] }: Piece): void {
    this.records.setWord(at + BspPiece.cluster, source.cluster);
    this.records.setWord(at + BspPiece.primitive, source.primitive);
    this.records.setWord(at + BspPiece.member, source.member);
    this.records.setWord(at + BspPiece.polygon, source.polygon);
    this.records.setWord(at + BspPiece.cutsAt, this.end - at);
    let count = 0;
    for (const cut of cuts) {
      if (!cut) continue;
      const record = this.take(BspCut.BYTES);
      this.records.setFloats(record + BspCut.atA, cut.distances);
      this.records.setWord(record + BspCut.keepsFront, cut.keepsFront);
      count++;
    }
    this.records.setWord(at + BspPiece.cutCount, count);
  }
}
