// Real models through the library, against Mesa's pictures, against each other, and against a known look.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { mat4 } from 'gl-matrix';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { identity } from '../../src/geometry/matrix.js';
import { type LoadedScene, loadScene, render } from '../../src/index.js';
import { dataPath, hasData, hasFile, hasProgram } from '../support/needs.js';
import { cleanUp, tempFolder } from '../support/processes.js';
import { pixelAt, shareDiffering } from '../support/stage.js';

const PEER = fileURLToPath(new URL('../../loadtest/peer/mesa-peer', import.meta.url));
const VIEWS = JSON.parse(readFileSync(new URL('../../loadtest/peer/views.json', import.meta.url), 'utf8'));
const PEER_HEADERS = ['GL/osmesa.h', 'GL/glu.h', 'turbojpeg.h', 'assimp/scene.h', 'stb/stb_image.h'];
const [WIDTH, HEIGHT] = [640, 360];
/** The scenes that are drawn with BSP trees too, each with a second camera. */
const BSP_POSES = {
  sponza: { eye: [6, 6, 1], target: [-5, 2, -1] },
  apartment: { eye: [5, 4, -10], target: [9, 0.5, -6] },
};
/** No model has this colour. */
const BACKGROUND = 'ff00ff';
/** Compiling the peer and building a tree are slow on a busy machine. */
const SLOW_MS = 300_000;

const hasPeer = () => hasProgram('g++') && PEER_HEADERS.every((header) => hasFile(`/usr/include/${header}`));
const draw = (scene, view) => buffer(render(scene, { size: [WIDTH, HEIGHT], codec: 'raw', ...view }));

async function drawWithPeer(file, { eye, target }) {
  const out = join(tempFolder(), 'peer.png');
  const flags = { eye, target, out, size: `${WIDTH}x${HEIGHT}`, shading: 'unlit', background: BACKGROUND, frames: 1 };
  await promisify(execFile)(PEER, [file, ...Object.entries(flags).flatMap(([name, it]) => [`--${name}`, `${it}`])]);
  return PNG.sync.read(readFileSync(out)).data;
}

/** White where there is no background. */
function outlineOf(picture) {
  return picture.map((_, at) => (picture.readUIntBE(at & ~3, 3) === Number.parseInt(BACKGROUND, 16) ? 0 : 255));
}

const colorsIn = (picture) => new Set(new Uint32Array(Uint8Array.from(picture).buffer)).size;

afterAll(cleanUp);

describe.runIf(hasData()).each(Object.keys(VIEWS))('%s', { timeout: SLOW_MS }, (name) => {
  const { file, ...pose } = VIEWS[name];
  let scene: LoadedScene;
  beforeAll(async () => {
    scene = await loadScene(dataPath(file), { workers: 1 });
    return () => scene.close();
  }, SLOW_MS);

  test.runIf(hasPeer())("unlit, it has the outline and the colours of Mesa's picture", async () => {
    const [ours, theirs] = await Promise.all([
      draw(scene, { ...pose, shading: 'unlit', background: BACKGROUND }),
      drawWithPeer(dataPath(file), pose),
    ]);
    expect(shareDiffering(outlineOf(ours), outlineOf(theirs))).toBeLessThan(0.005);
    // The dragon's file gives no colour, and the two sides choose different ones.
    if (name === 'dragon') return;
    // Mesa averages its mip levels in sRGB and we in linear light, so fine patterns differ a little.
    expect(shareDiffering(ours, theirs, 16)).toBeLessThan(0.03);
    expect(shareDiffering(ours, theirs, 32)).toBeLessThan(0.005);
  });

  test('the A-buffer covers what 4x covers, and lets no background through', async () => {
    const coverageBy = async (antialias) =>
      (await draw(scene, { ...pose, antialias, background: 'transparent' })).map((it, at) => (at % 4 === 3 ? it : 0));
    // Two samples of sixteen; leaves cut out by an alpha mask may differ by more.
    expect(shareDiffering(await coverageBy('abuffer'), await coverageBy('4x'), 32)).toBeLessThan(0.0001);
  });

  if (!BSP_POSES[name]) return;
  test.each(['bsp', 'bsp-back-to-front'])("%s gives the S-buffer's picture", async (visibility) => {
    for (const view of [pose, BSP_POSES[name]]) {
      const [drawn, expected] = [await draw(scene, { ...view, visibility }), await draw(scene, view)];
      expect(colorsIn(expected)).toBeGreaterThan(100);
      expect(shareDiffering(drawn, expected, 1)).toBeLessThan(0.002);
    }
  });
});

// Five panels of green and blue stripes stand before a marble wall. Their alpha falls from 1 at the foot to 0 at the top.
describe.runIf(hasData()).each([{}, { antialias: 'abuffer' }, { antialias: '2x', visibility: 'bsp' }])(
  'AlphaBlendModeTest with %j',
  (options) => {
    const PIXELS_PER_UNIT = 80;
    /** The heights of alpha 1 and 0, by the arrows with which the model marks its cutoffs. */
    const [FOOT, TOP] = [0.294, 1.844];
    let picture: Buffer;
    beforeAll(async () => {
      const scene = await loadScene(dataPath('gltf/AlphaBlendModeTest/glTF-Binary/AlphaBlendModeTest.glb'), {
        workers: 1,
      });
      const projectionMatrix = mat4.ortho(identity(), -4, 4, 0, HEIGHT / PIXELS_PER_UNIT, -2, 2);
      picture = await draw(scene, { viewMatrix: identity(), projectionMatrix, shading: 'unlit', ...options });
      await scene.close();
    });

    /** How much greener than red a panel is across the row that has this alpha. Marble is about 0. */
    function tint(panelX: number, alpha: number): number {
      const y = Math.round(HEIGHT - (TOP + (FOOT - TOP) * alpha) * PIXELS_PER_UNIT);
      const row = Array.from({ length: 48 }, (_, x) =>
        pixelAt(picture, WIDTH, (panelX + 4) * PIXELS_PER_UNIT - 24 + x, y),
      );
      return row.reduce((sum, [red, green]) => sum + green - red, 0) / row.length;
    }
    const shown = (panelX: number, alpha: number) => tint(panelX, alpha) / tint(-3, alpha);

    test('the opaque panel ignores its alpha', () => {
      for (const alpha of [0.05, 0.5, 0.95]) expect(tint(-3, alpha)).toBeGreaterThan(40);
    });

    test('the blended panel fades steadily into the wall', () => {
      const shares = [0.05, 0.3, 0.55, 0.75, 0.95].map((alpha) => shown(-1.5, alpha));
      expect(shares[0]).toBeLessThan(0.1);
      for (let step = 1; step < shares.length; step++) expect(shares[step]).toBeGreaterThan(shares[step - 1] + 0.08);
      expect(shares.at(-1)).toBeGreaterThan(0.75);
    });

    test.each([
      [0.25, 0],
      [0.5, 1.5],
      [0.75, 3],
    ])('the cutoff %f ends its panel sharply there', (cutoff, panelX) => {
      for (const alpha of [0.05, cutoff - 0.03]) expect(shown(panelX, alpha)).toBeLessThan(0.1);
      for (const alpha of [cutoff + 0.03, 0.95]) expect(shown(panelX, alpha)).toBeCloseTo(1, 1);
    });
  },
);
