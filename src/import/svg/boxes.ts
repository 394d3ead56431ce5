// Bounding boxes of layers, for `objectBoundingBox` units and for files that state no size.
import type { Affine } from '../../geometry/affine.js';
import { type Box, emptyBox, growBox, transformBox, uniteBoxes } from '../../geometry/box.js';
import { pathBox } from '../../geometry/curves.js';
import type { Path } from '../../geometry/path.js';
import type { Layer } from '../../scene/drawing/drawing.js';

export class Boxes {
  readonly #withStrokes: boolean;
  readonly #known = new WeakMap<Layer | Path, Box>();

  constructor(withStrokes: boolean) {
    this.#withStrokes = withStrokes;
  }

  /** In the coordinates that the layers stand in. */
  ofLayers(layers: Layer[]): Box {
    return uniteBoxes(
      layers.map((layer) => {
        const box = this.#inside(layer);
        return layer.transform && box[0] <= box[2] ? transformBox(box, layer.transform) : box;
      }),
    );
  }

  ofPath(path: Path): Box {
    const box = this.#known.get(path) ?? pathBox(path);
    this.#known.set(path, box);
    return box;
  }

  #inside(layer: Layer): Box {
    if (layer.kind === 'region') return emptyBox();
    if (layer.kind === 'shape') {
      const reach = this.#withStrokes ? (layer.stroke?.width ?? 0) / 2 : 0;
      return growBox(this.ofPath(layer.path), reach);
    }
    const box = this.#known.get(layer) ?? this.ofLayers(layer.layers);
    this.#known.set(layer, box);
    return box;
  }
}

/** From the unit square to a box; nothing if the box has no area. */
export function boxUnits([left, top, right, bottom]: Box): Affine | undefined {
  return right > left && bottom > top ? [right - left, 0, 0, bottom - top, left, top] : undefined;
}
