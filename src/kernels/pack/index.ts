// The part of packing a mesh that touches every vertex or primitive. src/scene/pack/ does the rest.
export { finishCluster, writeIndexed } from './cluster';
export { findBounds } from './source';
export { findCentres, splitItems } from './split';
export { findPatches, tagFace } from './tags';
