import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';
import { viewQuerySchema, viewSchema } from '../../protocol/view.js';
import { multiply, transformPoint } from '../../src/geometry/matrix.js';
import { cameraOf, resolveView } from '../../src/render/camera.js';

const stageOf = (min, max, more = {}) => ({ bounds: { min, max }, cameras: [], background: '000000', ...more });
const CUBE = stageOf([-1, -1, -1], [1, 1, 1]);
const near = (values, digits = 9) => values.map((value) => expect.closeTo(value, digits));

function project(options, stage, point) {
  const [{ viewMatrix, projectionMatrix }] = resolveView(options, stage, DEFAULT_LIMITS).eyes;
  return transformPoint(multiply(projectionMatrix, viewMatrix), point);
}

test('a scene of any size, place and shape is framed', () => {
  const sides = fc.tuple(...Array(3).fill(fc.constantFrom(0, 0.1, 1, 3)));
  const size = fc.tuple(fc.integer({ min: 1, max: 4000 }), fc.integer({ min: 1, max: 4000 }));
  const up = fc.constantFrom(undefined, [0, 0, 1], [1, 0, 0]);
  fc.assert(
    fc.property(
      sides,
      fc.integer({ min: -9, max: 9 }),
      fc.constantFrom(0, 5e6),
      size,
      up,
      (sides, power, offset, size, up) => {
        const min = Array(3).fill(offset * 10 ** power);
        const max = sides.map((side, axis) => min[axis] + side * 10 ** power);
        for (let corner = 0; corner < 8; corner++) {
          const point = [0, 1, 2].map((axis) => (corner & (1 << axis) ? max : min)[axis]);
          for (const value of project({ size, up }, stageOf(min, max), point)) expect(Math.abs(value)).toBeLessThan(1);
        }
      },
    ),
  );
});

test('a framed scene is not small in the picture', () => {
  expect(project({}, CUBE, [1, -1, 1])[1]).toBeCloseTo(-0.88);
});

test('a page fills the picture exactly, or its width or height', () => {
  const stage = stageOf([20, 30, 0], [40, 35, 0], { page: { min: [10, 20, 0], max: [210, 120, 0] } });
  expect(project({ size: [400, 200] }, stage, [10, 120, 0]).slice(0, 2)).toEqual(near([-1, 1]));
  expect(project({ size: [400, 400] }, stage, [210, 20, 0]).slice(0, 2)).toEqual(near([1, -0.5]));
});

test('the near plane follows the camera to a ten-millionth of the scene', () => {
  const [x, , z] = project({ eye: [0, 0, 1e-7], target: [0, 0, 0], fov: 90, size: [9, 9] }, CUBE, [5e-8, 0, 0]);
  expect(x).toBeCloseTo(0.5);
  expect(Math.abs(z)).toBeLessThan(1);
});

test('an orthographic camera shows at every depth what a perspective one shows at its target', () => {
  const view = { eye: [0, 0, 5], target: [0, 0, 0] };
  const flat = project({ ...view, projection: 'orthographic' }, CUBE, [1, 1, -1]);
  expect(flat.slice(0, 2)).toEqual(near(project(view, CUBE, [1, 1, 0]).slice(0, 2)));
  expect(Math.abs(flat[2])).toBeLessThan(1);
});

test('looking straight down needs no up', () => {
  expect(project({ eye: [0, 2, 0], target: [0, 0, 0], fov: 90, size: [9, 9] }, CUBE, [1, 0, -1]).slice(0, 2)).toEqual(
    near([0.5, 0.5]),
  );
});

test('matrices are used as given, and lead back to their camera', () => {
  const view = { eye: [3, 4, 12], target: [0, 0, 0], fov: 35 };
  const { eyes } = resolveView(view, CUBE, DEFAULT_LIMITS);
  expect(resolveView(eyes[0], stageOf([0, 0, 0], [0, 0, 0]), DEFAULT_LIMITS).eyes).toEqual(eyes);
  expect(cameraOf(eyes[0], CUBE)).toMatchObject({
    eye: near(view.eye),
    target: near(view.target),
    fov: expect.closeTo(35),
  });
});

test("a file's camera is chosen by name or number, and options override it", () => {
  const camera = { name: 'door', eye: [1, 2, 3], target: [0, 0, 0], up: [0, 1, 0], fov: 20 };
  const stage = { ...CUBE, cameras: [camera] };
  expect(cameraOf({ camera: 'door' }, stage)).toMatchObject({ eye: [1, 2, 3], fov: 20 });
  expect(cameraOf({ camera: 0, fov: 50 }, stage)).toMatchObject({ eye: [1, 2, 3], fov: 50 });
  expect(() => cameraOf({ camera: 1 }, stage)).toThrow('the scene has 0 ("door")');
});

test.each([
  [{ eye: [1, 1, 1], target: [1, 1, 1] }, /same point/],
  [{ up: [0, 0, 0] }, /no direction/],
  [{ viewMatrix: Array(16).fill(0) }, /viewMatrix has no inverse/],
  [{ projectionMatrix: Array(16).fill(0) }, /projectionMatrix has no inverse/],
  [{ eye: [1.7e308, 0, 0], target: [-1.7e308, 0, 0] }, /too large/],
  [{ size: [40_000, 1] }, /maxPictureSide/],
])('%j is refused', (view, message) => {
  expect(() => resolveView(view, CUBE, DEFAULT_LIMITS)).toThrow(message);
});

test('text and JSON give the same view', () => {
  const query = { size: '1920x1080', eye: '-9,2,1e-3', fov: '45', camera: '2', chroma: '444', background: '#101418' };
  const json = { size: [1920, 1080], eye: [-9, 2, 0.001], fov: 45, camera: 2, chroma: '444', background: '101418' };
  expect(viewQuerySchema.parse(query)).toEqual(viewSchema.parse(json));
  for (const bad of [
    { size: '19' },
    { eye: '1,,2' },
    { fov: '' },
    { quality: '0' },
    { eyes: '1,2' },
    { up: 'Infinity,0,0' },
  ]) {
    expect(viewQuerySchema.safeParse(bad).success).toBe(false);
  }
});
