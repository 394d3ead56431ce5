// The rendering kernel. src/render calls these in order for each window; sweep.ts describes their state.

export { DECODE_TABLE, ENCODE_STEPS, ENCODE_TABLE } from './color';
export { enlargeDrawing, mergeDrawing } from './drawing';
export { resolveFragments } from './fragments';
export { buildMipmaps } from './mipmap';
export { SWEEP_BYTES } from './scratch';
export { shadeWindow } from './shade/runs';
export { averageWindow } from './supersample';
export { addScene, clearWindow, drawBlended, drawOpaque } from './visibility';
