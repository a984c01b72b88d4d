/** KubeClient throws this error for every failed request. */
export class ApiError extends Error {
  override readonly name = 'ApiError';
  /** The HTTP status code, or NO_RESPONSE if the server did not respond. */
  readonly status: number;

  constructor(status: number, message: string, options?: ErrorOptions) {
    super(message, options);
    this.status = status;
  }
}

export const NO_RESPONSE = 0;
export const UNAUTHORIZED = 401;
export const FORBIDDEN = 403;
export const NOT_FOUND = 404;
export const CONFLICT = 409;
export const GONE = 410;

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status);
}
