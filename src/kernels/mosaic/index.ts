// Magnification: a mosaic built, drawn by scanline or sampled at a point, and the tensor-product filters beside it.
export { interpolateRow } from './interpolate';
export { listTriangles, paintVertices, startMesh, stepTableBytes } from './mesh';
export { cutCells, optimizeRow, totalCost } from './optimize';
export { fillPlane } from './planes';
export { startPricing } from './quad';
export { sampleMosaic } from './sample';
export { scanMosaic } from './scan';
