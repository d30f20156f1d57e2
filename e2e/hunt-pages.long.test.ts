/** Hunts, as their operator starts and reads them in pages and commands. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import {
  button,
  downloaded,
  fact,
  field,
  hasChromium,
  launchBrowser,
  openTab,
  PHONE,
  sees,
  signIn,
  type Tab,
  visit,
} from './support/browser.js';
import { cleanUp, prothgrid, scratchFolder, until } from './support/cli.js';
import { startGrid, startWorker, type TestGrid } from './support/grid.js';

let grid: TestGrid;

beforeAll(async () => {
  grid = await startGrid();
  startWorker(grid.url);
});
afterAll(cleanUp);

describe.skipIf(!hasChromium)('the pages, on a phone', () => {
  let browser: Browser;
  let tab: Tab;
  let page: Page;

  async function start(): Promise<number> {
    await button(page, 'Start the search').click();
    await page.waitForURL(/searches\/\d+$/);
    return Number(page.url().split('/').at(-1));
  }

  beforeAll(async () => {
    browser = await launchBrowser();
    tab = await openTab(browser, grid.url, { viewport: PHONE });
    page = tab.page;
    await signIn(page);
  });
  afterEach(async () => {
    expect(tab.faults).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(PHONE.width);
  });
  afterAll(() => browser.close());

  it('lead from a new hunt to its divisor, and never call a stranger’s work verified', async () => {
    await visit(page, '/searches/new');
    await page.getByRole('radio', { name: 'Fermat divisors' }).check();
    await field(page, 'k').fill('1527888800000001..1527888804000001');
    await field(page, 'n').fill('120');
    await sees(page, 'Expected hits');
    expect(await fact(page, 'Candidates')).toBe('2,000,001');
    await grid.completed(await start());
    await sees(page, 'Complete, sampled');
    await sees(page, 'It does not list the other primes in its range');
    await sees(page, '1527888802614951');
    expect(await page.locator('rect.mark-sampled').count()).toBeGreaterThan(0);
    expect(await page.getByText(/^Verified/).count()).toBe(0);

    await visit(page, '/coverage');
    await sees(page, 'Nothing is covered here yet');
    await page.getByRole('link', { name: 'Hunts' }).click();
    await sees(page, '1,527,888,800,000,001 to 1,527,888,804,000,001');
  });

  it('give the pairs of a hunt that only sieves', async () => {
    await visit(page, '/searches/new');
    await page.getByRole('radio', { name: 'Twin primes' }).check();
    await field(page, 'k').fill('1..1e6');
    await field(page, 'n').fill('1290000');
    await field(page, 'Sieve to').fill('1e6');
    await field(page, 'Only sieve').check();
    const params = { id: await start() };
    await until('the sieve', async () => (await grid.call('getSearch', { params })).waitsFor);
    const lines = readFileSync(await downloaded(page, 'Pairs still to test'), 'utf8')
      .trim()
      .split('\n');
    // mtsieve's twinsieve leaves as many, and begins with the same.
    expect([lines.length - 1, lines[1]]).toEqual([2167, '93 1290000']);
  });
});

it('is estimated, started, shown and refused by commands', async () => {
  const range = ['--hunt', 'germain', '--k', '1..1e13', '--n', '1290000'];
  const { stdout: estimate } = await grid.command('search', 'add', ...range, '--dry-run');
  expect(estimate).toMatch(/Candidates +5,000,000,000,000,[^]*Expected hits +16\.5\n/);
  const { stdout } = await grid.command(
    'search',
    'add',
    '--hunt',
    'divisors',
    '--bases',
    '3',
    '--k',
    '1..99',
    '--n',
    '9',
    '--json',
  );
  const { id } = JSON.parse(stdout);
  await grid.completed(id);
  expect((await grid.command('search', 'show', `${id}`)).stdout).toMatch(
    /--hunt divisors --bases 3 --k 1\.\.99 --n 9\.\.9[^]*complete, sampled/,
  );
  expect(await grid.command('search', 'export', `${id}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('has no range certificate'),
  });
  await grid.expectSound();
});

it('goes on from a backup, with its list half sieved', async () => {
  const idle = await startGrid();
  const { id } = await idle.call('createSearch', {
    body: { hunt: 'twins', k: '1..4200', n: 100, sieveTo: '3e9' },
  });
  await idle.call('createSearch', { body: { hunt: 'divisors', bases: '2,3', k: '1..99', n: 7 } });
  await until('its jobs', async () => (await idle.call('getSearch', { params: { id } })).jobs.queued > 0);
  const [file, data] = [join(scratchFolder(), 'grid.backup'), scratchFolder()];
  expect(await idle.command('backup', file)).toMatchObject({ status: 0 });
  expect(await prothgrid(['restore', file, '--data', data])).toMatchObject({ status: 0 });
  const restored = await startGrid({ data, env: { DATABASE_URL: '' } });
  startWorker(restored.url);
  expect(await restored.completed(id)).toMatchObject({ sieveDepth: '3000000000' });
  expect(await restored.completed(id + 1)).toMatchObject({ bases: [2, 3] });
  expect(await restored.primesOf(id)).toEqual(['4107 100']);
  expect(await restored.primesOf(id + 1)).toContain('5 7');
  await restored.expectSound();
});
