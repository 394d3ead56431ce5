// A drawing is clipped by opacity, and an SVG mask works by luminance. Moving luminance into alpha is exact
// unless a darker shape lies over a lighter one, where it ought to cut a hole.
import type { Color, Layer } from '../../scene/drawing/drawing.js';
import type { Source } from '../source.js';
import { recolorShape } from './paints.js';

export function luminanceToAlpha(source: Source, layers: Layer[]): Layer[] {
  let shapes = 0;
  const change = ([red, green, blue, alpha]: Color): Color => {
    const luminance = 0.2125 * red + 0.7154 * green + 0.0721 * blue;
    if (shapes > 1 && luminance < 0.99) source.warn('Dark shapes in a mask do not cut into the light ones under them');
    return [0, 0, 0, luminance * alpha];
  };
  const convert = (layer: Layer): Layer => {
    if (layer.kind === 'group') return { ...layer, layers: layer.layers.map(convert) };
    shapes++;
    return layer.kind === 'shape' ? recolorShape(layer, change) : layer;
  };
  return layers.map(convert);
}
