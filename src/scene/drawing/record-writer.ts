// Lays out the records of a packed drawing in a buffer that grows. Offsets are multiples of eight.

/** A record's size and field offsets, as the build writes them down from the kernel. */
type Layout = { BYTES: number } & Record<string, number>;

type Fields<Of> = { [Name in keyof Of]?: number };

/** Values for some fields of a record, by the type that the kernel gives them. The others stay zero. */
export interface Values<Of> {
  u32?: Fields<Of>;
  f32?: Fields<Of>;
  f64?: Fields<Of>;
}

export class RecordWriter {
  private bytes = new Uint8Array(1024);
  private data = new DataView(this.bytes.buffer);
  private length = 0;

  reserve(byteCount: number): number {
    const offset = this.length;
    this.length += Math.ceil(byteCount / 8) * 8;
    if (this.length > this.bytes.length) {
      const grown = new Uint8Array(Math.max(this.length, this.bytes.length * 2));
      grown.set(this.bytes);
      this.bytes = grown;
      this.data = new DataView(grown.buffer);
    }
    return offset;
  }

  set<Of extends Layout>(offset: number, layout: Of, { u32, f32, f64 }: Values<Of>): void {
    for (const name in u32) this.data.setUint32(offset + layout[name], u32[name] ?? 0, true);
    for (const name in f32) this.data.setFloat32(offset + layout[name], f32[name] ?? 0, true);
    for (const name in f64) this.data.setFloat64(offset + layout[name], f64[name] ?? 0, true);
  }

  /** Writes a record for each item, side by side. `describe` may write others. */
  list<Of extends Layout, Item>(layout: Of, items: Item[], describe: (item: Item) => Values<Of>): number {
    const offset = this.reserve(items.length * layout.BYTES);
    for (const [index, item] of items.entries()) this.set(offset + index * layout.BYTES, layout, describe(item));
    return offset;
  }

  record<Of extends Layout>(layout: Of, values: Values<Of>): number {
    return this.list(layout, [values], () => values);
  }

  doubles(numbers: number[]): number {
    const offset = this.reserve(numbers.length * 8);
    new Float64Array(this.bytes.buffer, offset, numbers.length).set(numbers);
    return offset;
  }

  octets(values: ArrayLike<number>): number {
    const offset = this.reserve(values.length);
    this.bytes.set(values, offset);
    return offset;
  }

  /** UTF-8, after its length as a u32. */
  text(text: string): number {
    const utf8 = Buffer.from(text);
    const offset = this.reserve(4 + utf8.length);
    this.data.setUint32(offset, utf8.length, true);
    this.bytes.set(utf8, offset + 4);
    return offset;
  }

  /** All that is written so far. It is valid until more is. */
  get written(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }
}
