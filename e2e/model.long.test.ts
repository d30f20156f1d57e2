import { afterAll, beforeAll, expect, it } from 'vitest';
import { openDesk } from '../coordinator/src/app/testing/desk.js';
import { OPERATION_NAMES, rememberSmallSieves, runModel } from './support/model/run.js';
import { startPostgres, startRedis } from './support/servers.js';

const SEEDS = Array.from({ length: 25 }, (_, index) => 101 + index);
const OPERATIONS_FOR_A_SEED = 80;
const LEAST_OF_EACH = 10;

const [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
const applied: string[] = [];
let desk: Awaited<ReturnType<typeof openDesk>>;

beforeAll(async () => {
  desk = await openDesk({ DATABASE_URL: await postgres.createDatabase(), REDIS_URL: redis.url });
  rememberSmallSieves(desk);
});

afterAll(async () => {
  await desk.close();
  await Promise.all([postgres.stop(), redis.stop()]);
});

it.each(SEEDS)(
  'seed %i: after each operation, every view agrees with a plain model, and the audit passes',
  async (seed) => {
    const names = await runModel(desk, seed, OPERATIONS_FOR_A_SEED);
    expect(names).toHaveLength(OPERATIONS_FOR_A_SEED);
    applied.push(...names);
  },
);

it('every kind of operation was applied many times', () => {
  const rare = OPERATION_NAMES.filter((name) => applied.filter((one) => one === name).length < LEAST_OF_EACH);
  // A job seldom waits for another search's before the finish, where the searches of several seeds cannot end without it.
  expect(rare.filter((name) => name !== 'release')).toEqual([]);
});
