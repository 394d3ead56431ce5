// Magnification: a mosaic drawn by scanline or sampled at a point, and the tensor-product filters beside it.
export { interpolateRow } from './interpolate';
export { sampleMosaic } from './sample';
export { scanMosaic } from './scan';
