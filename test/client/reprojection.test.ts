// Off-centre projections, which real headsets have and iwer has not. gl-matrix is the independent party.
import fc from 'fast-check';
import { mat4, vec3, vec4 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { reprojection, withMargin } from '../../src/client/vr/reprojection.js';

const number = (least, most) => fc.integer({ min: least * 100, max: most * 100 }).map((value) => value / 100);
const side = number(0.6, 1.4);
const projections = fc
  .tuple(side, side, side, side)
  .map(([left, right, down, up]) => mat4.frustum([], -left, right, -down, up, 1, 100));
const directions = fc.tuple(number(-0.4, 0.4), number(-0.4, 0.4), fc.constant(-1));

function deviceCoordinates({ viewMatrix, projectionMatrix }, direction) {
  const [x, y, , w] = vec4.transformMat4([], [...direction, 0], mat4.multiply([], projectionMatrix, viewMatrix));
  return [x / w, y / w];
}

test('a direction is fetched from where the old frame drew it, for any frustum and turn', () => {
  const property = fc.property(
    projections,
    directions,
    directions,
    directions,
    (projectionMatrix, then, now, direction) => {
      const lookAlong = (sight) => mat4.lookAt([], [1, 2, 3], vec3.add([], [1, 2, 3], sight), [sight[0], 1, 0]);
      const drawn = { viewMatrix: lookAlong(then), projectionMatrix: withMargin(projectionMatrix, 0.2) };
      const eye = { viewMatrix: lookAlong(now), projectionMatrix };
      const [x, y, w] = vec3.transformMat3([], [...deviceCoordinates(eye, direction), 1], reprojection(drawn, eye));
      expect(w).toBeGreaterThan(0);
      expect([x / w, y / w]).toEqual(deviceCoordinates(drawn, direction).map((value) => expect.closeTo(value, 8)));
    },
  );
  fc.assert(property);
});

test("the headset's own frustum is the middle of the one with a margin", () => {
  const property = fc.property(projections, directions, (projectionMatrix, direction) => {
    const at = (projectionMatrix) => deviceCoordinates({ viewMatrix: mat4.identity([]), projectionMatrix }, direction);
    expect(at(withMargin(projectionMatrix, 0.25))).toEqual(
      at(projectionMatrix).map((value) => expect.closeTo(0.8 * value, 8)),
    );
  });
  fc.assert(property);
});
