// From view options and what a scene suggests to the matrices of one picture.
import { vec3 } from 'gl-matrix';
import { DEFAULT_SIZE } from '../../protocol/defaults.js';
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit, type Limits } from '../../protocol/limits.js';
import type { ViewOptions } from '../../protocol/view.js';
import { invert, multiply, transformBounds } from '../geometry/matrix.js';
import type { Bounds, Mat4, Vec3 } from '../geometry/types.js';
import type { ModelCamera } from '../scene/model.js';
import type { Eye, RenderView } from './view.js';

/** What a scene offers to a view that leaves things out. */
export interface Stage {
  bounds: Bounds;
  page?: Bounds;
  /** The document's own. */
  camera?: Partial<ModelCamera>;
  /** Those of its models. */
  cameras: ModelCamera[];
  background: string;
}

export interface Camera {
  eye: Vec3;
  target: Vec3;
  up: Vec3;
  fov: number;
  /** Set for an orthographic camera: what the picture spans, in scene units. */
  height?: number;
}

const DEFAULT_FOV = 60;
/** The near plane, as a share of the distance to the target. Depth is 1/w in floats, so a close one costs nothing. */
const NEAR_SHARE = 1e-3;
/** How much of the picture a framed scene takes, across or down. */
const FILL = 0.88;
/** A scene thinner than this share of its size is flat. */
const FLAT_SHARE = 1e-4;

const minus = (a: Vec3, b: Vec3) => vec3.subtract([0, 0, 0], a, b) as Vec3;
const cross = (a: Vec3, b: Vec3) => vec3.cross([0, 0, 0], a, b) as Vec3;
const along = (from: Vec3, direction: Vec3, distance: number) =>
  vec3.scaleAndAdd([0, 0, 0], from, direction, distance) as Vec3;
const lengthOf = (vector: Vec3) => Math.hypot(...vector);
const unit = (vector: Vec3) => vector.map((value) => value / lengthOf(vector)) as Vec3;
const centerOf = ({ min, max }: Bounds) => along(min, minus(max, min), 0.5);
const halfTangent = (fov: number) => Math.tan((fov * Math.PI) / 360);

function refuse(message: string): never {
  throw new LinecastError('bad_request', message);
}

/** Right, up and back. Where `up` says nothing, as when looking straight down, the axis most across the view serves. */
function axesOf(back: Vec3, up: Vec3): [Vec3, Vec3, Vec3] {
  const fallback: Vec3 = Math.abs(back[1]) > 0.9 ? [0, 0, -Math.sign(back[1])] : [0, 1, 0];
  const given = cross(unit(up), back);
  const right = unit(lengthOf(given) > 1e-9 ? given : cross(fallback, back));
  return [right, cross(back, right), back];
}

/** From the scene to its framing camera: head on to an upright flat scene, and otherwise from the front right, above. */
function framingDirection({ bounds, page }: Stage, up: Vec3): Vec3 {
  if (page) return [0, 0, 1];
  const extent = minus(bounds.max, bounds.min);
  const thin = extent.map((side) => side <= lengthOf(extent) * FLAT_SHARE);
  const zIsUp = Math.abs(up[2]) > Math.max(Math.abs(up[0]), Math.abs(up[1]));
  if (zIsUp) return unit([0.5, -1, 0.45 * Math.sign(up[2])]);
  if (thin[2]) return [0, 0, 1];
  if (thin[0]) return [1, 0, 0];
  return unit([0.5, thin[1] ? 1.4 : 0.45, 1]);
}

/** How far behind the target the camera must stand for every corner of the scene to be in the picture. */
function framingDistance(stage: Stage, target: Vec3, axes: Vec3[], fov: number, aspect: number): number {
  const { min, max } = stage.page ?? stage.bounds;
  const slope = halfTangent(fov) * (stage.page ? 1 : FILL);
  let distance = 0;
  for (let index = 0; index < 8; index++) {
    const corner = [0, 1, 2].map((axis) => (index & (1 << axis) ? max : min)[axis]) as Vec3;
    const [x, y, z] = axes.map((axis) => vec3.dot(axis, minus(corner, target)));
    distance = Math.max(distance, z + Math.max(Math.abs(x) / aspect, Math.abs(y)) / slope);
  }
  // An empty scene or a single point has no size, and a line seen from its end would touch the eye.
  const least = stage.page ? 0 : lengthOf(minus(max, min)) * 0.55;
  return Math.max(distance, least) || Math.max(1, lengthOf(target) * 1e-6);
}

function suggestedCamera({ camera: wanted }: ViewOptions, { camera, cameras }: Stage): Partial<ModelCamera> {
  if (wanted === undefined) return camera ?? {};
  const found = typeof wanted === 'number' ? cameras[wanted] : cameras.find(({ name }) => name === wanted);
  const known = cameras.slice(0, 10).map(({ name }, index) => (name ? `${index} (${JSON.stringify(name)})` : index));
  return found ?? refuse(`There is no camera ${JSON.stringify(wanted)}; the scene has ${known.join(', ') || 'none'}`);
}

