// What a reader is given: its file, the files beside it, the limits, and somewhere to put warnings.
import { LinecastError } from '../../protocol/errors.js';
import type { Limits } from '../../protocol/limits.js';
import { SideFiles } from './files/side-files.js';

export interface InputFile {
  /** A file name or a relative path. It is only a label: nothing is opened by it. */
  name: string;
  bytes: Uint8Array;
}

export interface ReadOptions {
  limits: Limits;
  /** Called now and then with the share of the main file that is read, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

/** Subjects named in one warning, and characters quoted from one. */
const MAX_SUBJECTS = 8;
const MAX_QUOTED = 80;

/** Text from a file, made fit for a message: short and on one line. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text);
}

export class Source {
  readonly file: InputFile;
  readonly limits: Limits;
  readonly progress: (fraction: number) => void;
  readonly #sideFiles: SideFiles;
  readonly #warnings = new Map<string, Set<string>>();

  constructor(file: InputFile, files: InputFile[], { limits, onProgress }: ReadOptions) {
    this.file = file;
    this.limits = limits;
    this.progress = onProgress ?? (() => {});
    this.#sideFiles = new SideFiles(files);
  }

  /** The given file that `from` means by `reference`. */
  find(reference: string, from = this.file): InputFile | undefined {
    return this.#sideFiles.find(reference, from.name);
  }

  /** Like `find`, with a warning if the picture is missing. */
  findTexture(reference: string, from = this.file): InputFile | undefined {
    const file = this.find(reference, from);
    if (!file) this.warn('Textures that were not found are left out', reference);
    return file;
  }

  /** Each sentence is reported once, followed by the subjects that it was given. */
  warn(sentence: string, subject?: string): void {
    const subjects = this.#warnings.get(sentence) ?? new Set();
    this.#warnings.set(sentence, subjects);
    if (subject !== undefined && subjects.size <= MAX_SUBJECTS) subjects.add(subject);
  }

  warnings(): string[] {
    return [...this.#warnings].map(([sentence, subjects]) => {
      const named = [...subjects].map((subject, index) => (index < MAX_SUBJECTS ? quote(subject) : 'and more'));
      return `${this.file.name}: ${sentence}${named.length > 0 ? `: ${named.join(', ')}` : ''}.`;
    });
  }

  /** The error for a file that cannot be read. */
  error(cause: string): LinecastError {
    return new LinecastError('bad_file', `${this.file.name}: ${cause}`);
  }
}
