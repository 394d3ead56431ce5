// The thread that talks to SQLite. It answers calls in the order in which they come.
import { parentPort } from 'node:worker_threads';
import { type ErrorReport, reportOf } from '../../../protocol/errors.js';
import { LogTable } from './database.js';
import { storageError } from './errors.js';

export type Calls = Pick<LogTable, keyof LogTable> & { open(folder: string, exclusive: boolean): void };
export type Answer = { result: unknown } | { error: ErrorReport };

let table: LogTable | undefined;

function perform(method: keyof Calls, parameters: unknown[]): unknown {
  if (method !== 'open') return table && Reflect.apply(table[method], table, parameters);
  table = new LogTable(...(parameters as Parameters<Calls['open']>));
  return undefined;
}

parentPort?.on('message', ([method, parameters]: [keyof Calls, unknown[]]) => {
  let answer: Answer;
  try {
    answer = { result: perform(method, parameters) };
  } catch (error) {
    answer = { error: reportOf(storageError(error)) };
  }
  parentPort?.postMessage(answer);
});
