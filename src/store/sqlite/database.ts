// The logs, in one SQLite table. Every call blocks until the disk has its data, so this runs in a thread of its own.
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { LinecastError } from '../../../protocol/errors.js';
import { checkFormat, type Entry, STORE_FORMAT } from '../backend.js';
import { codeOf, storageError } from './errors.js';

/** Even a deletion writes to SQLite's journal. This much disk is held back to make one possible. */
const RESERVE_BYTES = 1024 * 1024;

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS entries (sequence INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT NOT NULL, text TEXT NOT NULL);
  CREATE INDEX IF NOT EXISTS entries_by_key ON entries (key, sequence);
  PRAGMA user_version = ${STORE_FORMAT};`;

const QUERIES = {
  keys: 'SELECT DISTINCT key FROM entries',
  last: 'SELECT sequence, text FROM entries WHERE key = ? ORDER BY sequence DESC LIMIT 1',
  after: 'SELECT sequence, text FROM entries WHERE key = ? AND sequence > ? ORDER BY sequence',
  before: 'SELECT sequence, text FROM entries WHERE key = ? AND sequence < ? ORDER BY sequence',
  append: `INSERT INTO entries (key, text) SELECT ?1, ?3
           WHERE ?2 = (SELECT coalesce(max(sequence), 0) FROM entries WHERE key = ?1)`,
  trim: 'DELETE FROM entries WHERE key = ? AND sequence < ?',
};

/** The system drops the lock when the process ends, so a crash leaves none behind. */
function lockFolder(folder: string): Database.Database {
  const lock = new Database(join(folder, 'server.lock'));
  try {
    lock.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    return lock;
  } catch (error) {
    lock.close();
    if (codeOf(error) !== 'SQLITE_BUSY') throw error;
    throw new LinecastError('conflict', `Another server is using ${folder}. To run several, use --nats`);
  }
}

export class LogTable {
  private readonly lock?: Database.Database;
  private readonly database: Database.Database;
  private readonly reservePath: string;
  private readonly statements = new Map<string, Database.Statement<unknown[]>>();

  constructor(folder: string, exclusive: boolean) {
    this.lock = exclusive ? lockFolder(folder) : undefined;
    this.reservePath = join(folder, 'reserve');
    this.database = new Database(join(folder, 'linecast.db'));
    try {
      this.withReserve(() => this.prepareFile(folder));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  keys(): string[] {
    return this.query('keys', (statement) => statement.all([]) as { key: string }[]).map((row) => row.key);
  }

  last(key: string): Entry | undefined {
    return this.query('last', (statement) => statement.all([key]) as Entry[])[0];
  }

  readAfter(key: string, sequence: number): Entry[] {
    return this.query('after', (statement) => statement.all([key, sequence]) as Entry[]);
  }

  append(key: string, expected: number, text: string): number | undefined {
    const { changes, lastInsertRowid } = this.query('append', (statement) => statement.run([key, expected, text]));
    return changes > 0 ? Number(lastInsertRowid) : undefined;
  }

  trim(key: string, before: number): Entry[] {
    const removed = this.query('before', (statement) => statement.all([key, before]) as Entry[]);
    this.withReserve(() => this.query('trim', (statement) => statement.run([key, before])));
    return removed;
  }

  close(): void {
    try {
      this.database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } catch {
      // The journal is as durable as the database; emptying it only makes the folder smaller.
    }
    this.database.close();
    this.lock?.close();
  }

  private prepareFile(folder: string): void {
    this.database.exec('PRAGMA busy_timeout = 10000');
    const [{ user_version: format }] = this.database.prepare('PRAGMA user_version').all([]) as {
      user_version: number;
    }[];
    checkFormat(format, `The store in ${folder}`);
    if (format === 0) this.database.exec('PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL');
    this.database.exec('PRAGMA synchronous = FULL; PRAGMA fullfsync = ON');
    if (format === 0) this.database.exec(`BEGIN IMMEDIATE; ${SCHEMA} COMMIT`);
  }

  private query<Result>(name: keyof typeof QUERIES, run: (statement: Database.Statement<unknown[]>) => Result): Result {
    const statement = this.statements.get(name) ?? this.database.prepare(QUERIES[name]);
    // A statement that has failed is not used again.
    this.statements.delete(name);
    const result = run(statement);
    this.statements.set(name, statement);
    return result;
  }

  /** Lends the reserve to a write that finds the disk full. */
  private withReserve(write: () => void): void {
    try {
      write();
    } catch (error) {
      if (storageError(error).code !== 'storage_full') throw error;
      rmSync(this.reservePath, { force: true });
      write();
      this.database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    }
    if (statSync(this.reservePath, { throwIfNoEntry: false })?.size === RESERVE_BYTES) return;
    try {
      writeFileSync(this.reservePath, new Uint8Array(RESERVE_BYTES));
    } catch {
      // As much as fits is held; the next deletion tries again.
    }
  }
}
