/**
 * A fault in what the user supplied or set up. Its message is one line that names the cause and the
 * remedy. The command line shows it with exit 2 and no stack trace; the API answers with a 4xx.
 */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` that Node and most libraries put on an error, such as `ENOSPC`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** The value, where an invariant says that there is one. */
export function present<T>(value: T | null | undefined, what = 'value'): T {
  if (value === undefined || value === null) throw new Error(`Expected a ${what}, but there is none.`);
  return value;
}