/** The camera that stands where a view matrix does, looking as far as the middle of the scene. */
function cameraOfMatrix(viewMatrix: Mat4, { bounds }: Stage): Pick<Camera, 'eye' | 'target' | 'up'> {
  const pose = invert(viewMatrix) ?? refuse('viewMatrix has no inverse');
  const [up, back, eye] = [4, 8, 12].map((at) => pose.slice(at, at + 3) as Vec3);
  const distance = lengthOf(minus(centerOf(bounds), eye)) || 1;
  return { eye, target: along(eye, unit(back), -distance), up: unit(up) };
}

/** A view's camera as points. For raw matrices it is the nearest such camera, and for stereo that of the left eye. */
export function cameraOf(options: ViewOptions, stage: Stage): Camera {
  const { viewMatrix, projectionMatrix } = options.eyes?.[0] ?? options;
  const [width, height] = options.size ?? DEFAULT_SIZE;
  const suggested = suggestedCamera(options, stage);
  const given = viewMatrix ? cameraOfMatrix(viewMatrix, stage) : options;
  const isPerspective = projectionMatrix?.[11] && projectionMatrix[5];
  const matrixFov = isPerspective ? (Math.atan(1 / Math.abs(projectionMatrix[5])) * 360) / Math.PI : undefined;
  const fov = matrixFov ?? options.fov ?? suggested.fov ?? DEFAULT_FOV;
  const up = given.up ?? suggested.up ?? [0, 1, 0];
  if (lengthOf(up) === 0) refuse('up is 0,0,0, which is no direction');
  let target = given.target ?? suggested.target ?? centerOf(stage.page ?? stage.bounds);
  let eye = given.eye ?? suggested.eye;
  if (!eye) {
    const back = framingDirection(stage, up);
    eye = along(target, back, framingDistance(stage, target, axesOf(back, up), fov, width / height));
  }
  if (lengthOf(minus(eye, target)) === 0) {
    if (given.eye && given.target) refuse('eye and target are the same point, so there is no direction to look in');
    target = along(eye, [0, 0, -1], lengthOf(minus(stage.bounds.max, stage.bounds.min)) || 1);
  }
  const camera = { eye, target, up, fov };
  if (options.projection === 'perspective' || !(options.projection || suggested.height)) return camera;
  return { ...camera, height: suggested.height ?? 2 * lengthOf(minus(eye, target)) * halfTangent(fov) };
}

/** From the camera to the scene. */
export function poseOf({ eye, target, up }: Camera): Mat4 {
  return [...axesOf(unit(minus(eye, target)), up).flatMap((axis) => [...axis, 0]), ...eye, 1];
}

function viewMatrixOf({ eye, target, up }: Camera): Mat4 {
  const axes = axesOf(unit(minus(eye, target)), up);
  const columns = [0, 1, 2].flatMap((column) => [...axes.map((axis) => axis[column]), 0]);
  return [...columns, ...axes.map((axis) => -vec3.dot(axis, eye)), 1];
}

function projectionOf(camera: Camera, viewMatrix: Mat4, { bounds }: Stage, aspect: number): Mat4 {
  const distance = lengthOf(minus(camera.eye, camera.target));
  if (camera.height === undefined) {
    const scale = 1 / halfTangent(camera.fov);
    // A target far beyond a small scene must not push the near plane through it.
    const near = Math.min(distance, lengthOf(minus(bounds.max, bounds.min)) || distance) * NEAR_SHARE;
    return [scale / aspect, 0, 0, 0, 0, scale, 0, 0, 0, 0, -1, -1, 0, 0, -2 * near, 0];
  }
  const scale = 2 / camera.height;
  const far = 2 * Math.max(distance, -transformBounds(viewMatrix, bounds).min[2]);
  return [scale / aspect, 0, 0, 0, 0, scale, 0, 0, 0, 0, -2 / far, 0, 0, 0, -1, 1];
}

function eyesOf(options: ViewOptions, stage: Stage, aspect: number): Eye[] {
  if (options.eyes) return options.eyes;
  const camera = cameraOf(options, stage);
  const viewMatrix = options.viewMatrix ?? viewMatrixOf(camera);
  return [
    { viewMatrix, projectionMatrix: options.projectionMatrix ?? projectionOf(camera, viewMatrix, stage, aspect) },
  ];
}

function checkEye({ viewMatrix, projectionMatrix }: Eye): void {
  if (!multiply(projectionMatrix, viewMatrix).every(Number.isFinite)) refuse("The camera's numbers are too large");
  if (!invert(viewMatrix)) refuse('viewMatrix has no inverse');
  if (!invert(projectionMatrix)) refuse('projectionMatrix has no inverse');
}

/** Fills in every default, and refuses a view that cannot be drawn. */
export function resolveView(options: ViewOptions, stage: Stage, limits: Limits): RenderView {
  const [width, height] = options.size ?? DEFAULT_SIZE;
  checkLimit(limits, 'maxPictureSide', width, 'Width of the picture');
  checkLimit(limits, 'maxPictureSide', height, 'Height of the picture');
  if (options.eyes && width < 2) refuse('A stereo picture is at least 2 pixels wide');
  const eyes = eyesOf(options, stage, width / height);
  eyes.forEach(checkEye);
  return {
    width,
    height,
    eyes,
    shading: options.shading ?? 'lit',
    background: options.background ?? stage.background,
    visibility: options.visibility ?? 'sbuffer',
    antialias: options.antialias ?? 'none',
    shadows: options.shadows ?? 'none',
    magnification: options.magnification,
  };
}
