// Reads and writes the fields of kernel records, at the offsets that the build generates.

export class Records {
  private readonly view: DataView;

  constructor(buffer: ArrayBufferLike) {
    this.view = new DataView(buffer);
  }

  get byteLength(): number {
    return this.view.byteLength;
  }

  /** An address or any other unsigned word. */
  word(at: number): number {
    return this.view.getUint32(at, true);
  }

  float(at: number): number {
    return this.view.getFloat32(at, true);
  }

  double(at: number): number {
    return this.view.getFloat64(at, true);
  }

  floats(at: number, count: number): number[] {
    return Array.from({ length: count }, (_, index) => this.float(at + index * 4));
  }

  doubles(at: number, count: number): number[] {
    return Array.from({ length: count }, (_, index) => this.double(at + index * 8));
  }

  /** Signed or unsigned; a flag becomes 0 or 1. */
  setWord(at: number, value: number | boolean): void {
    this.view.setUint32(at, Number(value), true);
  }

  setFloat(at: number, value: number): void {
    this.view.setFloat32(at, value, true);
  }

  setFloats(at: number, values: ArrayLike<number>): void {
    for (let index = 0; index < values.length; index++) this.view.setFloat32(at + index * 4, values[index], true);
  }

  setDoubles(at: number, values: ArrayLike<number>): void {
    for (let index = 0; index < values.length; index++) this.view.setFloat64(at + index * 8, values[index], true);
  }
}

export function alignUp(bytes: number, alignment: number): number {
  return Math.ceil(bytes / alignment) * alignment;
}
