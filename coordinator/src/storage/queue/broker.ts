import { codeOf, InputError, messageOf } from '@prothgrid/shared/errors';
import {
  createRedisBackend,
  type IQueueBackend,
  PostgresConnection,
  PostgresQueueBackend,
  type QueueBaseOptions,
  runMigrations,
  SchemaVersionMismatchError,
  UnsupportedPostgresVersionError,
} from 'bullmq';
import type { Logger } from 'pino';
import { type Database, withClient } from '../database.js';
import { OutageError, OutageLog, reasonOf } from '../outage.js';
import { addressOf } from '../settings.js';

export type BackendOptions = Omit<QueueBaseOptions, 'connection'>;

/** Where BullMQ keeps its queues. */
export type Broker = {
  /** Nothing here blocks, so all backends share the broker's connections and open none of their own. */
  createBackend(name: string, options: BackendOptions): IQueueBackend;
  ping(): Promise<unknown>;
  close(): void;
};

const REDIS_TIMEOUT_MS = 10_000;
const REDIS_RETRY_MS = 250;
const INSUFFICIENT_PRIVILEGE = '42501';

export async function postgresBroker(database: Database): Promise<Broker> {
  try {
    await withClient(database, (client) => runMigrations(client));
  } catch (error) {
    if (error instanceof SchemaVersionMismatchError)
      throw new InputError('The database has a newer queue than this prothgrid knows. Upgrade prothgrid.');
    if (error instanceof UnsupportedPostgresVersionError)
      throw new InputError(
        `Postgres ${error.serverVersion} is too old. Use ${error.minimumVersion} or later.`,
      );
    if (codeOf(error) === INSUFFICIENT_PRIVILEGE)
      throw new InputError(
        `Cannot create the queue: ${messageOf(error)}. Let the grid's user own its database.`,
      );
    throw error;
  }
  // BullMQ checks its schema once for each connection, and remembers a failure for good. So check it now.
  const connection = new PostgresConnection(database.queuePool);
  await connection.waitUntilReady();
  return {
    createBackend: (name, options) =>
      new PostgresQueueBackend(connection, name, { ...options, connection: {} }, false),
    ping: () => database.ping(),
    close() {},
  };
}

/** `gridId` keeps apart the keys of grids that share a Redis. */
export async function redisBroker(url: URL, gridId: string, log: Logger): Promise<Broker> {
  const { Redis } = await import('ioredis');
  let firstError: unknown;
  const redis = new Redis(url.href, {
    lazyConnect: true,
    // While Redis is away calls fail at once, and the client keeps trying to connect.
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    retryStrategy: () => REDIS_RETRY_MS,
    connectTimeout: REDIS_TIMEOUT_MS,
    commandTimeout: REDIS_TIMEOUT_MS,
    socketTimeout: REDIS_TIMEOUT_MS,
    disconnectTimeout: 0,
  }).on('error', (error) => (firstError ??= error));
  try {
    await redis.connect();
    await redis.ping();
  } catch (error) {
    redis.disconnect();
    throw new InputError(
      `Cannot use Redis at ${addressOf(url)}: ${reasonOf(firstError ?? error)}. Check REDIS_URL, and that Redis runs.`,
    );
  }
  const outages = new OutageLog(log, 'Redis');
  redis.on('reconnecting', () => outages.down('the connection was lost')).on('ready', () => outages.up());
  // Each queue listens to the shared client.
  redis.setMaxListeners(Number.MAX_SAFE_INTEGER);

  return {
    createBackend(name, options) {
      // BullMQ would wait for Redis to come back.
      if (redis.status !== 'ready') throw new OutageError('Redis is away.');
      const own = { ...options, connection: redis, prefix: `prothgrid:${gridId}` };
      return createRedisBackend(name, own);
    },
    ping: () => redis.ping(),
    close: () => redis.disconnect(),
  };
}
