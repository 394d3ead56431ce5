// The page's state in its address: `#session=museum&eye=0,2,6&…`, under the names of the view options.
// A fragment reaches no server or proxy log, and keeps every other address relative.
import type { Camera } from '../../protocol/api.js';
import type { DisplayOptions } from '../client/index.js';
import { storedToken } from './storage.js';

export interface Address {
  session?: string;
  camera?: Camera;
  options: DisplayOptions;
}

/** The options that a link may carry, each with its values and their labels. */
export const CHOICES = {
  shading: { lit: 'Lit', unlit: 'Unlit' },
  shadows: { none: 'None', buffer: 'Light buffers', polygons: 'Exact polygons' },
  antialias: { none: 'None', abuffer: 'A-buffer', '2x': '2× samples', '3x': '3× samples', '4x': '4× samples' },
  magnification: { bilinear: 'Bilinear', ddt: 'Follow edges' },
  visibility: { sbuffer: 'S-buffer', bsp: 'BSP, front to back', 'bsp-back-to-front': 'BSP, back to front' },
  codec: { jpeg: 'JPEG', png: 'PNG', rle: 'Run-length', gif: 'GIF', raw: 'Raw' },
};

function cameraIn(fields: URLSearchParams): Camera | undefined {
  const [eye, target, up] = ['eye', 'target', 'up'].map((name) => {
    const point = fields.get(name)?.split(',').map(Number);
    return point?.length === 3 && point.every(Number.isFinite) ? (point as Camera['eye']) : undefined;
  });
  const fov = Number(fields.get('fov'));
  if (!eye || !target || String(eye) === String(target)) return undefined;
  return { eye, target, up: up?.some(Boolean) ? up : [0, 1, 0], fov: fov > 0 && fov < 180 ? fov : 60 };
}

function optionsIn(fields: URLSearchParams): DisplayOptions {
  const known = Object.entries(CHOICES).filter(([name, values]) => Object.hasOwn(values, fields.get(name) ?? ''));
  const options: DisplayOptions = Object.fromEntries(known.map(([name]) => [name, fields.get(name)]));
  const background = fields.get('background') ?? '';
  return /^([0-9a-f]{6}|transparent)$/i.test(background) ? { ...options, background } : options;
}

/** Reads the address. A token is put away and taken out of it, so that copying the address gives no access. */
export function readAddress(): Address {
  const fields = new URLSearchParams(location.hash.slice(1));
  const token = fields.get('token');
  if (token) {
    storedToken.set(token);
    fields.delete('token');
    history.replaceState(null, '', `#${fields}`);
  }
  return { session: fields.get('session') || undefined, camera: cameraIn(fields), options: optionsIn(fields) };
}

/** Fields for a query or a fragment. Lists keep their commas, for people to read. */
export function encodeFields(fields: object): string {
  const present = Object.entries(fields).filter(([, value]) => value !== undefined);
  return String(new URLSearchParams(present.map(([name, value]) => [name, String(value)]))).replaceAll('%2C', ',');
}

export function fragmentOf({ session, camera, options }: Address, token?: string): string {
  const { quality, refine, avatars, ...shared } = options;
  return `#${encodeFields({ session, token, ...camera, ...shared })}`;
}
