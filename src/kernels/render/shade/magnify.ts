// Where a texture is magnified, takes its colours from its data-dependent triangulation in place of the
// bilinear ones. The one fades into the other between one and two pixels to a texel, so nothing jumps.
import { sampleMosaic } from '../../mosaic/sample';
import { Material, Texture } from '../scene';
import { all, first } from '../simd';
import { Sweep } from '../sweep';
import { channel, FOOTPRINT, TEXELS, U, V } from './channels';
import { fullLevel, wrap } from './texture';

/** Goes `weight`/256 of the way from one RGBA8 colour to another, two channels at a time. @inline */
function mix(from: u32, to: u32, weight: u32): u32 {
  const even = ((from & 0xff00ff) * (256 - weight) + (to & 0xff00ff) * weight + 0x800080) >> 8;
  const odd = ((from >> 8) & 0xff00ff) * (256 - weight) + ((to >> 8) & 0xff00ff) * weight + 0x800080;
  return (even & 0xff00ff) | (odd & 0xff00ff00);
}

export function sharpenMagnified(s: Sweep, material: Material, bytes: usize): void {
  const texture = changetype<Texture>(material.colorTexture);
  const level = fullLevel(texture);
  for (let at = channel(s, 0); at < channel(s, 0) + bytes; at += 4) {
    const footprint = load<f32>(at, FOOTPRINT);
    if (!(footprint < 1)) continue;
    const x = first(wrap(all(load<f32>(at, U)), texture.wrapU)) * level.width;
    const y = first(wrap(all(load<f32>(at, V)), texture.wrapV)) * level.height;
    const sharp = sampleMosaic(material.mosaic, x, y);
    const color =
      footprint <= 0.25 ? sharp : mix(load<u32>(at, TEXELS), sharp, <u32>((<f32>1 - sqrt(footprint)) * 512));
    store<u32>(at, color, TEXELS);
  }
}
