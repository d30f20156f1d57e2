import type { Outlook } from '@prothgrid/shared/api';
import { present } from '@prothgrid/shared/errors';
import { type Area, sizeOfArea } from '@prothgrid/shared/hunts';
import type { Range } from '@prothgrid/shared/regions';
import type { Grid } from '../core/context.js';
import { sumOf } from '../core/lists.js';
import type { Search } from '../generated/client.js';
import { rangeOf } from '../ledger/rows/region.js';
import { areasOf, type StretchRow, WITHOUT_LIST } from '../ledger/rows/stretch.js';
import { expectedHits, PAIR_SIEVE_RATE, survivingShare } from '../policy/hunt-cost.js';
import {
  forecastHunt,
  type HuntForecast,
  type HuntSubject,
  sumOfForecasts,
} from '../policy/hunt-forecast.js';
import { pairTestSeconds } from '../policy/hunt-plan.js';
import { sieveSeconds } from '../policy/sieve-cost.js';

/** Of more areas than this, evenly spaced ones stand for them all. */
const MOST_FORECAST = 48;

function spaced<Item>(items: readonly Item[]): [item: Item, weight: number][] {
  const count = Math.min(items.length, MOST_FORECAST);
  return Array.from({ length: count }, (_, at) => [
    present(items[Math.floor((at * items.length) / count)]),
    items.length / count,
  ]);
}

function forecastAreas(subject: HuntSubject, areas: readonly Area[]): HuntForecast {
  // One area is mostly far larger than the rest, and must not stand for others.
  const [largest, ...others] = areas.toSorted((a, b) => sizeOfArea(b) - sizeOfArea(a));
  const parts = largest === undefined ? [] : [[largest, 1] as const, ...spaced(others)];
  return sumOfForecasts(parts.map(([area, weight]) => [forecastHunt(subject, area), weight]));
}

export function forecastRange(subject: HuntSubject, range: Range): HuntForecast {
  return forecastAreas(subject, areasOf(range));
}

/** What is left of a stretch of pairs that has its list. */
function leftOfList(
  subject: HuntSubject,
  row: StretchRow,
): { sieveSeconds: number; testSeconds: number; hits: number } {
  const { hunt } = subject;
  const tests =
    (present(row.survivors) * survivingShare(hunt, row.sieveTarget)) / survivingShare(hunt, row.depth);
  return {
    sieveSeconds: sieveSeconds(row.depth, row.sieveTarget, PAIR_SIEVE_RATE),
    testSeconds: tests * pairTestSeconds(hunt, row),
    hits: expectedHits(hunt, row, 0),
  };
}

export async function readHuntOutlook({ db }: Grid, search: Search, speed: number): Promise<Outlook> {
  const subject = {
    hunt: present(search.hunt),
    bases: search.bases,
    sieveTo: search.sieveTo,
    speed: speed || 1,
  };
  const open = await db.stretch.findMany({
    where: { searchId: search.id, stage: { in: ['waiting', 'sieving', 'ready', 'out'] } },
    omit: WITHOUT_LIST,
  });
  const parts = [
    forecastAreas(
      subject,
      open.filter(({ survivors }) => survivors === null),
    ),
    ...open.filter(({ survivors }) => survivors !== null).map((row) => leftOfList(subject, row)),
  ];
  const secondsOf = (part: (typeof parts)[number]): number =>
    part.sieveSeconds + (search.sieveOnly ? 0 : part.testSeconds);
  const whole = forecastRange(subject, rangeOf(search));
  const left = sumOf(parts, secondsOf);
  // The difference of two long forecasts is mostly their error, so it counts only as far as work has been cut.
  const spent =
    search.sieved + search.tested === 0 ? 0 : Math.min(search.worked, Math.max(0, secondsOf(whole) - left));
  return {
    timeProgress: left === 0 ? 1 : spent / (spent + left),
    processorSecondsLeft: left,
    expectedPrimes: whole.hits,
    expectedPrimesSoFar:
      search.tested === 0 && open.length > 0 ? 0 : Math.max(0, whole.hits - sumOf(parts, ({ hits }) => hits)),
  };
}
