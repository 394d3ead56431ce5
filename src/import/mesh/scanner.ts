// Reads words and numbers straight from the bytes of a text file, making no string for a line or a number.
// Lines end in LF, CRLF or CR; a backslash at the end joins the next; a comma between digits is a decimal mark.
import type { LinecastError } from '../../../protocol/errors.js';
import { decodeNarrow } from '../files/text.js';
import { quote, type Source } from '../source.js';

const [LF, CR, SPACE, HASH, PLUS, COMMA, MINUS, POINT, ZERO, BACKSLASH, LOWER_E] = Buffer.from('\n\r #+,-.0\\e');
/** Or-ed into an ASCII letter, this makes it lower case. */
const LOWER_CASE = 0x20;
/** The powers of ten that a double holds exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const MAX_FAST_LENGTH = 40;
/** Longer words and names are cut short, so that no input makes a huge string. */
const MAX_TEXT_BYTES = 4096;
const PROGRESS_STEP_BYTES = 1 << 20;

export class Scanner {
  readonly bytes: Uint8Array;
  at = 0;
  readonly #source: Source;
  #nextProgressAt = PROGRESS_STEP_BYTES;
  #sawDecimalComma = false;

  /** `bytes` is narrow text, as `narrowText` gives it. */
  constructor(source: Source, bytes: Uint8Array) {
    this.#source = source;
    this.bytes = bytes;
  }

  /** The next byte on this line that is not blank, or a line feed at its end. */
  peek(): number {
    const { bytes } = this;
    for (let at = this.at; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte <= SPACE && byte !== LF && byte !== CR) continue;
      this.at = at;
      if (byte !== BACKSLASH || !this.#skipContinuation()) return byte === CR ? LF : byte;
      at = this.at - 1;
    }
    this.at = bytes.length;
    return LF;
  }

