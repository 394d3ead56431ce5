// Turns a schema's refusal into one sentence that names the field.
import type { z } from 'zod';
import { LinecastError } from './errors.js';

function pathOf(keys: PropertyKey[]): string {
  const steps = keys.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key).slice(0, 64)}`));
  return steps.join('').replace(/^\./, '');
}

/** The parsed value, or a `bad_request` that opens with `what`. */
export function parseOrRefuse<Value>(schema: z.ZodType<Value>, value: unknown, what: string): Value {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  const parts = [what, pathOf(path), message.slice(0, 300)];
  throw new LinecastError('bad_request', parts.filter(Boolean).join(': '));
}
