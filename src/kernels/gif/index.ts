// GIF: ordered dithering to a fixed palette, and LZW that starts afresh with each band and ends on a whole byte.
export { dither } from './dither';
export { compress, dictionaryBytes } from './lzw';
