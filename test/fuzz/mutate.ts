// Seeded mutations: blind ones for any bytes, and ones that keep text and JSON parseable so that they reach further.

/** Gives a whole number from 0 up to, and not including, `below`. */
export type Random = (below: number) => number;

/** A Weyl sequence through MurmurHash3's finaliser. */
export function randomFrom(seed: number): Random {
  let state = Math.imul(seed, 0x2545f491);
  return (below) => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return Math.floor((((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32) * below);
  };
}

export const pick = <T>(random: Random, items: readonly T[]): T => items[random(items.length)];

const NUMBERS = [0, 1, 2, 3, 7, -1, 0.5, 180, 255, 65_536, 2 ** 31, 2 ** 32 - 1, -1e7, 1e14, 1e38, 1e308, 1e-7, 1e-40];
const SPELLINGS = [...NUMBERS.map(String), 'nan', '1e999', '', '1,5', '50%', '9'.repeat(400)];
/** As integers the edges of their ranges; as floats NaN, infinity, the greatest and the least. */
const WORDS = [0, 1, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff, 0x7fc00000, 0x7f800000, 0x7f7fffff, 0x00800000];
const JSON_VALUES = [null, true, '', '__proto__', 'constructor', [], {}, [[]], [null]];

type Mutation = (bytes: Buffer, random: Random) => Buffer;

function splice(bytes: Buffer, at: number, removed: number, inserted: Uint8Array = Buffer.alloc(0)): Buffer {
  return Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)]);
}

const BLIND: Mutation[] = [
  (bytes, random) => splice(bytes, random(bytes.length), 1, Buffer.of(random(256))),
  (bytes, random) => splice(bytes, random(bytes.length), 1, Buffer.of(pick(random, [0, 1, 127, 255]))),
  (bytes, random) =>
    splice(bytes, random(bytes.length) & ~1, 4, Buffer.from(Uint32Array.of(pick(random, WORDS)).buffer)),
  (bytes, random) => splice(bytes, random(bytes.length), 1 + random(32)),
  (bytes, random) => bytes.subarray(0, random(bytes.length)),
  (bytes, random) => splice(bytes, random(bytes.length), 0, bytes.subarray(random(bytes.length)).subarray(0, 64)),
];

/** Replaces one match of `pattern`, given it and another match. */
function replacing(pattern: RegExp, change: (match: string, other: string, random: Random) => string): Mutation {
  return (bytes, random) => {
    const matches = [...bytes.toString('latin1').matchAll(pattern)];
    if (matches.length === 0) return bytes;
    const match = pick(random, matches);
    return splice(
      bytes,
      match.index,
      match[0].length,
      Buffer.from(change(match[0], pick(random, matches)[0], random), 'latin1'),
    );
  };
}

const respell = replacing(/-?\d+(\.\d+)?/g, (_match, _other, random) => pick(random, SPELLINGS));

const TEXTUAL: Mutation[] = [
  respell,
  respell,
  replacing(/[a-z_]{2,}/gi, (_match, other) => other),
  replacing(/"[^"\n]*"/g, (_match, other) => other),
  replacing(/ [\w:-]+="[^"]*"/g, (_match, other) => other),
  replacing(/.+\n/g, (match, other, random) => pick(random, ['', match + other, match.repeat(300)])),
];

/** Changes or removes one value somewhere in a JSON text. */
const changeJson: Mutation = (bytes, random) => {
  const slots: [object, string][] = [];
  let root: unknown;
  try {
    root = JSON.parse(bytes.toString(), function (key, value) {
      slots.push([this, key]);
      return value;
    });
  } catch {
    return bytes;
  }
  const numeric = slots.filter(([holder, key]) => typeof holder[key] === 'number');
  const [holder, key] = pick(random, numeric.length > 0 && random(2) > 0 ? numeric : slots);
  const [otherHolder, otherKey] = pick(random, slots);
  const keepsType = typeof holder[key] === 'number' && random(8) > 0;
  const others = [undefined, structuredClone(otherHolder[otherKey]), pick(random, JSON_VALUES)];
  holder[key] = pick(random, keepsType ? NUMBERS : others);
  return Buffer.from(JSON.stringify(root));
};

/** The bytes after one to three mutations. The original is left alone. */
export function mutate(original: Uint8Array, random: Random): Buffer {
  let bytes: Buffer = Buffer.from(original);
  const suited = bytes[0] === 0x7b ? [changeJson] : bytes.includes(0) ? [...BLIND, respell] : TEXTUAL;
  for (let left = 1 + random(1 + random(3)); left > 0; left--)
    bytes = pick(random, random(5) > 0 ? suited : BLIND)(bytes, random);
  return bytes;
}
