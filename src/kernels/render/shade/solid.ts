// The one colour of a flat, untextured face under distant lights.
import { encodeColor } from '../color';
import { add, all, dot3, first, most, mul, mulAdd, withW, yyyy } from '../simd';
import { Actor, GLOWING, LIT, Sweep } from '../sweep';
import { lightAt } from './light';

/** Whether the light on a flat face can differ from place to place, because of a point light or a shadow. */
export function mayVary(s: Sweep, normal: v128): bool {
  for (let index = 0; index < s.lightCount; index++) {
    const light = lightAt(s, index);
    if (light.isPoint || ((light.buffer || light.castsPolygons) && first(dot3(normal, light.place)) > 0)) return true;
  }
  return false;
}

export function solidColor(s: Sweep, actor: Actor, normal: v128): u32 {
  const material = actor.material;
  if (!(actor.recipe & (LIT | GLOWING))) return material.encodedColor;
  let light = all(1);
  if (actor.recipe & LIT) {
    let directed = mul(s.sky, yyyy(normal));
    for (let index = 0; index < s.lightCount; index++) {
      directed = mulAdd(lightAt(s, index).color, most(all(0), dot3(normal, lightAt(s, index).place)), directed);
    }
    light = add(s.ambient, f32x4.div(directed, f32x4.sqrt(most(all(1e-36), dot3(normal, normal)))));
  }
  const color = mulAdd(material.color, light, actor.recipe & GLOWING ? material.emissive : all(0));
  return encodeColor(withW(color, all(1)));
}
