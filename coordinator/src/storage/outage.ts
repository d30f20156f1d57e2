import { codeOf, messageOf } from '@prothgrid/shared/errors';
import type { Logger } from 'pino';

/** A part of the storage is away or full. The call may succeed later, unchanged. */
export class OutageError extends Error {
  override readonly name: string = 'OutageError';
}

const CODES = new RegExp(
  [
    'E(CONNREFUSED|CONNRESET|CONNABORTED|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|HOSTUNREACH|NETUNREACH|NOSPC|DQUOT)',
    // SQLSTATE: connection lost, out of resources, shutting down, input/output, read-only, idle too long.
    '08(?!P01)...|53...|57P0.|58030|25006|25P03',
    // Prisma: unreachable, timed out, closed, no connection free, too many connections.
    'P(1001|1002|1008|1017|2024|2037)',
  ]
    .map((pattern) => `^(${pattern})$`)
    .join('|'),
);

/** pg, Prisma's transactions and ioredis give these no code of their own. */
const MESSAGES = new RegExp(
  [
    '^Connection terminated',
    '^timeout (exceeded when trying to connect|expired)',
    '^Client (has encountered a connection error|was closed) and is not queryable',
    'Unable to start a transaction in the given time',
    'cannot be executed on an expired transaction',
    '^Connection is closed',
    "^Stream isn't writeable",
    '^Reached the max retries per request',
    '^Command timed out',
    '^(LOADING|READONLY|MISCONF|OOM) ',
  ].join('|'),
  'm',
);

/** Where libraries keep the error that they wrap. */
const WRAPPERS = ['cause', 'meta', 'driverAdapterError'];

/** Whether a call failed because the database, the queue or the proof store is away or full. */
export function isOutage(error: unknown): boolean {
  if (error instanceof OutageError) return true;
  if (typeof error !== 'object' || error === null) return false;
  const matches = (pattern: RegExp, field: string): boolean => {
    const value: unknown = Reflect.get(error, field);
    return typeof value === 'string' && pattern.test(value);
  };
  return (
    matches(CODES, 'code') ||
    matches(CODES, 'originalCode') ||
    matches(/^(DatabaseNotReachable|ConnectionClosed|SocketTimeout)$/, 'kind') ||
    matches(MESSAGES, 'message') ||
    WRAPPERS.some((field) => isOutage(Reflect.get(error, field)))
  );
}

/** A failure to connect to a name with several addresses has a code and no message. */
export function reasonOf(error: unknown): string {
  return (messageOf(error) || (codeOf(error) ?? 'no reason given')).replace(/\.$/, '');
}

/** Logs an outage once when it begins and once when it ends, however many calls fail in between. */
export class OutageLog {
  private isAway = false;

  constructor(
    private readonly log: Logger,
    private readonly part: string,
  ) {}

  down(error: unknown): void {
    if (!this.isAway) this.log.warn(`${this.part} is away: ${reasonOf(error)}.`);
    this.isAway = true;
  }

  up(): void {
    if (this.isAway) this.log.info(`${this.part} is back.`);
    this.isAway = false;
  }
}
