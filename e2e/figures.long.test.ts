/** Each figure is read from every page, command and route that shows it, and they must agree. */
import { NOT_KNOWN, type SearchDetail } from '@prothgrid/shared/api';
import { parseDuration, parsePeriod } from '@prothgrid/shared/notation';
import { candidatesOfJob } from '@prothgrid/shared/protocol';
import { formatCredit, formatShare } from '@prothgrid/shared/units';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { hasChromium, launchBrowser, openTab, signIn, visit } from './support/browser.js';
import { cleanUp, prothgrid, until } from './support/cli.js';
import { baseOf, Client } from './support/client.js';
import { ADMIN_TOKEN, startGrid, type TestGrid } from './support/grid.js';

/** Printing rounds to three digits, or to two units of time. */
const ROUNDING = 0.02;

describe.skipIf(!hasChromium)('a figure', () => {
  let browser: Browser;
  let grid: TestGrid;
  let page: Page;
  let worker: Client;

  const search = (): Promise<SearchDetail> => grid.call('getSearch', { params: { id: 1 } });
  const printed = async (command: string): Promise<string> =>
    (
      await prothgrid([...command.split(' '), '--server', grid.url], {
        env: { PROTHGRID_ADMIN_TOKEN: ADMIN_TOKEN },
      })
    ).stdout;

  async function stat(path: string, label: string): Promise<string> {
    await visit(page, path);
    return page.locator(`dt:text-is("${label}") + dd`).first().innerText();
  }

  async function column(path: string, label: string): Promise<string[]> {
    await visit(page, path);
    return (await page.locator(`td[data-label="${label}"]`).allInnerTexts()).map((text) => text.trim());
  }

  /** The lines of a command's table, cut into cells. */
  const cells = (text: string): string[][] =>
    text
      .trim()
      .split('\n')
      .map((line) => line.split(/ {2,}/));
  const row = (text: string, label: string): string => cells(text).find(([first]) => first === label)![1]!;

  /** Pace falls as time passes with no new work, so a reading must lie between one before it and one after. */
  async function expectBetween(
    figure: 'testsPerSecond' | 'secondsLeft',
    readings: Record<string, () => Promise<number>>,
  ): Promise<void> {
    for (const [place, read] of Object.entries(readings)) {
      const [before, shown, after] = [(await search())[figure]!, await read(), (await search())[figure]!];
      expect(Math.min(before, after)).toBeGreaterThan(0);
      expect(shown, place).toBeGreaterThan((1 - ROUNDING) * Math.min(before, after));
      expect(shown, place).toBeLessThan((1 + ROUNDING) * Math.max(before, after));
    }
  }

  beforeAll(async () => {
    [browser, grid] = await Promise.all([launchBrowser(), startGrid()]);
    ({ page } = await openTab(browser, grid.url, { timezoneId: 'Pacific/Pago_Pago' }));
    await signIn(page);
    const file = `ABCD $a*2^200000+1 [3] // Sieved to 4000000000000000000\n${'2\n'.repeat(2000)}`;
    await grid.call('createSearchFromFile', { file });
    const { token } = await grid.call('enrol', { body: { name: 'Ada' } });
    for (const name of ['Tied', 'Also tied']) await grid.call('enrol', { body: { name } });
    worker = await Client.join(grid.url, { token });
    const job = await worker.take();
    if (job.kind !== 'test') throw new Error('The file leaves no sieving to do.');
    const outcomes = candidatesOfJob(job).map(
      (candidate) => ({ kind: 'residue', base: baseOf(candidate), res64: '0123456789ABCDEF' }) as const,
    );
    worker.send({ type: 'result', job: job.id, result: { kind: 'test', outcomes, errors: 0 } });
    await until('its job to be counted', async () => (await search()).tested);
  });
  afterAll(async () => {
    await browser.close();
    await cleanUp();
  });

  it('of pace is the same everywhere on a young grid', async () => {
    await expectBetween('testsPerSecond', {
      'the overview': async () => (await grid.call('overview')).testsPerSecond,
      'the list': async () => (await grid.call('listSearches')).items[0]!.testsPerSecond,
      'the first page': async () => Number(await stat('/', 'Tests a second')),
      'its page': async () => Number(await stat('/searches/1', 'Tests a second')),
      'search show': async () => Number(row(await printed('search show 1'), 'Tests a second')),
    });
  });

  it('of time left is the same everywhere on a young grid', async () => {
    await expectBetween('secondsLeft', {
      'the overview': async () => (await grid.call('overview')).secondsLeft!,
      'the page of searches': async () => parseDuration((await column('/searches', 'Time left'))[0]!),
      'its page': async () => parseDuration(await stat('/searches/1', 'Time left')),
      'search show': async () => parseDuration(row(await printed('search show 1'), 'Time left')),
      'search list': async () => parseDuration(cells(await printed('search list'))[1]![3]!),
    });
  });

  it('of progress, of a date, of credit and of rank is the same everywhere', async () => {
    const { timeProgress, progress, createdAt } = await search();
    const shown = await printed('search show 1');
    expect(timeProgress).toBeLessThan(progress / 2);
    expect([
      (await column('/', 'Work done'))[0],
      (await column('/searches', 'Work done'))[0],
      await stat('/searches/1', 'Work done'),
      row(shown, 'Progress').split(' ')[0],
      cells(await printed('search list'))[1]![2],
    ]).toEqual(Array(5).fill(formatShare(timeProgress)));

    const dates = [await stat('/searches/1', 'Started'), row(shown, 'Begun')];
    expect(dates.map((date) => parsePeriod(date).from)).toEqual(
      Array(2).fill(new Date(createdAt).setUTCSeconds(0, 0)),
    );

    const { items } = await grid.call('listVolunteers');
    const listed = cells(await printed('admin volunteers')).slice(1);
    const ranks = ['1', '2', '2'];
    expect([
      items.map(({ rank }) => `${rank}`),
      await column('/volunteers', 'Rank'),
      listed.map((line) => line[2]),
    ]).toEqual([ranks, ranks, ranks]);
    expect(await stat('/volunteers/2', 'Rank')).toBe('2');
    expect([
      (await column('/volunteers', 'Credit'))[0],
      await stat('/volunteers/1', 'Credit'),
      listed[0]![3],
    ]).toEqual(Array(3).fill(formatCredit(items[0]!.credit)));
  });

  it('is 0, or said to be unknown, everywhere on an idle grid', async () => {
    await worker.close();
    await until('the worker to be gone', async () => (await grid.call('overview')).workers.online === 0);
    const [overview, detail, shown] = [
      await grid.call('overview'),
      await search(),
      await printed('search show 1'),
    ];
    expect([
      overview.testsPerSecond,
      detail.testsPerSecond,
      overview.secondsLeft,
      detail.secondsLeft,
    ]).toEqual([0, 0, undefined, undefined]);
    expect([
      await stat('/', 'Tests a second'),
      await stat('/searches/1', 'Tests a second'),
      row(shown, 'Tests a second'),
    ]).toEqual(['0', '0', '0']);
    expect([
      (await column('/searches', 'Time left'))[0],
      (await stat('/searches/1', 'Time left')).toLowerCase(),
      row(shown, 'Time left'),
      cells(await printed('search list'))[1]![3],
    ]).toEqual(Array(4).fill(NOT_KNOWN));
  });
});
