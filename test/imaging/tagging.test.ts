import fc from 'fast-check';
import { expect, it } from 'vitest';
import { tagPixels } from '../../src/imaging.js';

const SIZE = [12, 10];
const edgesOf = (rings) =>
  rings.flatMap((ring) =>
    ring.flatMap((x, at) =>
      at % 2 ? [] : [[x, ring[at + 1], ring[(at + 2) % ring.length], ring[(at + 3) % ring.length]]],
    ),
  );

function holdsCentre(edges, column, row) {
  const [x, y] = [column + 0.5, row + 0.5];
  const crossed = edges.filter(
    ([x0, y0, x1, y1]) => y0 <= y !== y1 <= y && x0 + ((y - y0) * (x1 - x0)) / (y1 - y0) <= x,
  );
  return crossed.length % 2 === 1;
}

/** Whether some point of an edge is in the half-open pixel. Quotients of quarters compare exactly. */
function touches(edges, column, row) {
  return edges.some(([x0, y0, x1, y1]) => {
    const [lows, highs] = [[{ t: 0 }], [{ t: 1 }]];
    for (const [start, step, side] of [
      [x0, x1 - x0, column],
      [y0, y1 - y0, row],
    ]) {
      if (step === 0 && Math.floor(start) !== side) return false;
      if (step === 0) continue;
      (step > 0 ? lows : highs).push({ t: (side - start) / step });
      (step > 0 ? highs : lows).push({ t: (side + 1 - start) / step, open: true });
    }
    return lows.every((low) => highs.every((high) => low.t < high.t || (low.t === high.t && !low.open && !high.open)));
  });
}

function oracle(outlines, rules, includeBoundary) {
  const allEdges = outlines.map(edgesOf);
  return Uint8Array.from({ length: SIZE[0] * SIZE[1] }, (_, at) => {
    const pixel = [at % SIZE[0], Math.floor(at / SIZE[0])];
    const within = allEdges.map(
      (edges) => holdsCentre(edges, ...pixel) || (includeBoundary && touches(edges, ...pixel)),
    );
    const holds = ({ inside = [], outside = [] }) =>
      inside.every((it) => within[it]) && !outside.some((it) => within[it]);
    return rules ? (rules.find(({ when }) => when.some(holds))?.label ?? 0) : within.indexOf(true) + 1;
  });
}

const quarters = (min, max) =>
  fc.oneof(
    fc.integer({ min, max }),
    fc.integer({ min: 4 * min, max: 4 * max }).map((it) => it / 4),
  );
const rings = (y) =>
  fc.array(
    fc.array(fc.tuple(quarters(-3, 15), y), { minLength: 1, maxLength: 9 }).map((it) => it.flat()),
    { minLength: 1, maxLength: 2 },
  );
const indices = fc.subarray([0, 1, 2]);
const rules = fc.array(
  fc.record({ label: fc.nat(9), when: fc.array(fc.record({ inside: indices, outside: indices }), { maxLength: 2 }) }),
  { maxLength: 4 },
);

it.each([false, true])('equals a test of each pixel, with priorities and rules (boundary: %s)', (includeBoundary) => {
  const outlines = fc.array(rings(quarters(-3, 13)), { minLength: 3, maxLength: 3 });
  fc.assert(
    fc.property(outlines, fc.option(rules, { nil: undefined, freq: 2 }), (outlines, rules) => {
      expect(tagPixels(outlines, SIZE, { rules, includeBoundary }).data).toEqual(
        oracle(outlines, rules, includeBoundary),
      );
    }),
    { numRuns: 500 },
  );
});

it('follows a boundary that runs to and fro inside one row', () => {
  const zigzag = [5, 1, 5.5, 4.1, 10.5, 4.2, 1.5, 4.8, 8, 4.4, 5.5, 4.9, 5, 8, 4.5, 4];
  const { data } = tagPixels([[zigzag]], SIZE, { includeBoundary: true });
  expect(data.slice(4 * 12, 5 * 12).join('')).toBe('011111111110');
  fc.assert(
    fc.property(rings(fc.oneof({ weight: 4, arbitrary: quarters(4, 5) }, quarters(0, 9))), (outline) => {
      expect(tagPixels([outline], SIZE, { includeBoundary: true }).data).toEqual(oracle([outline], undefined, true));
    }),
    { numRuns: 500 },
  );
});

it("tags a chain code's own pixels and those that it encloses, and no others", () => {
  const STEPS = [
    [1, 0],
    [1, -1],
    [0, -1],
    [-1, -1],
    [-1, 0],
    [-1, 1],
    [0, 1],
    [1, 1],
  ];
  fc.assert(
    fc.property(fc.array(fc.nat(7), { maxLength: 40, size: 'max' }), (walk) => {
      const pixels = [[5, 3]];
      const codes = [];
      const step = (code) =>
        codes.push(code) && pixels.push(pixels.at(-1).map((value, axis) => value + STEPS[code][axis]));
      for (const code of walk) step(code);
      const home = () => pixels[0].map((value, axis) => Math.sign(value - pixels.at(-1)[axis]) + 0).join();
      while (home() !== '0,0') step(STEPS.findIndex((it) => it.join() === home()));
      const expected = oracle([[pixels.flat().map((it) => it + 0.5)]]);
      for (const [x, y] of pixels) if (x >= 0 && x < SIZE[0] && y >= 0) expected[y * SIZE[0] + x] = 1;
      expect(tagPixels([[{ start: [5, 3], codes: codes.join('') }]], SIZE).data).toEqual(expected);
    }),
    { numRuns: 500 },
  );
});

it('takes more outlines than a word has bits, and more labels than a byte has values', () => {
  const nested = Array.from({ length: 300 }, (_, index) => [[0, 0, index + 1, 0, index + 1, 1, 0, 1]]);
  expect([...tagPixels(nested, [300, 1]).data]).toEqual(nested.map((_, index) => index + 1));
});

it('refuses broken input', () => {
  expect(() => tagPixels([[{ start: [0, 0], codes: '00' }]], SIZE)).toThrow(/not closed/);
  expect(() => tagPixels([[{ start: [0, 0], codes: '8' }]], SIZE)).toThrow(/digits 0 to 7/);
  expect(() => tagPixels([[[0, 0, 1, Number.NaN, 2, 2]]], SIZE)).toThrow(/finite/);
  expect(() => tagPixels([], SIZE, { rules: [{ label: 1, when: [{ inside: [2] }] }] })).toThrow(/index 2/);
});
