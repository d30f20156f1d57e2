import { expect, it } from 'vitest';
import { type Desk, useDesk } from '../../app/testing/desk.js';
import { takeDivisors, takeFinds } from '../../ledger/facts/finders.js';
import { setFindRules } from '../../ledger/facts/rules.js';
import { FEED_ENTRIES } from '../../ledger/facts/tidings.js';
import { cutJobs } from '../../ledger/jobs/cut.js';

const desk = useDesk();
/** PARI/GP finds so many primes here. */
const RANGE = { k: '3..199', n: '1..20' };
const COUNT = 393;

/** Tests the whole range as one job, and studies nothing apart. */
async function searchAtOnce({ grid }: Desk) {
  const hand = await desk().join();
  const id = await desk().add(RANGE);
  await desk().open(id);
  await cutJobs(grid, id, 1, 1);
  await desk().work(hand);
  return hand;
}

const studies = ({ grid }: Desk) =>
  grid.db.prime.findMany({
    orderBy: [{ n: 'asc' }, { k: 'asc' }],
    select: { k: true, n: true, studied: true, divides: true, twin: true, twinCertificate: true },
  });

it('stores a crowd with the answers that its study one by one gives', async () => {
  await searchAtOnce(desk());
  const together = await studies(desk());
  expect(together).toHaveLength(COUNT);
  await desk().empty();
  await setFindRules(desk().grid, { study: 'off' });
  await searchAtOnce(desk());
  expect(await desk().grid.db.prime.count({ where: { studied: false } })).toBe(COUNT);
  await setFindRules(desk().grid, { study: 'all' });
  await desk().study();
  expect(together).toEqual(await studies(desk()));
});

it('tells of a crowd in one line, and of each Fermat divisor in it by itself', async () => {
  const { grid, logged } = desk();
  const { volunteerId } = await searchAtOnce(desk());
  const names = (finds) => finds.map(({ k, n }) => `${k} ${n}`).toSorted();
  // Keller's table has these in the range.
  const divisors = ['119 13', '37 16', '39 13', '5 7', '7 14', '13 20'].toSorted();
  expect(names(await takeFinds(grid, [volunteerId], 1000))).toEqual(divisors);
  expect(names(await takeDivisors(grid, [volunteerId], 1000))).toEqual(divisors);
  expect(logged.filter((line) => / is prime/.test(line))).toHaveLength(divisors.length);
  expect(logged).toContain('5*2^7+1 divides the Fermat number F5.');
  expect(logged.join('\n')).toContain(`${COUNT - divisors.length} primes of up to 9 digits`);
  const announced = await grid.db.announcement.count({ where: { kind: 'prime' } });
  expect(announced).toBeGreaterThanOrEqual(FEED_ENTRIES);
  expect(announced).toBeLessThanOrEqual(FEED_ENTRIES + divisors.length);
});

it('announces all of a crowd while a webhook is set', async () => {
  const { settings, db } = desk().grid;
  Object.assign(settings, { webhookUrl: 'http://127.0.0.1/' });
  await searchAtOnce(desk()).finally(() => Object.assign(settings, { webhookUrl: undefined }));
  expect(await db.announcement.count({ where: { kind: 'prime' } })).toBe(COUNT);
});
