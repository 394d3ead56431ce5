// Checks JSON from outside. A refusal is one sentence that names the field.
import type { z } from 'zod';
import { LinecastError } from './errors.js';

function pathOf(keys: PropertyKey[]): string {
  // An index says nothing without the name of its field.
  if (typeof keys[0] === 'number') return '';
  const steps = keys.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key).slice(0, 64)}`));
  return steps.join('').replace(/^\./, '');
}

/** The parsed value, or a `bad_request` that opens with `what`. */
export function parseOrRefuse<Value>(schema: z.ZodType<Value>, value: unknown, what: string): Value {
  // Only the first fault is told, and gathering a million would take seconds. zod's types leave the option out.
  const result = schema.safeParse(value, { abortEarly: true } as object);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  const parts = [what, pathOf(path), message.slice(0, 300)];
  throw new LinecastError('bad_request', parts.filter(Boolean).join(': '));
}

/** JSON.parse takes any depth, but what is stored or sent to a thread is written by recursion. */
export function checkNesting(value: unknown, what: string, maxNesting: number): void {
  if (!isDeeperThan(value, maxNesting)) return;
  throw new LinecastError('limit_exceeded', `${what} is nested deeper than the limit of ${maxNesting} (maxNesting)`);
}

function isDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const items = Array.isArray(value) ? value : Object.values(value);
  return depth === 0 || items.some((item) => isDeeperThan(item, depth - 1));
}
