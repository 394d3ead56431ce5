// Typed arrays that grow as a parser fills them. Doubles and integers have a class each, so each `push` sees one type.

const FIRST_CAPACITY = 64;

export class Doubles {
  array: Float64Array;
  length = 0;

  constructor(capacity = FIRST_CAPACITY) {
    this.array = new Float64Array(capacity);
  }

  push(value: number): void {
    if (this.length === this.array.length) this.array = copyInto(new Float64Array(2 * this.length + 8), this.array);
    this.array[this.length++] = value;
  }

  view(): Float64Array {
    return this.array.subarray(0, this.length);
  }
}

export class Integers {
  array: Uint32Array;
  length = 0;

  constructor(capacity = FIRST_CAPACITY) {
    this.array = new Uint32Array(capacity);
  }

  push(value: number): void {
    if (this.length === this.array.length) this.array = copyInto(new Uint32Array(2 * this.length + 8), this.array);
    this.array[this.length++] = value;
  }

  /** Pushes `value` until there are `length` entries. */
  padTo(length: number, value: number): void {
    while (this.length < length) this.push(value);
  }

  view(): Uint32Array {
    return this.array.subarray(0, this.length);
  }
}

function copyInto<T extends Float64Array | Uint32Array>(larger: T, values: T): T {
  larger.set(values);
  return larger;
}
