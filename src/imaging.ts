// `linecast/imaging`: structure sets, tagged voxels, distance maps, mask files and magnification, with no server.
export type { Limits } from '../protocol/limits.js';
export type { LeastDistance } from '../protocol/objects/contours.js';
export type { Pixels } from './geometry/types.js';
export type { DistanceAlgorithm, DistanceOptions } from './imaging/distance/passes.js';
export { distanceSum, distanceTransform, voronoiDivision } from './imaging/distance/transform.js';
export { decodeVoxels, encodeVoxels, type VoxelFormat } from './imaging/files/index.js';
export * from './imaging/mosaic/index.js';
export { type Grid, gridAround, tagVoxels, type WorkOptions } from './imaging/structures/grid.js';
export { leastDistance, withMargin } from './imaging/structures/measures.js';
export type { Shape, Slab, Structure } from './imaging/structures/structure.js';
export { volumeCc } from './imaging/structures/volume.js';
export type { ChainCode } from './imaging/tagging/chain-code.js';
export { type Outline, type TagOptions, type TagRule, tagPixels } from './imaging/tagging/fill.js';
export type { VoxelData, Voxels } from './imaging/voxels.js';
export { readStudy, type Study } from './import/dicom/study.js';
