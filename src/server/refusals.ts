// Turns whatever was thrown into what the client is told.
import type { FastifyError } from 'fastify';
import { type ErrorReport, LinecastError } from '../../protocol/errors.js';
import { checkNesting } from '../../protocol/parse.js';
import type { RouteContext } from './context.js';

/** A fault of ours goes to the log, and the client learns nothing of the server's insides. */
export function refusalOf(error: unknown, { events, limits }: RouteContext): ErrorReport {
  const report = explain(error, limits.maxMessageBytes);
  if (!report || report.code === 'internal') events.emit('fault', error);
  events.emit('refusal', report?.code ?? 'internal');
  return report ?? { code: 'internal', message: 'The server met a fault of its own, which is in its log' };
}

function explain(error: unknown, maxMessageBytes: number): ErrorReport | undefined {
  if (error instanceof LinecastError) return { code: error.code, message: error.message };
  const { code, statusCode = 500, message } = (error ?? {}) as Partial<FastifyError>;
  switch (code) {
    case 'FST_ERR_CTP_BODY_TOO_LARGE':
      return {
        code: 'limit_exceeded',
        message: `The body is over the limit of ${maxMessageBytes} bytes (maxMessageBytes)`,
      };
    case 'FST_ERR_CTP_INVALID_MEDIA_TYPE':
      return { code: 'unsupported_format', message: 'The Content-Type is not one that this route takes' };
    // Their own messages repeat the address, with any token in it.
    case 'FST_ERR_BAD_URL':
    case 'FST_ERR_MAX_PARAM_LENGTH':
      return { code: 'bad_request', message: 'The path is too long or badly percent-encoded' };
    default:
      return statusCode < 500 ? { code: 'bad_request', message: String(message) } : undefined;
  }
}

export function parseJson(text: string, what: string, maxNesting: number): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch (error) {
    throw new LinecastError('bad_request', `${what} is not JSON: ${(error as Error).message}`);
  }
  checkNesting(value, what, maxNesting);
  return value;
}