  #skipContinuation(): boolean {
    const { bytes } = this;
    let at = this.at + 1;
    while (bytes[at] <= SPACE && bytes[at] !== LF && bytes[at] !== CR) at++;
    if (bytes[at] !== LF && bytes[at] !== CR) return false;
    while (bytes[at] === CR) at++;
    this.at = bytes[at] === LF ? at + 1 : at;
    return true;
  }

  /** Whether the line has more on it than blanks and a comment. */
  hasMore(): boolean {
    const byte = this.peek();
    return byte !== LF && byte !== HASH;
  }

  /** Moves to the next word, on whichever line. False at the end of the file. */
  skipSpace(): boolean {
    const { bytes } = this;
    let { at } = this;
    while (at < bytes.length && bytes[at] <= SPACE) at++;
    this.at = at;
    if (at >= this.#nextProgressAt) this.#reportProgress();
    return at < bytes.length;
  }

  #reportProgress(): void {
    this.#nextProgressAt = this.at + PROGRESS_STEP_BYTES;
    this.#source.progress(this.at / this.bytes.length);
  }

  /** Moves to the end of the line. */
  skipLine(): void {
    const { bytes } = this;
    let { at } = this;
    while (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) at++;
    this.at = at;
  }

  skipWord(): void {
    while (this.at < this.bytes.length && this.bytes[this.at] > SPACE) this.at++;
  }

  /** Takes the word at the cursor if it is `keyword`, which is given in lower case, in either case. */
  take(keyword: string): boolean {
    const { bytes, at } = this;
    const end = at + keyword.length;
    if (end > bytes.length || (end < bytes.length && bytes[end] > SPACE)) return false;
    for (let index = 0; index < keyword.length; index++) {
      if ((bytes[at + index] | LOWER_CASE) !== keyword.charCodeAt(index)) return false;
    }
    this.at = end;
    return true;
  }

  /** Takes the byte at the cursor if it is this one. */
  takeByte(byte: number): boolean {
    if (this.at >= this.bytes.length || this.bytes[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  word(): string {
    this.peek();
    const start = this.at;
    this.skipWord();
    return this.#textFrom(start);
  }

  restOfLine(): string {
    this.peek();
    const start = this.at;
    this.skipLine();
    return this.#textFrom(start)
      .replace(/[\0- ]/g, ' ')
      .trim();
  }

  #textFrom(start: number): string {
    return decodeNarrow(this.bytes.subarray(start, Math.min(this.at, start + MAX_TEXT_BYTES)));
  }

  /** The digits at the cursor, with their sign. Whatever follows them is left. */
  integer(): number {
    const { bytes } = this;
    let { at } = this;
    const negative = bytes[at] === MINUS;
    if (negative || bytes[at] === PLUS) at++;
    const start = at;
    let value = 0;
    for (; at < bytes.length && (bytes[at] - ZERO) >>> 0 < 10; at++) value = value * 10 + (bytes[at] - ZERO);
    if (at === start) throw this.#expected('a whole number');
    this.at = at;
    return negative ? -value : value;
  }

  /** The next number on this line. */
  number(): number {
    const first = this.peek();
    const { bytes, at: start } = this;
    const digitsStart = first === MINUS ? start + 1 : start;
    let at = digitsStart;
    let digits = 0;
    let power = 0;
    for (; at < bytes.length && (bytes[at] - ZERO) >>> 0 < 10; at++) digits = digits * 10 + (bytes[at] - ZERO);
    if (at === digitsStart) return this.#unusualNumber(start);
    if (at < bytes.length && (bytes[at] === POINT || (bytes[at] === COMMA && this.#sawDecimalComma))) {
      for (at++; at < bytes.length && (bytes[at] - ZERO) >>> 0 < 10; at++, power--) {
        digits = digits * 10 + (bytes[at] - ZERO);
      }
    }
    this.at = at;
    if (at < bytes.length && bytes[at] > SPACE) power += this.#exponent();
    if (!(power > -POWERS_OF_TEN.length && power < POWERS_OF_TEN.length) || at - start > MAX_FAST_LENGTH) {
      return this.#unusualNumber(start);
    }
    const value = power < 0 ? digits / POWERS_OF_TEN[-power] : digits * POWERS_OF_TEN[power];
    return first === MINUS ? -value : value;
  }

  /** The exponent that ends a number, or NaN if something else does. */
  #exponent(): number {
    const { bytes } = this;
    const sign = bytes[this.at + 1];
    const digit = bytes[this.at + (sign === MINUS || sign === PLUS ? 2 : 1)];
    if ((bytes[this.at++] | LOWER_CASE) !== LOWER_E || !(digit >= ZERO && digit < ZERO + 10)) return Number.NaN;
    const exponent = this.integer();
    return bytes[this.at] > SPACE ? Number.NaN : exponent;
  }

  /** The slow way, for what C runtimes, Fortran and locales print. */
  #unusualNumber(start: number): number {
    this.at = start;
    const text = this.word().replace('−', '-').replace(/[,;]$/, '');
    if (/^[-+]?(nan|1[.,]#(qnan|snan|ind))/i.test(text)) return Number.NaN;
    if (/^[-+]?(inf|1[.,]#inf|∞)/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
    const [, number, comment] = /^([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][-+]?\d+)?)f?(#.*)?$/i.exec(text) ?? [];
    if (number === undefined) {
      this.at = start;
      throw this.#expected('a number');
    }
    if (comment) this.skipLine();
    if (number.includes(',')) {
      this.#sawDecimalComma = true;
      this.#source.warn('Commas in numbers are read as decimal marks');
    }
    return Number(number.replace(',', '.').replace(/d/i, 'e'));
  }

  #expected(what: string): LinecastError {
    const error = (found: string) => this.error(`expected ${what} but found ${found}`);
    if (this.peek() !== LF) return error(quote(this.word()));
    return error(this.at < this.bytes.length ? 'the end of the line' : 'the end of the file, which may be cut short');
  }

  /** An error that names the line at the cursor. */
  error(cause: string): LinecastError {
    const { bytes } = this;
    let line = 1;
    for (let at = 0; at < this.at; at++) if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) line++;
    return this.#source.error(`line ${line}: ${cause}`);
  }
}
