// Finds the file that a model means by a name, among the files that came with it. Names are often stale:
// written on another system, with its slashes, its letter case and the author's own folders.
import { posix } from 'node:path';
import type { InputFile } from '../source.js';

/** Files of one name that are weighed against each other when a path is stale. */
const MAX_NAMESAKES = 64;

/** The ways to read a reference: as written, and with percent-encoding undone. Both use forward slashes. */
export function spellingsOf(reference: string): string[] {
  const written = reference.trim().replace(/^"(.*)"$/, '$1');
  const spellings = new Set([written]);
  try {
    spellings.add(decodeURIComponent(written));
  } catch {
    // A lone percent sign is part of the name.
  }
  return [...spellings].map((spelling) => spelling.replaceAll('\\', '/'));
}

/** A path without the differences that file systems ignore. */
export function foldPath(path: string): string {
  return path.normalize('NFC').toLowerCase();
}

/** A name's ASCII part, which survives being read in the wrong code page. */
function asciiSkeleton(name: string): string {
  return name.replace(/[^ -~]+/g, '?');
}

/** How many folders two paths have in common, counting back from the file. */
function sharedTail(a: string, b: string): number {
  const [left, right] = [a.split('/').reverse(), b.split('/').reverse()];
  const differs = left.findIndex((segment, index) => segment !== right[index]);
  return differs < 0 ? left.length : differs;
}

/** The path that ends most like `wanted`, among paths with its file name. */
export function closestPath<T>(wanted: string, candidates: T[], pathOf: (candidate: T) => string): T | undefined {
  const scores = candidates.map((candidate) => sharedTail(foldPath(wanted), foldPath(pathOf(candidate))));
  return candidates[scores.indexOf(scores.reduce((best, score) => Math.max(best, score), 0))];
}

export class SideFiles {
  readonly #byPath = new Map<string, InputFile>();
  readonly #byName = new Map<string, InputFile[]>();
  readonly #bySkeleton = new Map<string, InputFile[]>();

  constructor(files: InputFile[]) {
    for (const file of files) {
      if (!this.#byPath.has(file.name)) this.#byPath.set(file.name, file);
      const name = foldPath(posix.basename(file.name));
      append(this.#byName, name, file);
      append(this.#bySkeleton, asciiSkeleton(name), file);
    }
  }

  /** Tries the exact path from the file named `from`, then the file name in any folder and letter case. */
  find(reference: string, from: string): InputFile | undefined {
    const paths = spellingsOf(reference).map((path) => posix.join(posix.dirname(from), path.replace(/\.gz$/i, '')));
    const nameOf = (path: string) => foldPath(posix.basename(path));
    const attempts = [
      (path: string) => this.#byPath.get(path),
      (path: string) => closestPath(path, this.#byName.get(nameOf(path)) ?? [], (file) => file.name),
      (path: string) => {
        const alike = this.#bySkeleton.get(asciiSkeleton(nameOf(path)));
        return alike?.length === 1 && /[\x80-\xff]/.test(path) ? alike[0] : undefined;
      },
    ];
    for (const attempt of attempts) {
      const found = paths.map(attempt).find((file) => file !== undefined);
      if (found) return found;
    }
    return undefined;
  }
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (!list) lists.set(key, [item]);
  else if (list.length < MAX_NAMESAKES) list.push(item);
}
