// Outside files and programs. A suite that lacks one says so and is skipped; in CI it fails.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

function missing(what: string): false {
  if (process.env.CI) throw new Error(`This suite needs ${what}`);
  console.warn(`Skipped: this suite needs ${what}`);
  return false;
}

/** The path of a file in the test data folder. */
export function dataPath(...parts: string[]): string {
  return join(process.env.LINECAST_TEST_DATA ?? '', ...parts);
}

/** For `describe.runIf(hasData())`. */
export function hasData(): boolean {
  const folder = process.env.LINECAST_TEST_DATA;
  return (folder !== undefined && existsSync(folder)) || missing('the test data folder in LINECAST_TEST_DATA');
}

/** Where a program is installed, if it is. */
export function programPath(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** For `describe.runIf(hasProgram('chromium'))`. */
export function hasProgram(name: string): boolean {
  return programPath(name) !== undefined || missing(`the program ${name}`);
}

/** For a library's header, or another file that a package installs. */
export function hasFile(path: string): boolean {
  return existsSync(path) || missing(`the file ${path}`);
}
