// Text as editors and exporters save it: with a byte-order mark, in UTF-16 or UTF-32, or in a legacy code page.
import { isUtf8 } from 'node:buffer';
import { LinecastError } from '../../../protocol/errors.js';
import type { InputFile } from '../source.js';

const UTF8_MARK = [0xef, 0xbb, 0xbf];
/** The longest string that V8 makes, rounded down. */
const MAX_TEXT_BYTES = 500 * 1024 * 1024;

export function startsWith(bytes: Uint8Array, prefix: string | number[], at = 0): boolean {
  return [...prefix].every(
    (item, index) => bytes[at + index] === (typeof item === 'string' ? item.charCodeAt(0) : item),
  );
}

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = viewOf(bytes);
  const units = new Uint16Array(bytes.length >> 1);
  let length = 0;
  for (let at = 4; at + 4 <= bytes.length; at += 4) {
    const character = String.fromCodePoint(Math.min(view.getUint32(at, littleEndian), 0x10ffff));
    for (let unit = 0; unit < character.length; unit++) units[length++] = character.charCodeAt(unit);
  }
  return new TextDecoder('utf-16le').decode(units.subarray(0, length));
}

/** UTF-16 with no mark shows by the zero in every other byte of the ASCII that each of our formats opens with. */
function hasZeroBytes(bytes: Uint8Array, parity: number): boolean {
  return bytes.length >= 4 && [0, 1, 2, 3].every((at) => (bytes[at] === 0) === (at % 2 === parity));
}

function decodeWide(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, [0xff, 0xfe, 0, 0])) return decodeUtf32(bytes, true);
  if (startsWith(bytes, [0, 0, 0xfe, 0xff])) return decodeUtf32(bytes, false);
  if (startsWith(bytes, [0xff, 0xfe]) || hasZeroBytes(bytes, 1)) return new TextDecoder('utf-16le').decode(bytes);
  if (startsWith(bytes, [0xfe, 0xff]) || hasZeroBytes(bytes, 0)) return new TextDecoder('utf-16be').decode(bytes);
  return undefined;
}

/** The same text with ASCII as single bytes and no byte-order mark. Only wide encodings are copied. */
export function narrowText(bytes: Uint8Array): Uint8Array {
  const wide = decodeWide(bytes);
  let narrow = wide === undefined ? bytes : new TextEncoder().encode(wide);
  while (startsWith(narrow, UTF8_MARK)) narrow = narrow.subarray(UTF8_MARK.length);
  return narrow;
}

/** Windows-1252 from 0x80 to 0x9f. Node 20 decodes that code page as Latin-1, which has control codes there. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Narrow text as a string: UTF-8 if it is valid as such, or else the declared encoding, or else Windows-1252. */
export function decodeNarrow(bytes: Uint8Array, declared?: string): string {
  if (isUtf8(bytes)) return bufferOf(bytes).toString('utf8');
  const decoder = declared === undefined ? undefined : decoderFor(declared);
  if (decoder) return decoder.decode(bytes);
  return bufferOf(bytes)
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
}

function decoderFor(label: string): TextDecoder | undefined {
  try {
    const decoder = new TextDecoder(label);
    return /^(utf-|windows-1252)/.test(decoder.encoding) ? undefined : decoder;
  } catch {
    return undefined;
  }
}

/** A whole file as a string. `onGuess` is called if its code page had to be guessed. */
export function decodeText({ name, bytes }: InputFile, onGuess?: () => void): string {
  if (bytes.length > MAX_TEXT_BYTES) throw new LinecastError('limit_exceeded', `${name}: over 500 MiB of text`);
  const narrow = narrowText(bytes);
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(decodeNarrow(narrow.subarray(0, 200)))?.[1];
  if (!isUtf8(narrow) && (declared === undefined || /^utf/i.test(declared))) onGuess?.();
  return withoutPadding(decodeNarrow(narrow, declared));
}

/** Drops the zeros and the DOS end-of-file mark that some programs leave at the end. */
function withoutPadding(text: string): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) <= 0x20) end--;
  return text.slice(0, end);
}

export const GUESSED_CODE_PAGE =
  'The text is not UTF-8 and is read as Windows-1252; save it as UTF-8 if letters look wrong';

/** Strings, which are kept, and the words that Python writes for numbers that are not finite. */
const STRINGS_AND_NON_FINITE = /("[^"\\]*(?:\\.[^"\\]*){0,1000}"?)|-?\b(?:NaN|Infinity)\b/gs;

/** JSON, with NaN and Infinity read as null. */
export function parseJson(file: InputFile, onGuess?: () => void): unknown {
  let hint = '';
  const text = decodeText(file, () => {
    hint = '; the file is not UTF-8, which may be the cause';
    onGuess?.();
  });
  try {
    const mayHaveWords = text.includes('NaN') || text.includes('Infinity');
    return mayHaveWords ? parseLeniently(text) : JSON.parse(text);
  } catch (error) {
    const message = (error as Error).message.replace(/[\p{Cc}\s]+/gu, ' ');
    const position = /position (\d+)/.exec(message)?.[1];
    const line = position === undefined ? '' : `, line ${lineAt(text, Number(position))}`;
    throw new LinecastError('bad_file', `${file.name}${line}: not valid JSON (${message})${hint}`);
  }
}

function parseLeniently(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(text.replace(STRINGS_AND_NON_FINITE, (_, string) => string ?? 'null'));
  }
}

/** An upper bound on the objects and arrays in JSON. Each takes far more memory parsed than its two bytes. */
export function countContainers(json: Uint8Array): number {
  let count = 0;
  // `[` and `{` differ in one bit.
  for (let at = 0; at < json.length; at++) if ((json[at] | 0x20) === 0x7b) count++;
  return count;
}

function lineAt(text: string, position: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < position; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
