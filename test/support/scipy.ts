// The Python that has scipy: Debian's python3-scipy is for the system's own interpreter.
import { spawnSync } from 'node:child_process';

export const PYTHON = process.env.LINECAST_PYTHON ?? '/usr/bin/python3';

/** For `describe.runIf(hasScipy())`. Without scipy a suite is skipped; in CI it fails. */
export function hasScipy(): boolean {
  if (spawnSync(PYTHON, ['-c', 'import scipy']).status === 0) return true;
  if (process.env.CI) throw new Error(`This suite needs scipy for ${PYTHON}`);
  console.warn(`Skipped: this suite needs scipy for ${PYTHON}`);
  return false;
}
