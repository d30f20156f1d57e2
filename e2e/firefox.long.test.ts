/** Downloads and file pickers, where browsers differ most, in Firefox. */
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { button, fact, field, openTab, sees, type Tab, visit } from './support/browser.js';
import { cleanUp, prothgrid, scratchFolder, until } from './support/cli.js';
import { hasFirefox, launchFirefox } from './support/firefox.js';
import { ADMIN_TOKEN, startGrid, startWorker, type TestGrid } from './support/grid.js';

describe.skipIf(!hasFirefox)('in Firefox', () => {
  let browser: Browser;
  let grid: TestGrid;
  let tabs: Tab[];
  let operator: Page;
  let visitor: Page;
  let saved: string;

  /** Playwright tells of no download that a link's `download` attribute makes here, so this watches the folder. */
  async function downloaded(page: Page, name: string): Promise<string> {
    const before = readdirSync(saved);
    await page.getByRole('link', { name }).click();
    return until(`${name} to be saved`, () => {
      const fresh = readdirSync(saved).filter((file) => !before.includes(file));
      const [path] = fresh.map((file) => join(saved, file));
      return fresh.some((file) => file.endsWith('.part')) || statSync(path!).size === 0 ? undefined : path;
    });
  }

  const textOf = async (page: Page, link: string): Promise<string> =>
    readFileSync(await downloaded(page, link), 'utf8');
  const verified = async (page: Page, link: string): Promise<unknown> =>
    JSON.parse((await prothgrid(['verify', '--json', await downloaded(page, link)])).stdout);

  /** By the keys: over BiDi, `fill` sets a value by script, which React takes for its own doing. */
  async function submit(page: Page, label: string, text: string): Promise<void> {
    await field(page, label).pressSequentially(text);
    await field(page, label).press('Enter');
  }

  async function choose(page: Page, label: string, path: string, text?: string): Promise<void> {
    if (text !== undefined) writeFileSync(path, text);
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), field(page, label).click()]);
    await chooser.setFiles(path);
  }

  beforeAll(async () => {
    saved = scratchFolder();
    [browser, grid] = await Promise.all([launchFirefox(undefined, saved), startGrid()]);
    const worker = startWorker(grid.url);
    await grid.completed((await grid.call('createSearch', { body: { k: 3, n: '1..450' } })).id);
    await grid.completed((await grid.call('createSearch', { body: { k: 15, n: 900, holdHours: 1 } })).id);
    await worker.stop();
    tabs = [await openTab(browser, grid.url), await openTab(browser, grid.url)];
    [operator, visitor] = [tabs[0]!.page, tabs[1]!.page];
    await visit(operator, '/sign-in');
    await submit(operator, 'Admin token', ADMIN_TOKEN);
    await button(operator, 'Sign out').waitFor();
  });
  afterEach(() => expect(tabs.flatMap(({ faults }) => faults.splice(0))).toEqual([]));
  afterAll(async () => {
    await browser.close();
    await cleanUp();
  });

  it("saves a visitor's certificates, which verify, and exports", async () => {
    await visit(visitor, '/searches/1');
    expect(await verified(visitor, 'Range certificate')).toMatchObject({ valid: true });
    expect(await textOf(visitor, 'LLR results')).toContain('3*2^438+1 is prime');
    await visit(visitor, '/primes/3/438');
    expect(await verified(visitor, 'Download the certificate')).toMatchObject({
      valid: true,
      number: '3*2^438+1',
    });
    expect((await textOf(visitor, 'Download the digits')).trim()).toBe(`${3n * 2n ** 438n + 1n}`);
    await visit(visitor, '/primes?k=3&n=400..450');
    expect(await textOf(visitor, 'Table by k')).toMatch(/^3: 408 438$/m);
  });

  it("saves the operator's files with the held primes in them", async () => {
    await visit(operator, '/searches/2');
    expect(await textOf(operator, 'LLR results')).toContain('15*2^900+1 is prime');
    await visit(operator, '/primes?k=15');
    expect(await textOf(operator, 'CSV')).toMatch(/^15,2,900,1,/m);
  });

  it('takes a file again once it is mended, in both pickers', async () => {
    const path = join(scratchFolder(), 'mine.txt');
    await visit(operator, '/searches/new');
    await field(operator, 'A file').check();
    await choose(operator, 'File of candidates', path, '1000:P:1:2:257\n9 663\n9 six\n');
    expect(await operator.getByRole('alert').innerText()).toMatch(/line 3/i);
    await choose(operator, 'File of candidates', path, '1000:P:1:2:257\n9 663\n9 782\n');
    expect(await fact(operator, 'Candidates')).toBe('2');

    await visit(operator, '/import');
    await choose(operator, 'File to import', path, '11 | 3*2^4+1\n');
    await button(operator, 'Import the file').click();
    expect(await operator.getByRole('alert').innerText()).toMatch(/line 1/i);
    await choose(operator, 'File to import', path, '7 | 3*2^4+1\n');
    await button(operator, 'Import the file').click();
    expect(await fact(operator, 'Factors')).toBe('1');
  });

  it('reserves a block, saves it, and sends its results', async () => {
    const body = { k: 5, n: '5900..6000', sieveTo: '1M', reserveSeconds: 86_400 };
    const params = { id: (await grid.call('createSearch', { body })).id };
    await until('the small sieve', async () => (await grid.call('getSearch', { params })).sieved);
    await visit(visitor, '/reservations');
    await button(visitor, 'Join').click();
    await submit(visitor, 'Your name', 'Ada');
    await button(visitor, 'Reserve a block').click();
    expect(await textOf(visitor, 'List for PRST')).toContain('5*2^5947+1\n');
    const results = join(scratchFolder(), 'results');
    await prothgrid(['reserve', 'run', await downloaded(visitor, 'Sieve file'), '--output', results]);
    await button(visitor, 'Send results').click();
    await choose(visitor, 'File of results', results);
    await button(visitor, 'Send the file').click();
    await sees(visitor, /with 1 prime claimed\. Block 1 is done/);
    await grid.completed(params.id);
    expect(await grid.call('getPrime', { params: { k: '5', n: '5947' } })).toMatchObject({ finder: 'Ada' });
  });
});
