// What a view gets for options that it leaves out. Apart from the schemas, so that using these does not load them.

export const DEFAULT_SIZE: readonly [number, number] = [1280, 720];
export const DEFAULT_QUALITY = 80;
