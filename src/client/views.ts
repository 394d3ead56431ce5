// The view that the element asks for: coarse and quick in motion, and at rest antialiased, at the display's own pixels.
import type { Camera } from '../../protocol/api.js';
import type { LinecastClient, View } from './client.js';
import { scaledSize } from './pace.js';
import { stereoEyes } from './stereo.js';

/** The view options that are not the element's to choose. `antialias`, and exact `shadows`, apply at rest. */
export type DisplayOptions = Pick<
  View,
  | 'shading'
  | 'background'
  | 'visibility'
  | 'antialias'
  | 'shadows'
  | 'magnification'
  | 'codec'
  | 'quality'
  | 'refine'
  | 'avatars'
>;

export interface Screen {
  /** In CSS pixels. */
  size: [number, number];
  /** In the display's own pixels. */
  sharpSize: [number, number];
  stereo: boolean;
}

/** Fills in what the element does differently from a bare view. */
export function withDefaults(client: LinecastClient, options: DisplayOptions): DisplayOptions {
  return { ...options, antialias: options.antialias ?? 'abuffer', shadows: options.shadows ?? client.scene?.shadows };
}

export function movingOptions(options: DisplayOptions): DisplayOptions {
  return { ...options, antialias: 'none', shadows: options.shadows === 'polygons' ? 'buffer' : options.shadows };
}

export function viewFor(
  camera: Camera,
  screen: Screen,
  options: DisplayOptions,
  scale: number,
  longestSide: number,
): View {
  const { size, sharpSize, stereo } = screen;
  return {
    ...(options.refine === false ? options : movingOptions(options)),
    ...(stereo ? { eyes: stereoEyes(camera, size[0] / 2 / size[1]) } : camera),
    size: scaledSize(size, scale, longestSide),
    rest: { size: scaledSize(sharpSize, 1, longestSide), antialias: options.antialias, shadows: options.shadows },
  };
}
