/** What people do on the dashboard, in order, on one real grid. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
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
  openTab,
  sees,
  signIn,
  type Tab,
  visit,
} from './support/browser.js';
import { cleanUp, prothgrid, until } from './support/cli.js';
import { Client } from './support/client.js';
import { startGrid, startWorker, type TestGrid } from './support/grid.js';
import { publishedPrimes } from './support/published.js';
import { find } from './support/servers.js';

const isIn = (page: Page, state: string): Promise<void> => page.locator('h1', { hasText: state }).waitFor();
const upload = (name: string, text: string): { name: string; mimeType: string; buffer: Buffer } => ({
  name,
  mimeType: 'text/plain',
  buffer: Buffer.from(text),
});

describe.skipIf(!hasChromium)('the dashboard', () => {
  let browser: Browser;
  let grid: TestGrid;
  let tabs: Tab[];
  let operator: Page;
  let visitor: Page;

  beforeAll(async () => {
    [browser, grid] = await Promise.all([launchBrowser(), startGrid()]);
    tabs = [await openTab(browser, grid.url), await openTab(browser, grid.url)];
    [operator, visitor] = [tabs[0]!.page, tabs[1]!.page];
    await signIn(operator);
  });
  afterEach(() => expect(tabs.flatMap(({ faults }) => faults.splice(0))).toEqual([]));
  afterAll(async () => {
    await browser.close();
    await cleanUp();
  });

  it('estimates a search, starts it, and shows it finish with no reload', async () => {
    await visit(operator, '/searches/new');
    await field(operator, 'k').fill('4');
    await field(operator, 'n').fill('1..450');
    expect(await operator.getByRole('alert').innerText()).toMatch(/even/);
    expect(await button(operator, 'Start the search').isDisabled()).toBe(true);
    await field(operator, 'k').fill('3..7');
    expect(await fact(operator, 'Candidates')).toBe('1,350');
    expect(Number(await fact(operator, 'Expected primes'))).toBeGreaterThan(20);
    expect((await grid.call('listSearches')).items).toEqual([]);

    await visit(visitor, '/join');
    let loads = 0;
    for (const page of [operator, visitor]) page.on('load', () => loads++);
    await button(operator, 'Start the search').click();
    await isIn(operator, 'Running');
    const line = await field(visitor, 'The command that joins').locator('code').innerText();
    expect(line).toBe(`prothgrid worker ${grid.url}`);
    const worker = startWorker(grid.url);

    await sees(visitor, /new prime/i);
    await isIn(operator, 'Complete');
    const primes = publishedPrimes(3, 7, 1, 450).length;
    await operator.getByRole('img', { name: `Verified 100%. ${primes} primes marked` }).waitFor();
    expect(await fact(operator, 'Primes')).toBe(`${primes}`);
    expect(loads).toBe(0);
    await worker.stop();
  });

  it('opens a prime, and gives certificates that verify', async () => {
    await visit(visitor, '/searches/1');
    const range = await prothgrid(['verify', '--json', await downloaded(visitor, 'Range certificate')]);
    expect(JSON.parse(range.stdout)).toMatchObject({ valid: true });

    await visitor.locator('a[href="/primes/3/438"]').click();
    const one = await prothgrid(['verify', '--json', await downloaded(visitor, 'Download the certificate')]);
    expect(JSON.parse(one.stdout)).toMatchObject({ valid: true, number: '3*2^438+1' });
    expect(await field(visitor, 'Decimal expansion').innerText()).toBe(`${3n * 2n ** 438n + 1n}`);
  });

  it.skipIf(find('gp') === undefined)('shows a line that PARI/GP answers with 1', async () => {
    for (const path of ['/primes/3/438', '/primes/5/1']) {
      await visit(visitor, path);
      const input = await field(visitor, 'PARI/GP').locator('code').innerText();
      expect(execFileSync('gp', ['-q', '-f'], { input, encoding: 'utf8' }).trim()).toBe('1');
    }
  });

  it('looks up composites, and says what is wrong with a slip', async () => {
    const lookUp = async (text: string): Promise<void> => {
      await visitor.getByRole('searchbox').fill(text);
      await visitor.keyboard.press('Enter');
    };
    await lookUp('6 * 2^3 + 1');
    expect(await fact(visitor, 'Factor')).toBe('7');
    await lookUp('3*2^161+1');
    await sees(visitor, '018E6CDEF6DE6F51');
    await lookUp('3*2^20909+1');
    await sees(visitor, 'Not searched');
    await lookUp('9^9^9^9');
    expect(await visitor.getByRole('alert').innerText()).toContain('9^9^9^9');
  });

  it('keeps the catalogue’s filters, order and page in its address', async () => {
    const primesOn = (page: Page): Promise<string[]> =>
      page.locator('tbody td:first-child a').allTextContents();
    await visit(visitor, '/primes');
    await field(visitor, 'k').fill('5');
    await field(visitor, 'n').fill('50..100');
    await field(visitor, 'Order').selectOption('asc');
    await button(visitor, 'Apply').click();
    await visitor.waitForURL(/k=5/);
    await visit(operator, visitor.url());
    expect(await primesOn(operator)).toEqual(['5·2^55+1', '5·2^75+1', '5·2^85+1']);
    expect(readFileSync(await downloaded(visitor, 'Table by k'), 'utf8')).toMatch(/^5: 55 75 85$/m);

    await visit(visitor, '/searches/1');
    const [largest] = await primesOn(visitor);
    await button(visitor, 'Next').click();
    await visitor.waitForURL(/after=/);
    await visit(operator, visitor.url());
    const eleventh = publishedPrimes(3, 7, 1, 450)
      .map((prime) => prime.split(' '))
      .toSorted((a, b) => Number(b[1]) - Number(a[1]))[10]!;
    expect((await primesOn(operator))[0]).toBe(`${eleventh[0]}·2^${eleventh[1]}+1`);
    await button(visitor, 'Previous').click();
    await sees(visitor, largest!);
  });

  it('lets no one steer who is signed out', async () => {
    const { id } = await grid.call('createSearch', { body: { k: '3..7', n: '5000..5100' } });
    await visit(visitor, `/searches/${id}`);
    await isIn(visitor, 'Running');
    expect(await visitor.getByRole('button', { name: /Pause|Cancel/ }).count()).toBe(0);
    await visit(visitor, '/searches/new');
    await field(visitor, 'Admin token').fill('a guess');
    await button(visitor, 'Sign in').click();
    await sees(visitor, 'That is not the admin token');

    // A token that the grid no longer knows shows the buttons, and the grid refuses them.
    await visitor.evaluate(`localStorage.setItem('prothgrid.token', 'an old token')`);
    await visit(visitor, `/searches/${id}`);
    await button(visitor, 'Pause').click();
    await visitor.getByRole('link', { name: 'Sign in' }).waitFor();
    expect((await visitor.request.post(`/api/v1/searches/${id}/cancel`)).status()).toBe(401);
    expect(await grid.call('getSearch', { params: { id } })).toMatchObject({ state: 'running' });
    await grid.call('cancelSearch', { params: { id } });
  });

  it('pauses, changes and cancels a search, and asks before it cancels', async () => {
    const { id } = await grid.call('createSearch', { body: { k: '3..7', n: '5000..5100' } });
    await visit(visitor, `/searches/${id}`);
    await visit(operator, `/searches/${id}`);
    await button(operator, 'Pause').click();
    await isIn(visitor, 'Paused');
    await confirm(operator, 'Extend', 'Extend the search', { 'n to reach': '5200' });
    await confirm(operator, 'Drop k', 'Drop these k', { 'k to drop': '5' });
    await confirm(operator, 'Settings', 'Save', { Priority: '7', 'Deadline, in hours': '1.5' });
    await button(operator, 'Resume').click();
    await isIn(operator, 'Running');
    await confirm(operator, 'Cancel', 'Go back');
    expect(await grid.call('getSearch', { params: { id } })).toMatchObject({
      state: 'running',
      nTo: 5200,
      dropped: '5',
      priority: 7,
      deadlineSeconds: 5400,
    });
    await confirm(operator, 'Cancel', 'Cancel the search');
    await isIn(visitor, 'Cancelled');
  });

  it('enrols a worker, takes its job back, retries one that failed, and shuts volunteers out', async () => {
    await visit(operator, '/access');
    await field(operator, 'Name').fill('rack');
    await button(operator, 'Enrol').click();
    const token = (await field(operator, 'The trusted worker’s command').locator('code').innerText())
      .split(' ')
      .at(-1);
    const { id } = await grid.call('createSearch', { body: { k: 3, n: 534 } });
    const holder = await Client.join(grid.url, { token });
    await holder.take();
    await visit(operator, '/jobs');
    await confirm(operator, 'Take back', 'Take the job back');
    await operator.getByRole('cell', { name: 'Queued' }).waitFor();

    await until('the job to be set aside', async () => {
      const { jobs } = await grid.call('getSearch', { params: { id } });
      if (jobs.queued > 0) {
        const worker = await Client.join(grid.url, { token });
        worker.send({ type: 'release', job: (await worker.take()).id, error: 'out of memory' });
      }
      return jobs.failed > 0;
    });
    await sees(operator, 'out of memory');
    await button(operator, 'Retry').click();
    await operator.getByRole('cell', { name: 'Queued' }).waitFor();

    await visit(operator, `/volunteers/${holder.welcome.volunteer.id}`);
    await confirm(operator, 'Revoke', 'Revoke the token');
    await isIn(operator, 'Revoked');
    expect(await button(operator, 'Reinstate').count()).toBe(0);
    await visit(operator, `/volunteers/${(await Client.join(grid.url)).welcome.volunteer.id}`);
    await confirm(operator, 'Ban', 'Ban the volunteer');
    await button(operator, 'Reinstate').click();
    await button(operator, 'Ban').waitFor();
    await visit(operator, '/audit');
    const actions = await operator.locator('tbody .badge').allTextContents();
    expect(actions.slice(0, 4)).toEqual([
      'volunteer.reinstated',
      'volunteer.banned',
      'volunteer.revoked',
      'job.retried',
    ]);
  });

  it('searches from an uploaded sieve file, and says what the result rests on', async () => {
    await visit(operator, '/searches/new');
    await field(operator, 'A file').check();
    await field(operator, 'File of candidates').setInputFiles(
      upload('bad.npg', '1000:P:1:2:257\n9 663\n9 six\n'),
    );
    expect(await operator.getByRole('alert').innerText()).toMatch(/line 3/i);
    await field(operator, 'File of candidates').setInputFiles(
      upload('nine.npg', '1000000000:P:1:2:257\r\n9 600\r\n9 663\r\n9 782\r\n9 1305\r\n'),
    );
    expect(await fact(operator, 'Candidates')).toBe('4');
    await field(operator, 'k').fill('9');
    await field(operator, 'n').fill('600..790');
    await sees(operator, /outside the range/);
    await button(operator, 'Start the search').click();
    startWorker(grid.url);
    await isIn(operator, 'Complete, given its sieve file');
    expect(await grid.primesOf(Number(operator.url().split('/').at(-1)))).toEqual(['9 663', '9 782']);
    await visit(visitor, '/coverage?k=9');
    expect(await visitor.getByRole('row').last().innerText()).toMatch(
      /Gap 1–599\s+Given a sieve file 600–782\s+Verified 783–790/,
    );
    await confirm(operator, 'Recheck', 'Order the recheck', { k: '9' });
    await sees(operator, 'will do 2 results again');
  });

  it('imports results, and lists the one that differs', async () => {
    await visit(operator, '/import');
    await field(operator, 'File to import').setInputFiles(
      upload('lresults.txt', '13*2^1000+1 is not prime.  Proth RES64: 0123456789ABCDEF\n'),
    );
    await button(operator, 'Import the file').click();
    expect(await fact(operator, 'Composites')).toBe('1');
    await operator.getByRole('link', { name: /Follow recheck/ }).click();
    expect(await operator.getByRole('row', { name: /0123456789ABCDEF/ }).innerText()).toMatch(
      /prime\s+An import/,
    );
    await confirm(operator, 'Recheck', 'Order the recheck', { k: '13', n: '1000' });
    await sees(operator, 'will do 1 result again');
  });

  it('shows a held prime to the operator alone, and forgets it on signing out', async () => {
    await grid.completed((await grid.call('createSearch', { body: { k: 15, n: 900, holdHours: 1 } })).id);
    await visit(visitor, '/primes/15/900');
    expect(await visitor.getByRole('alert').count()).toBe(1);
    await visit(operator, '/primes/15/900');
    await sees(operator, 'Held back until');
    expect(readFileSync(await downloaded(operator, 'Download the certificate'), 'utf8')).toContain(
      '15*2^900+1',
    );

    const [search] = (await grid.call('listSearches')).items;
    await visit(visitor, `/searches/${search!.id}`);
    await isIn(visitor, 'Complete, results held back');
    await sees(visitor, 'No prime is published yet');
    await visit(operator, `/searches/${search!.id}`);
    expect(readFileSync(await downloaded(operator, 'LLR results'), 'utf8')).toContain('15*2^900+1 is prime');
    await visit(operator, '/primes?k=15');
    expect(readFileSync(await downloaded(operator, 'Table by k'), 'utf8')).toBe('15: 900\n');
    await visit(operator, '/primes/15/900');
    await button(operator, 'Sign out').click();
    await operator.getByRole('alert').waitFor();
    expect(await operator.getByText('Held back until').count()).toBe(0);
  });

  it('says when the connection is lost, and catches up when it is back', async () => {
    await visit(visitor, '/searches');
    await visitor.getByText('Live', { exact: true }).waitFor();
    await grid.process.stop();
    await sees(visitor, 'The connection to the grid is lost');
    expect(await visitor.getByRole('link', { name: /^Search \d/ }).count()).toBeGreaterThan(0);

    grid = await startGrid({ data: grid.data, port: Number(new URL(grid.url).port) });
    await grid.call('createSearch', { body: { k: 3, n: 1, name: 'After the outage' } });
    await sees(visitor, 'After the outage');
    await expect.poll(() => visitor.getByRole('alert').count(), { timeout: 60_000 }).toBe(0);
  });
});
