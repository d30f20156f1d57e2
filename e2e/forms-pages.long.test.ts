/** Searches of other forms than k·2^n + 1, as their operator starts and reads them in pages and commands. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import {
  button,
  confirm,
  downloaded,
  fact,
  field,
  hasChromium,
  launchBrowser,
  loaded,
  openTab,
  PHONE,
  sees,
  signIn,
  type Tab,
  visit,
} from './support/browser.js';
import { cleanUp, prothgrid, scratchFolder } from './support/cli.js';
import { startGrid, startWorker, type TestGrid } from './support/grid.js';

/** The n to 100 for which 4·5^n − 1 is prime, by PARI/GP. */
const BASE_5 = [1, 3, 9, 13, 15, 25, 39, 69];

let grid: TestGrid;

beforeAll(async () => {
  grid = await startGrid();
  startWorker(grid.url);
});
afterAll(cleanUp);

async function printed(...args: string[]): Promise<string> {
  const { stdout, stderr, status } = await grid.command(...args);
  expect({ status, stderr }).toMatchObject({ status: 0 });
  return stdout;
}

describe.skipIf(!hasChromium)('the pages, on a phone', () => {
  let browser: Browser;
  let tab: Tab;
  let page: Page;

  async function start(): Promise<number> {
    await button(page, 'Start the search').click();
    await page.waitForURL(/searches\/\d+$/);
    const id = Number(page.url().split('/').at(-1));
    await grid.completed(id);
    return id;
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

  it('read k in the base that is chosen, and lead from a new search to the certificate of its prime', async () => {
    await visit(page, '/searches/new');
    await field(page, 'Riesel numbers').check();
    await field(page, 'k').fill('4');
    await field(page, 'n').fill('1..100');
    await sees(page, 'k = 4 is even');
    await field(page, 'Base').fill('5');
    await sees(page, 'Read as k = 4');
    await start();
    await sees(page, 'k*5^n-1, k = 4; n = 1–100');
    await page.locator('a[href="/primes/4/69?form=5,-1"]:visible').first().click();
    await sees(page, 'A proven prime of 49 digits.');
    await sees(page, `${4n * 5n ** 69n - 1n}`);
    const { stdout } = await prothgrid([
      'verify',
      await downloaded(page, 'Download the certificate'),
      '--json',
    ]);
    expect(JSON.parse(stdout)).toMatchObject({ valid: true, verdict: 'prime' });
    await page.getByRole('link', { name: 'Its coverage' }).click();
    await sees(page, 'Verified 1–100');
  });

  it('filter and export the catalogue by form', async () => {
    await visit(page, '/primes');
    await sees(page, `${BASE_5.length} primes.`);
    await button(page, 'Filter and sort').click();
    await field(page, 'Form').fill('k*2^n+1');
    await button(page, 'Apply').click();
    await sees(page, 'No prime matches');
    await field(page, 'Form').fill('k·5^n − 1');
    await button(page, 'Apply').click();
    await sees(page, `${BASE_5.length} primes match.`);
    expect(readFileSync(await downloaded(page, 'Table by k'), 'utf8')).toBe(
      `# Primes k*5^n-1\n4: ${BASE_5.join(' ')}\n`,
    );
  });

  it('look a number up by its expression or its digits', async () => {
    for (const q of ['20*5^68-1', `${4n * 5n ** 69n - 1n}`]) {
      await visit(page, `/lookup?q=${q}`);
      await sees(page, 'is read as 4*5^69-1.');
      expect(await fact(page, 'Part of')).toBe('Search 1');
    }
  });

  it('speak base 16 for a file in base 16, and link to a prime by its own name', async () => {
    const file = join(scratchFolder(), 'sixteen.abc');
    writeFileSync(file, 'ABC 6*16^$a+1\n9\n10\n11\n');
    await visit(page, '/searches/new');
    await field(page, 'A file').check();
    await field(page, 'File of candidates').setInputFiles(file);
    await start();
    await page.reload();
    await loaded(page);
    await sees(page, 'A list within k*16^n+1, k = 6; n = 9–11');
    expect(await page.locator('main a[href="/primes/3/41"]').textContent()).toBe('6·16^10+1');
  });

  it('extend a search by a k of its base, and explain a covering set that is partly algebraic', async () => {
    const { id } = await grid.call('createSearch', { body: { k: 27, n: '1..40', b: 12, c: -1 } });
    await grid.completed(id);
    await visit(page, `/searches/${id}`);
    await sees(page, 'each term has a factor in {13} or is a difference of squares');
    await confirm(page, 'Extend', 'Extend the search', { 'k to add': '28' });
    await sees(page, 'k*12^n-1, k = 27–28; n = 1–40');
  });
});

describe('the commands', () => {
  it('list every form for a person, and for a program only what it asks for', async () => {
    const { id } = JSON.parse(await printed('search', 'add', '--woodall', '--n', '1..80', '--json')) as {
      id: number;
    };
    await grid.completed(id);
    expect(await printed('search', 'list')).toContain('--woodall --n 1..80');
    expect(await printed('search', 'list', '--json')).not.toContain('"c":-1');
    expect(JSON.parse(await printed('search', 'list', '--json', '--form', '2,-1'))).toMatchObject([{ id }]);
    expect((await printed('primes', '--woodall')).match(/W\d+/g)).toEqual(['W2', 'W3', 'W6', 'W30', 'W75']);
    expect(await grid.command('primes', '--k', '75')).toMatchObject({
      stdout: '',
      stderr: expect.stringContaining('--form all shows them'),
    });
  });

  it('lend a block in another base, and take its results back', async () => {
    const folder = scratchFolder();
    const lender = await startGrid();
    const [block, own] = [join(folder, 'block.abc'), ['--data', join(folder, 'own')]];
    const { id } = await lender.call('createSearch', {
      body: { k: 4, n: '60..70', b: 5, c: -1, reserveSeconds: 3600 },
    });
    const volunteer = (...args: string[]) => prothgrid(['reserve', ...args, '--server', lender.url, ...own]);
    await expect
      .poll(
        async () => (await volunteer('take', `${id}`, '--tests', '9', '--name', 'Ada', '-o', block)).status,
      )
      .toBe(0);
    expect(readFileSync(block, 'utf8')).toMatch(/^ABC \$a\*5\^\$b-1 /);
    expect((await prothgrid(['reserve', 'run', block, '--json'])).stdout).toContain(
      '{"k":"4","b":5,"n":69,"c":-1,"verdict":"prime"}',
    );
    expect(await volunteer('send', '1', `${block}.results`)).toMatchObject({ status: 0 });
    await expect.poll(async () => (await lender.call('getSearch', { params: { id } })).primes).toBe(1);
  });

  it('run one form of a mixed file, and print in the base of the range', async () => {
    const folder = scratchFolder();
    const run = (...args: string[]) =>
      prothgrid(['run', ...args, '--data', folder], { input: '4*5^9-1\n4*5^6+1\n' });
    expect(await run('--file', '-')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--base and --minus'),
    });
    expect(JSON.parse((await run('--file', '-', '--base', '5', '--json')).stdout)).toMatchObject({
      primes: [{ k: '4', b: 5, n: 6, c: 1 }],
      candidates: 1,
    });
    expect((await run('--k', '6', '--base', '16', '--n', '1..20')).stdout).toBe('6*16^1+1\n6*16^10+1\n');
  });
});
