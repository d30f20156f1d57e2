/** Real Postgres and Redis for the length of one test, and the faults that can be done to them. */
import { onTestFinished } from 'vitest';
import type { Env } from './cli.js';
import { ADMIN_TOKEN } from './grid.js';
import { advanceClock, query, redisCommand, type Server, startPostgres, startRedis } from './servers.js';

/** How long a worker may be silent. It is also longer than a verifier's claim on a result lasts. */
export const LEASE_SECONDS = 30;

const END_SESSIONS = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname LIKE 'grid%'`;

export interface FaultyStorage {
  readonly databaseUrl: string;
  readonly redisUrl: string;
  /** For a coordinator. */
  readonly env: Env;
  /** The weights are low for those that start a process. */
  readonly faults: Record<string, { readonly weight: number; readonly deal: () => Promise<unknown> }>;
}

const restart = (server: Server) => (): Promise<void> => server.kill().then(() => server.start());

export async function startFaultyStorage(): Promise<FaultyStorage> {
  const [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
  for (const server of [postgres, redis]) onTestFinished(() => server.stop());
  const databaseUrl = await postgres.createDatabase();
  return {
    databaseUrl,
    redisUrl: redis.url,
    env: { DATABASE_URL: databaseUrl, REDIS_URL: redis.url, PROTHGRID_ADMIN_TOKEN: ADMIN_TOKEN },
    faults: {
      'crash Postgres': { weight: 1, deal: restart(postgres) },
      'end all sessions of Postgres': { weight: 2, deal: () => query(postgres.url, END_SESSIONS) },
      'crash Redis': { weight: 1, deal: restart(redis) },
      'flush Redis': { weight: 3, deal: () => redisCommand(redis.url, 'FLUSHALL') },
      'end all sessions of Redis': {
        weight: 3,
        deal: async () => {
          for (const type of ['normal', 'pubsub'])
            await redisCommand(redis.url, 'CLIENT', 'KILL', 'TYPE', type);
        },
      },
      'let every lease expire': { weight: 4, deal: () => advanceClock(databaseUrl, LEASE_SECONDS + 1) },
    },
  };
}
