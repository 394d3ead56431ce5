// The rendering kernel. src/render calls these in order for each window; sweep.ts describes their state.

export { settlePieces } from './abuffer/settle';
export { shadePieces } from './abuffer/shade';
export { drawTree } from './bsp/walk';
export { DECODE_TABLE, ENCODE_STEPS, ENCODE_TABLE } from './color';
export { enlargeDrawing, mergeDrawing } from './drawing';
export { resolveFragments } from './fragments';
export { buildMipmaps, setTextureRow } from './mipmap';
export { SWEEP_BYTES } from './scratch';
export { shadeWindow } from './shade/runs';
export { copyDepths } from './shadows/light-buffer';
export { measureReceivers } from './shadows/receivers';
export { averageWindow } from './supersample';
export { addScene, clearWindow, drawBlended, drawOpaque } from './visibility';
