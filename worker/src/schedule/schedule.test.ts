import { parseHours } from '@prothgrid/shared/notation';
import { expect, it } from 'vitest';
import { retryDelay } from '../link/link.js';
import { dutyOf, restAt } from './schedule.js';

const at = (hour: number, minute = 0) => ({
  date: new Date(2026, 0, 1, hour, minute),
  monotonicMs: 0,
  onBattery: false,
});

it('works within its hours, which may pass midnight', () => {
  const hours = parseHours('22-7, 12:30-13');
  expect(
    [at(21, 59), at(22), at(0), at(6, 59), at(7), at(12, 29), at(12, 30)].map((moment) =>
      restAt({ hours }, moment),
    ),
  ).toEqual(['hours', undefined, undefined, undefined, 'hours', 'hours', undefined]);
  expect(dutyOf({ hours, share: 0.5 })).toBeCloseTo((0.5 * 9.5) / 24);
});

it.each(['22', '9-9', '25-3', '9:75-12', 'night', ''])('refuses the hours %j', (text) => {
  expect(() => parseHours(text)).toThrow(/Write it as 22-7/);
});

it('works for its share of the time, and not on battery', () => {
  const seconds = Array.from({ length: 600 }, (_, second) =>
    restAt({ share: 0.25 }, { ...at(9), monotonicMs: 1000 * second }),
  );
  expect(seconds.filter((rest) => rest === undefined)).toHaveLength(150);
  expect(restAt({}, { ...at(9), onBattery: true })).toBe('battery');
});

it('waits twice as long after each failure, at random, up to a minute', () => {
  expect([0, 1, 2, 50].map((failures) => retryDelay(failures, 1))).toEqual([250, 500, 1000, 60_000]);
  expect(retryDelay(50, 0)).toBe(30_000);
});
