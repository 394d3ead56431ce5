// The one error type that reaches users. Its code is stable; its message names the cause and the way out.

/** Each error code with its HTTP status. */
export const ERROR_STATUS = {
  bad_request: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  limit_exceeded: 413,
  unsupported_format: 415,
  bad_file: 422,
  rate_limited: 429,
  internal: 500,
  unavailable: 503,
  storage_full: 507,
} as const;

export type ErrorCode = keyof typeof ERROR_STATUS;

export class LinecastError extends Error {
  override readonly name = 'LinecastError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** An error as it travels between threads, nodes and clients. */
export interface ErrorReport {
  code: ErrorCode;
  message: string;
}

export function reportOf(error: unknown): ErrorReport {
  if (error instanceof LinecastError) return { code: error.code, message: error.message };
  return { code: 'internal', message: error instanceof Error ? error.message : String(error) };
}
