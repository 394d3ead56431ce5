// Which material libraries an OBJ file means. A `mtllib` line holds one name with spaces in it, or several names.
import { posix } from 'node:path';
import { bufferOf, narrowText } from '../files/text.js';
import { Scanner } from '../mesh/scanner.js';
import type { InputFile, Source } from '../source.js';

function splitNames(line: string): string[] {
  const quoted = [...line.matchAll(/"([^"]+)"/g)].map((match) => match[1]);
  const names = line.replace(/ #.*/, '');
  return quoted.length > 0 ? quoted : names.split(/\.mtl /i.test(names) ? /(?<=\.mtl) +/i : / +/);
}

/** Files that are renamed together leave a stale name inside, so the OBJ's own name is the last resort. */
function namesake({ file }: Source): string {
  return `${posix.parse(file.name).name}.mtl`;
}

/** Every name worth looking for, without parsing the geometry. */
export function librariesNamedBy(source: Source): string[] {
  const scanner = new Scanner(source, narrowText(source.file.bytes));
  const text = bufferOf(scanner.bytes);
  const names = new Set<string>();
  for (const keyword of ['mtllib', 'MTLLIB']) {
    for (let at = text.indexOf(keyword); at >= 0 && names.size < source.limits.maxFiles; ) {
      scanner.at = at + keyword.length;
      const line = scanner.restOfLine();
      for (const name of [line, ...splitNames(line)]) names.add(name);
      at = text.indexOf(keyword, scanner.at);
    }
  }
  return [...names, namesake(source)];
}

export function findLibraries(source: Source, lines: Iterable<string>): InputFile[] {
  const wanted = [...lines].flatMap((line) => (source.find(line) && !/\.mtl /i.test(line) ? [line] : splitNames(line)));
  const found = wanted.map((name) => source.find(name));
  const lastResort = found.some((file) => file) ? undefined : source.find(namesake(source));
  if (lastResort) return [lastResort];
  for (const name of wanted.filter((_, index) => !found[index])) source.warn('Material libraries were not found', name);
  return [...new Set(found)].filter((file) => file !== undefined);
}
