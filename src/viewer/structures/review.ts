// What the sections of the structures panel share: the session's structures and slice, and the edits that span them.
import type { Overlay, SliceObject, StructureList, StructureObject } from '../../../protocol/objects/contours.js';
import type { PanelContext } from '../panel.js';

export type Point = [number, number, number];

export const PLAIN_COLOR = 'b8b8b8';
const MOST_OVERLAID = 255;

export const nameOf = ({ id, name }: { id: string; name?: string }): string => name || id;

export const isSkin = ({ properties }: StructureObject): boolean => properties?.type === 'EXTERNAL';

export class Review {
  readonly context: PanelContext;
  /** Volumes and slice positions, once the server has sent them. */
  list?: StructureList;
  /** The ids of the structure that is measured and of the one that it is measured against. */
  chosen?: string;
  other?: string;

  constructor(context: PanelContext) {
    this.context = context;
  }

  /** Empty for those who may not edit. */
  get structures(): StructureObject[] {
    return this.context.info.scene?.objects.filter((object) => object.type === 'structure') ?? [];
  }

  get slice(): SliceObject | undefined {
    return this.context.info.scene?.objects.find((object) => object.type === 'slice');
  }

  get positions(): StructureList['slices'][number] | undefined {
    return this.list?.slices.find(({ id }) => id === this.slice?.id);
  }

  volumeOf(id: string): number | undefined {
    return this.list?.structures.find((structure) => structure.id === id)?.volumeCc;
  }

  /** Tags and the Voronoi division take the structures that are shown; distances take the chosen ones. */
  overlayOf(kind: Overlay['kind'], structures = this.structures): Overlay {
    const shown = structures.filter((it) => it.visible !== false && (kind === 'tags' || !isSkin(it)));
    const withId = (...ids: (string | undefined)[]) => structures.filter(({ id }) => ids.includes(id));
    const taken = kind === 'distance' ? withId(this.chosen) : kind === 'sum' ? withId(this.chosen, this.other) : shown;
    const smallestFirst = taken
      .filter(({ asset }) => asset === this.slice?.asset)
      .sort((a, b) => (this.volumeOf(a.id) ?? Number.MAX_VALUE) - (this.volumeOf(b.id) ?? Number.MAX_VALUE))
      .slice(0, MOST_OVERLAID);
    return {
      kind,
      structures: smallestFirst.map(({ roi, marginsMm, material }) => ({
        roi,
        marginsMm,
        color: material?.color ?? PLAIN_COLOR,
      })),
    };
  }

  /** Brings the slice's overlay in line with the structures as they are about to be. */
  refreshOverlay(structures = this.structures): void {
    const { slice } = this;
    if (!slice?.overlay) return;
    const overlay = this.overlayOf(slice.overlay.kind, structures);
    if (JSON.stringify(overlay) !== JSON.stringify(slice.overlay)) this.context.update(slice.id, { overlay });
  }

  change(id: string, set: Pick<StructureObject, 'visible' | 'material'>): void {
    this.context.update(id, set);
    this.refreshOverlay(this.structures.map((it) => (it.id === id ? { ...it, ...set } : it)));
  }
}
