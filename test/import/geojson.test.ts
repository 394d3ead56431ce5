import { describe, expect, it } from 'vitest';
import { pathBox } from '../../src/geometry/curves.js';
import { areaOf, paint } from '../support/drawings.js';
import { GEOJSON } from './samples.js';
import { read, refusal } from './support.js';

const DEGREE_METRES = 111_319.49;
const readJson = (json: unknown, limits = {}) => read({ 'a.geojson': JSON.stringify(json) }, limits);
const polygon = (...coordinates: number[][][]) => ({ type: 'Polygon', coordinates });
const box = (west: number, south: number, east: number, north: number) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
  [west, south],
];
const layersOf = (model) => model.parts[0].drawing.layers;

function sizeOf(model): number[] {
  const [left, bottom, right, top] = pathBox(layersOf(model).flatMap(({ path }) => path));
  return [right - left, top - bottom];
}

/** The filled area in square metres, from a picture. */
function filledArea(model): number {
  const zoom = 250 / Math.max(...sizeOf(model));
  const fills = layersOf(model).map((layer) => ({ ...layer, stroke: undefined }));
  return (
    areaOf(paint(fills, { width: 256, height: 256, samples: 4, toScreen: [zoom, 0, 128, 0, zoom, 128, 0, 0, 1] })) /
    zoom ** 2
  );
}

it('gives each feature its properties and its style', async () => {
  const [island, line, point] = layersOf(await read({ 'a.geojson': GEOJSON }));
  expect(island).toMatchObject({ properties: { name: 'Île' }, fill: { color: [1, 0, 0, 0.6] }, stroke: { width: 2 } });
  expect(line).toMatchObject({ properties: { id: 7 }, stroke: { widthUnits: 'pixels' } });
  expect(line.fill).toBeUndefined();
  expect(point.stroke.cap).toBe('round');
});

it('reads NaN as Python writes it', async () => {
  const model = await read({ 'a.geojson': GEOJSON.replace('"Île"', '"a \\" NaN", "area": NaN, "low": -Infinity') });
  expect(layersOf(model)[0].properties).toMatchObject({ name: 'a " NaN', area: null, low: null });
});

it('cuts holes whichever way the rings wind, and does not let overlaps cancel', async () => {
  const [outer, hole] = [box(0, 0, 1, 1), box(0.25, 0.25, 0.75, 0.75)];
  const degrees = async (json: object) => filledArea(await readJson(json)) / DEGREE_METRES ** 2;
  expect(await degrees(polygon(outer, hole))).toBeCloseTo(0.75, 2);
  expect(await degrees(polygon(outer.toReversed(), hole))).toBeCloseTo(0.75, 2);
  expect(await degrees({ type: 'MultiPolygon', coordinates: [[outer], [hole.toReversed()]] })).toBeCloseTo(1, 2);
});

describe('projection', () => {
  it('keeps a city square, in the metres of web maps', async () => {
    const model = await readJson(polygon(box(10, 59.995, 10.02, 60.005)));
    const [width, height] = sizeOf(model);
    expect(height / width).toBeCloseTo(1, 4);
    expect(model.parts[0].matrix[12] / DEGREE_METRES).toBeCloseTo(10.01, 4);
  });

  it('keeps the area of the world', async () => {
    const sphere = 4 * Math.PI * 6_378_137 ** 2;
    expect(filledArea(await readJson(polygon(box(-180, -90, 180, 90)))) / sphere).toBeCloseTo(1, 2);
    const cap = [0, 90, 179, -90, 0].map((longitude) => [longitude, 30]);
    expect(filledArea(await readJson(polygon(cap))) / sphere).toBeCloseTo(0.25, 2);
  });

  it.each([
    ['with a jump', polygon(box(178, -1, -178, 1))],
    ['past 180', polygon(box(178, -1, 182, 1))],
    ['cut in two', { type: 'MultiPolygon', coordinates: [[box(178, -1, 180, 1)], [box(-180, -1, -178, 1)]] }],
  ])('keeps an island whole that crosses the antimeridian %s', async (_, json) => {
    const model = await readJson(json);
    expect(sizeOf(model)[0] / DEGREE_METRES).toBeCloseTo(4, 4);
    expect(filledArea(model) / DEGREE_METRES ** 2).toBeCloseTo(8, 1);
  });

  it('cuts a shape at the edge of a world map', async () => {
    const world = (...more: number[][][]) =>
      readJson({
        type: 'MultiPolygon',
        coordinates: [box(-90, 0, 0, 9), box(0, 0, 90, 9), ...more].map((ring) => [ring]),
      });
    const [crossing, cut] = [
      await world(box(160, -20, -150, 20)),
      await world(box(160, -20, 180, 20), box(-180, -20, -150, 20)),
    ];
    expect(crossing.page).toEqual(cut.page);
    expect(filledArea(crossing) / filledArea(cut)).toBeCloseTo(1, 3);
  });

  it('leaves survey coordinates as they are', async () => {
    const model = await readJson(polygon(box(512_000.25, 5_412_000, 512_010.5, 5_412_020)));
    expect(sizeOf(model)).toEqual([10.25, 20]);
    expect(model.warnings).toEqual([expect.stringMatching(/no projection/)]);
  });
});

it('passes over null and empty geometries, and reads a feature on each line', async () => {
  const geometries = [
    null,
    polygon(),
    { type: 'Point', coordinates: [] },
    { type: 'Point', coordinates: ['1.5', '2'] },
  ];
  const lines = geometries.map((geometry) => JSON.stringify({ type: 'Feature', geometry, properties: null }));
  const model = await read({ 'a.json': lines.join('\n') });
  expect(layersOf(model)).toHaveLength(1);
  expect(model.page.max[0]).toBeGreaterThan(model.page.min[0]);
  expect(model.warnings).toEqual([]);
});

it.each([
  [{ type: 'Topology', arcs: [] }, 'bad_file', /"Topology" is not a GeoJSON geometry/],
  [polygon([box(0, 0, 1, 1)]), 'bad_file', /feature 1: .*nested too deep/],
  [{ type: 'Feature', properties: { a: [[[[[[[]]]]]]] } }, 'limit_exceeded', /maxNesting/],
  [polygon(box(0, 0, 80, 80)), 'limit_exceeded', /maxPolygons/],
])('refuses %j', async (json, code, message) => {
  await expect(readJson(json, { maxNesting: 5, maxPolygons: 100 })).rejects.toMatchObject(refusal(code, message));
});
