// Diffuse lighting for a batch: ambient light that is brighter from above, and directional and point lights.
import { add, all, clampTo, most, mul, mulAdd, sub, xxxx, yyyy, zzzz } from '../simd';
import { Light, Sweep } from '../sweep';
import {
  BLUE,
  channel,
  EXPOSURE,
  GREEN,
  NORMAL_X,
  NORMAL_Y,
  NORMAL_Z,
  RED,
  WORLD_X,
  WORLD_Y,
  WORLD_Z,
} from './channels';

/** @inline */
export function lightAt(s: Sweep, index: i32): Light {
  return changetype<Light>(s.lights + index * offsetof<Light>());
}

/** @inline */
function dot(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return mulAdd(ax, bx, mulAdd(ay, by, mul(az, bz)));
}

/** @inline */
function facing(x: v128, y: v128, z: v128, towards: v128): v128 {
  return most(all(0), dot(x, y, z, xxxx(towards), yyyy(towards), zzzz(towards)));
}

/** @inline */
function lengthOf(x: v128, y: v128, z: v128): v128 {
  return f32x4.sqrt(most(all(1e-36), dot(x, y, z, x, y, z)));
}

/** The usual case in one loop: two white directional lights. Writes their light to RED. */
export function lightSimply(s: Sweep, bytes: usize): void {
  const key = mul(lightAt(s, 0).place, xxxx(lightAt(s, 0).color));
  const fill = mul(lightAt(s, 1).place, xxxx(lightAt(s, 1).color));
  const ambient = xxxx(s.ambient);
  const sky = xxxx(s.sky);
  const end = channel(s, 0) + bytes;
  let at = channel(s, 0);
  do {
    const x = v128.load(at, NORMAL_X);
    const y = v128.load(at, NORMAL_Y);
    const z = v128.load(at, NORMAL_Z);
    const directed = mulAdd(sky, y, add(facing(x, y, z, key), facing(x, y, z, fill)));
    v128.store(at, add(ambient, f32x4.div(directed, lengthOf(x, y, z))), RED);
    at += 16;
  } while (at < end);
}

/** Normalises the normals, and starts RED, GREEN and BLUE with the ambient light. */
export function lightAmbient(s: Sweep, bytes: usize): void {
  const sky = s.sky;
  const ambient = s.ambient;
  let at = channel(s, 0);
  do {
    const scale = f32x4.div(
      all(1),
      lengthOf(v128.load(at, NORMAL_X), v128.load(at, NORMAL_Y), v128.load(at, NORMAL_Z)),
    );
    const y = mul(v128.load(at, NORMAL_Y), scale);
    v128.store(at, mul(v128.load(at, NORMAL_X), scale), NORMAL_X);
    v128.store(at, y, NORMAL_Y);
    v128.store(at, mul(v128.load(at, NORMAL_Z), scale), NORMAL_Z);
    v128.store(at, mulAdd(xxxx(sky), y, xxxx(ambient)), RED);
    v128.store(at, mulAdd(yyyy(sky), y, yyyy(ambient)), GREEN);
    v128.store(at, mulAdd(zzzz(sky), y, zzzz(ambient)), BLUE);
    at += 16;
  } while (at < channel(s, 0) + bytes);
}

/** The inverse square law, faded out towards the light's range as KHR_lights_punctual suggests. @inline */
function pointExposure(light: Light, at: usize, x: v128, y: v128, z: v128): v128 {
  const toX = sub(xxxx(light.place), v128.load(at, WORLD_X));
  const toY = sub(yyyy(light.place), v128.load(at, WORLD_Y));
  const toZ = sub(zzzz(light.place), v128.load(at, WORLD_Z));
  const squared = most(all(1e-20), dot(toX, toY, toZ, toX, toY, toZ));
  const reach = mul(squared, all(light.falloff));
  const fade = clampTo(sub(all(1), mul(reach, reach)), all(1));
  return f32x4.div(mul(most(all(0), dot(x, y, z, toX, toY, toZ)), fade), mul(squared, f32x4.sqrt(squared)));
}

/** @inline */
function exposeTo(s: Sweep, light: Light, bytes: usize, isPoint: bool): bool {
  const place = light.place;
  let reached = all(0);
  let at = channel(s, 0);
  const end = at + bytes;
  do {
    const x = v128.load(at, NORMAL_X);
    const y = v128.load(at, NORMAL_Y);
    const z = v128.load(at, NORMAL_Z);
    const exposure = isPoint ? pointExposure(light, at, x, y, z) : facing(x, y, z, place);
    v128.store(at, exposure, EXPOSURE);
    reached = v128.or(reached, exposure);
    at += 16;
  } while (at < end);
  return v128.any_true(reached);
}

/** Fills EXPOSURE for one light. Returns whether it reaches any pixel. */
export function expose(s: Sweep, light: Light, bytes: usize): bool {
  return light.isPoint ? exposeTo(s, light, bytes, true) : exposeTo(s, light, bytes, false);
}

/** Adds one light's EXPOSURE, in its colour. */
export function addLight(s: Sweep, light: Light, bytes: usize): void {
  const color = light.color;
  let at = channel(s, 0);
  do {
    const exposure = v128.load(at, EXPOSURE);
    v128.store(at, mulAdd(exposure, xxxx(color), v128.load(at, RED)), RED);
    v128.store(at, mulAdd(exposure, yyyy(color), v128.load(at, GREEN)), GREEN);
    v128.store(at, mulAdd(exposure, zzzz(color), v128.load(at, BLUE)), BLUE);
    at += 16;
  } while (at < channel(s, 0) + bytes);
}
