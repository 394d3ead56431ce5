// Turns what SQLite and the file system report into errors that a user can act on.
import { LinecastError } from '../../../protocol/errors.js';

/** SQLite reports a quota or a limit on file size as a failed write. */
const FULL = /^(ENOSPC|EDQUOT|EFBIG|SQLITE_FULL|SQLITE_IOERR_(WRITE|SHMSIZE))$/;

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown }).code);
}

export function storageError(error: unknown): LinecastError {
  if (error instanceof LinecastError) return error;
  if (FULL.test(codeOf(error))) {
    return new LinecastError(
      'storage_full',
      'The disk is full, so nothing was changed. Free space or delete a session',
    );
  }
  return new LinecastError('unavailable', `The data folder cannot be used: ${(error as Error).message}`);
}
