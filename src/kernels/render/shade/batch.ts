// Runs the stages that an actor's recipe calls for, over the runs `first` to `end`.
import { Texture } from '../scene';
import { applyLightBuffer } from '../shadows/light-buffer';
import { applyShadowPolygons } from '../shadows/receivers';
import { all } from '../simd';
import { Actor, COLORED, GLOW_TEXTURED, GLOWING, LIT, Sweep, TEXTURED } from '../sweep';
import { RED, startOf, TEXELS } from './channels';
import { interpolateColors, interpolateNormals, interpolatePositions, interpolateUvs } from './interpolate';
import { addLight, expose, lightAmbient, lightAt, lightSimply } from './light';
import { sharpenMagnified } from './magnify';
import { fullLevel, isBlack, sampleTexture } from './texture';
import { addEmission, convertToGains, convertToGreyGain, fillChannel, tone } from './tone';

function lightFully(s: Sweep, first: usize, end: usize, bytes: usize): void {
  if (s.localLights) interpolatePositions(s, first, end);
  lightAmbient(s, bytes);
  for (let index = 0; index < s.lightCount; index++) {
    const light = lightAt(s, index);
    if (!expose(s, light, bytes)) continue;
    if (light.buffer) applyLightBuffer(s, light, bytes);
    if (light.castsPolygons) applyShadowPolygons(s, index, first, end);
    addLight(s, light, bytes);
  }
}

/** Such textures can share their footprints. @inline */
function haveOneShape(a: Texture, b: Texture): bool {
  return fullLevel(a).width * fullLevel(b).height === fullLevel(a).height * fullLevel(b).width;
}

function glow(s: Sweep, actor: Actor, first: usize, end: usize, bytes: usize, out: usize): void {
  const material = actor.material;
  const texture = changetype<Texture>(material.emissiveTexture);
  const colorTexture = changetype<Texture>(material.colorTexture);
  if (actor.recipe & GLOW_TEXTURED) {
    const shares = actor.recipe & TEXTURED && !actor.ownEmissiveUvs && haveOneShape(texture, colorTexture);
    const scale: f32 = shares ? fullLevel(texture).width / fullLevel(colorTexture).width : 1;
    if (!shares) interpolateUvs(s, first, end, texture, true);
    if (isBlack(s, texture, bytes, scale * scale)) return;
    sampleTexture(s, texture, bytes, scale * scale);
  } else {
    fillChannel(s, TEXELS, bytes, i32x4.splat(-1));
  }
  addEmission(s, material, bytes, out);
}

/** Writes the batch's colours from `out` on, and up to three more pixels of no meaning. */
export function shadeBatch(s: Sweep, actor: Actor, recipe: i32, first: usize, end: usize, out: usize): void {
  const material = actor.material;
  const bytes = startOf(end) - startOf(first);
  if (recipe & TEXTURED) {
    const texture = changetype<Texture>(material.colorTexture);
    interpolateUvs(s, first, end, texture, false);
    sampleTexture(s, texture, bytes, 1);
    if (material.mosaic && (s.mosaics ? s.mosaics === 2 : material.prefersMosaic !== 0))
      sharpenMagnified(s, material, bytes);
  } else if (recipe & LIT) {
    interpolateNormals(s, first, end);
  }

  // Without a texture to multiply it by, an even glow can join the light.
  const evenGlow = (recipe & (GLOWING | GLOW_TEXTURED | TEXTURED)) === GLOWING;
  const grey = !evenGlow && !(recipe & COLORED) && (!(recipe & LIT) || s.simpleLights !== 0);
  if (!grey) {
    if (recipe & COLORED) interpolateColors(s, first, end);
    if (recipe & LIT) lightFully(s, first, end, bytes);
    convertToGains(s, recipe, material.color, evenGlow ? material.emissive : all(0), bytes);
  } else if (recipe & LIT) {
    lightSimply(s, bytes);
    convertToGreyGain(s, bytes);
  } else {
    fillChannel(s, RED, bytes, all(1));
  }
  tone(s, material, recipe, grey, bytes, out);
  if (recipe & GLOWING && !evenGlow) glow(s, actor, first, end, bytes, out);
}
