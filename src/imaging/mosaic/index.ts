// What `linecast/imaging` offers of data-dependent triangulation.
export { type Magnified, type MagnifiedBand, type MagnifyOptions, magnify } from './magnify.js';
export type { TriangulateOptions } from './options.js';
export { type Triangulation, triangulate } from './triangulate.js';
