import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import type { Outlook } from '@prothgrid/shared/api';
import { formatRange, type Range, widthOf } from '@prothgrid/shared/regions';
import { LRUCache } from 'lru-cache';
import type { Grid } from '../core/context.js';
import { groupBy, sumOf } from '../core/lists.js';
import type { Search } from '../generated/client.js';
import { rangeOf } from '../ledger/rows/region.js';
import { type Forecast, Forecaster, scaleForecast } from '../policy/forecast.js';
import { isOpen, type Plot, readPlots } from './account/index.js';
import { hidesProgress, type Hold } from './holds.js';
import { readHuntOutlook } from './hunt-outlook.js';
import { readSieveSecondsLeft, subjectOf } from './sieve-plan.js';
import { countOnline } from './workers.js';

/** A search that has begun never reads 0, though its first tests are lost in the error of a forecast. */
const LEAST_SHARE = 1e-9;

/** Forecasts are pure, and a search asks for the same few again and again. */
const forecasts = new LRUCache<string, Forecast>({
  maxSize: 4_000_000,
  sizeCalculation: (_, key) => 100 + key.length,
});

export type PartForecast = (part: Range, firstPrimeFrom?: number) => Forecast;

/** Only the logarithm of a grid's speed bears on a forecast, so a rough figure serves, and seldom changes. */
function roughly(value: number): number {
  return value > 0 ? 4 ** Math.round(Math.log2(value) / 2) : 0;
}

/** Forecasts the parts of a search. The k of a part are taken to be like those of the whole. */
export function forecasterOf(search: Search, speed: number): PartForecast {
  const subject = subjectOf(search, roughly(speed));
  const { range, list, ...plan } = subject;
  const name = `${formatRange(range)} ${list?.candidates} ${Object.values(plan).join()}`;
  const id = createHash('sha1').update(name).digest('base64');
  let forecaster: Forecaster | undefined;
  return (part, firstPrimeFrom) => {
    const key = `${id} ${part.nFrom} ${part.nTo} ${firstPrimeFrom}`;
    const whole =
      forecasts.get(key) ??
      (forecaster ??= new Forecaster(subject)).of(
        { ...range, nFrom: part.nFrom, nTo: part.nTo },
        firstPrimeFrom,
      );
    forecasts.set(key, whole);
    return scaleForecast(whole, Number(widthOf(part)) / Number(widthOf(range)));
  };
}

/** The time that a plot's tests will take: by their count, once that is known. One that waits has its sieve to come too. */
export function secondsOf({ survivors, status }: Plot, forecast: Forecast): number {
  return survivors === undefined || forecast.tests === 0
    ? forecast.seconds + (status === 'waiting' ? forecast.sieveSeconds : 0)
    : (forecast.seconds * survivors) / forecast.tests;
}

/** The share of a plot's tests that is done. A sieve may beat its forecast, so no more than the search has counted. */
function shareDone({ survivors }: Plot, { tests }: Forecast, { tested, reused }: Search): number {
  if (survivors === undefined || tests === 0) return 0;
  const done = Math.min(tested + reused, Math.max(0, tests - survivors));
  return done === 0 ? 0 : done / (done + survivors);
}

function shareOf(spent: number, undone: number): number {
  return undone > 0 ? Math.max(0, spent) / (Math.max(0, spent) + undone) : 1;
}

function plainOutlook(search: Search, plots: readonly Plot[], forecastOf: PartForecast): Outlook {
  const whole = forecastOf(rangeOf(search));
  const open = plots
    .filter(({ status }) => isOpen(status))
    .map((plot) => ({ plot, forecast: forecastOf(plot.range) }));
  const dropped = plots.filter(({ status }) => status === 'dropped').map(({ range }) => forecastOf(range));
  const ahead = (figure: 'seconds' | 'primes'): number =>
    sumOf(open, ({ plot, forecast }) => forecast[figure] * (1 - shareDone(plot, forecast, search)));
  const undone = ahead('seconds') + sumOf(dropped, ({ seconds }) => seconds);
  const expected = Math.max(0, whole.primes - sumOf(dropped, ({ primes }) => primes));
  const hasBegun = search.tested + search.reused > 0 || open.length + dropped.length === 0;
  return {
    timeProgress: hasBegun ? shareOf(Math.max(whole.seconds - undone, LEAST_SHARE * undone), undone) : 0,
    processorSecondsLeft: sumOf(open, ({ plot, forecast }) => secondsOf(plot, forecast)),
    expectedPrimes: expected,
    expectedPrimesSoFar: hasBegun ? Math.max(0, expected - ahead('primes')) : 0,
  };
}

/** The k that go on are those with no prime yet, so the forecast begins anew where the search stands. */
function firstPrimeOutlook(search: Search, plots: readonly Plot[], forecastOf: PartForecast): Outlook {
  const range = rangeOf(search);
  const undone = plots.filter(({ status }) => isOpen(status) || status === 'dropped');
  const open = undone.filter(({ status }) => isOpen(status));
  const frontier = (open.length > 0 ? open : undone).reduce(
    (least, plot) => Math.min(least, plot.range.nFrom),
    search.nTo + 1,
  );
  const whole = forecastOf(range, search.nFrom);
  const behind = forecastOf({ ...range, nTo: frontier - 1 }, search.nFrom);
  const secondsIn = (some: readonly Plot[]): number =>
    sumOf(some, (plot) => secondsOf(plot, forecastOf(plot.range, Math.min(frontier, plot.range.nFrom))));
  return {
    timeProgress: shareOf(behind.seconds, secondsIn(undone)),
    processorSecondsLeft: secondsIn(open),
    expectedPrimes: whole.primes,
    expectedPrimesSoFar: behind.primes,
  };
}

/** `inHand` is what its open regions have yet to sieve. */
function outlookOf(search: Search, plots: readonly Plot[], speed: number, inHand: number): Outlook {
  const forecastOf = forecasterOf(search, speed);
  const outlook = (search.firstPrime ? firstPrimeOutlook : plainOutlook)(search, plots, forecastOf);
  if (!search.sieveOnly) return { ...outlook, processorSecondsLeft: outlook.processorSecondsLeft + inHand };
  const waiting = plots.filter(({ status }) => status === 'waiting');
  const left = inHand + sumOf(waiting, ({ range }) => forecastOf(range).sieveSeconds);
  return { ...outlook, processorSecondsLeft: left, timeProgress: shareOf(search.worked - inHand, left) };
}

/** The outlook of each search, by its id. */
export async function readOutlooks(
  grid: Grid,
  searches: readonly Search[],
  holds: readonly Hold[],
): Promise<Map<number, Outlook>> {
  const shown = searches.filter((search) => search.hunt === null && !hidesProgress(holds, search));
  const plotsOf = groupBy(await readPlots(grid, shown, holds), ({ searchId }) => searchId);
  const [inHand, { speed }] = await Promise.all([readSieveSecondsLeft(grid, shown), countOnline(grid)]);
  const outlooks = new Map<number, Outlook>();
  for (const search of searches) {
    if (search.hunt !== null) {
      outlooks.set(search.id, await readHuntOutlook(grid, search, speed));
      continue;
    }
    // How a hidden search is cut into regions must not show, not even in the last digits.
    const plots = plotsOf.get(search.id) ?? [
      { searchId: search.id, regionId: 0, range: rangeOf(search), status: 'waiting' },
    ];
    const seen = plotsOf.has(search.id) ? search : { ...search, worked: 0 };
    outlooks.set(search.id, outlookOf(seen, plots, speed, inHand.get(search.id) ?? 0));
    // A long list of searches lets workers be served in between.
    await setImmediate();
  }
  return outlooks;
}
