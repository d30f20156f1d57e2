/**
 * Figures that must agree, and pages that must say what happened, through a browser, the commands and the API alone. So
 * each case can also be put to the first release, which fails it: see support/subject.ts.
 */
import { writeFileSync } from 'node:fs';
import type { Job } from '@prothgrid/shared/api';
import { candidatesOfJob } from '@prothgrid/shared/protocol';
import type { Browser, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import {
  button,
  confirm,
  DESKTOP,
  downloaded,
  fact,
  field,
  hasChromium,
  launchBrowser,
  openTab,
  PHONE,
  signIn,
  visit,
} from './support/browser.js';
import { cleanUp, scratchFolder, until } from './support/cli.js';
import { baseOf, Client } from './support/client.js';
import { startGrid, startWorker, type TestGrid } from './support/grid.js';
import { bin, command, fileOf, IS_RELEASE } from './support/subject.js';

/** What the release never shows is not waited for as long. */
const PATIENCE_MS = IS_RELEASE ? 10_000 : 90_000;
/** No sieve job comes before its tests. */
const sievedFile = (n: number, tests: number): string =>
  `ABCD $a*2^${n}+1 [3] // Sieved to 4000000000000000000\n${'2\n'.repeat(tests - 1)}`;

describe.skipIf(!hasChromium)('in ordinary use', () => {
  let browser: Browser;
  let grid: TestGrid;
  let page: Page;

  async function begin(viewport = DESKTOP): Promise<void> {
    grid = await startGrid({ bin });
    ({ page } = await openTab(browser, grid.url, { viewport, timezoneId: 'Pacific/Pago_Pago' }));
    await signIn(page);
  }
  const shown = async (path: string, label: string): Promise<string> =>
    visit(page, path).then(() => fact(page, label));
  const textOf = async (path: string): Promise<string> =>
    visit(page, path).then(() => page.locator('main').innerText());
  const appears = (what: Locator): Promise<boolean> =>
    what
      .first()
      .waitFor({ timeout: PATIENCE_MS })
      .then(
        () => true,
        () => false,
      );
  const actions = async (search?: number): Promise<string[]> =>
    (await grid.call('audit', { query: { search } })).items.map(({ action }) => action);

  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(async () => {
    await browser.close();
    await cleanUp();
  });

  describe('a young grid', () => {
    let worker: Client;
    let token: string;
    beforeAll(async () => {
      await begin();
      await grid.call('createSearchFromFile', { file: sievedFile(200_000, 2000) });
      ({ token } = await grid.call('enrol', { body: { name: 'Ada' } }));
      worker = await Client.join(grid.url, { token });
      const job = await worker.take();
      if (job.kind !== 'test') throw new Error('The file leaves no sieving to do.');
      const outcomes = candidatesOfJob(job).map(
        (candidate) => ({ kind: 'residue', base: baseOf(candidate), res64: '0123456789ABCDEF' }) as const,
      );
      worker.send({ type: 'result', job: job.id, result: { kind: 'test', outcomes, errors: 0 } });
      await until(
        'its job to be counted',
        async () => (await grid.call('getSearch', { params: { id: 1 } })).tested,
      );
    });

    it('has one pace', async () => {
      const paceOn = async (path: string): Promise<number> => Number(await shown(path, 'Tests a second'));
      const [before, overview, after] = [
        await paceOn('/searches/1'),
        await paceOn('/'),
        await paceOn('/searches/1'),
      ];
      expect(overview).toBeGreaterThan(0.98 * Math.min(before, after));
      expect(overview).toBeLessThan(1.02 * Math.max(before, after));
    });
    it('lists the share of the work, not of the candidates', async () => {
      const [, line = ''] = (await command(['search', 'list'], grid)).stdout.split('\n');
      expect(Number(/([\d.]+)%/.exec(line)?.[1])).toBeLessThan(10);
    });
    it('ranks tied volunteers alike in the list and on their pages', async () => {
      for (const name of ['Tied', 'Also tied']) await grid.call('enrol', { body: { name } });
      await visit(page, '/volunteers');
      const ranks = await page.locator('tbody td:first-child').allInnerTexts();
      expect(ranks.slice(1)).toEqual([
        await shown('/volunteers/2', 'Rank'),
        await shown('/volunteers/3', 'Rank'),
      ]);
    });
    it('expects no prime so far of what is only sieved', async () => {
      await grid.call('cancelSearch', { params: { id: 1 } });
      const params = { id: (await grid.call('createSearch', { body: { k: '3..19999', n: '1..100' } })).id };
      const daemon = startWorker(grid.url, { bin });
      const expected: number[] = [];
      await until('the first test', async () => {
        const { tested, expectedPrimesSoFar } = await grid.call('getSearch', { params });
        if (tested === 0) expected.push(expectedPrimesSoFar);
        return tested;
      });
      await daemon.stop();
      await grid.call('cancelSearch', { params });
      expect(Math.max(...expected)).toBe(0);
    });

    describe('with an overdue job', () => {
      let [id, job] = [0, ''];
      const state = async (): Promise<Job | undefined> =>
        (await grid.call('listJobs', { query: { search: id } })).items[0];
      beforeAll(async () => {
        ({ id } = await grid.call('createSearchFromFile', { file: sievedFile(534, 1) }));
        job = (await worker.take()).id;
        await until('the job to be overdue', async () => ((await state())?.leases[0]?.heldSeconds ?? 0) > 18);
      });
      it('can take it back', async () => {
        await visit(page, `/jobs?search=${id}`);
        expect([(await state())?.state, await button(page, 'Take back').count()]).toEqual(['out', 1]);
      });
      it('gives it to another worker then', async () => {
        await grid.call('takeBackJob', { params: { id: job } });
        await worker.next('cancel');
        worker.send({ type: 'ready', slots: 1 });
        await grid.call('createSearchFromFile', { file: sievedFile(2208, 1) });
        expect((await worker.next('job')).job.id).not.toBe(job);
      });
      it("has that in its search's log", async () => expect(await actions(id)).toContain('job.taken-back'));
    });

    it('keeps a revoked token closed through a ban and a reinstatement', async () => {
      const params = { id: 1 };
      await grid.call('revoke', { params });
      await grid.call('ban', { params });
      await grid.call('reinstate', { params }).catch(() => undefined);
      await expect(Client.join(grid.url, { token })).rejects.toThrow('revoked');
    });
  });

  describe('a grid that has done some work', () => {
    const folder = scratchFolder();
    let worker: ReturnType<typeof startWorker>;
    beforeAll(async () => {
      await begin();
      worker = startWorker(grid.url, { bin, data: folder });
      await grid.completed((await grid.call('createSearch', { body: { k: '3..31', n: '1..150' } })).id);
    });

    it("gives the worker the site's credit", async () => {
      const status = (await command(['worker', 'status', '--data', folder])).stdout;
      expect(/Credit: +(\S+);/.exec(status)?.[1]).toBe(await shown('/volunteers/1', 'Credit'));
    });
    it('does not count idle time as what a search took', async () =>
      expect(await textOf('/searches/1')).not.toContain('Took'));
    it('shows a prime of 1980 in 1980', async () => {
      await grid.call('importFile', { file: 'k,n,finder,date\n3,534,Someone,1980\n' });
      await until('the prime', () => grid.call('getPrime', { params: { k: '3', n: '534' } }));
      expect(await shown('/primes/3/534', 'Found')).toContain('1980');
    });
    it('keeps the plus of a number in an address', async () =>
      expect(await textOf('/lookup?q=3*2^41+1')).toMatch(/is prime|Prime/));
    it('counts the matches', async () =>
      expect(await textOf('/primes?k=3&n=1..150')).toContain('11 primes match'));
    it('keeps "Previous" after Back', async () => {
      await visit(page, '/primes');
      await button(page, 'Next').click();
      await page.waitForURL(/after=/);
      await page.locator('tbody a').first().click();
      await page.getByRole('heading', { name: 'Certificate' }).waitFor();
      await page.goBack();
      expect(await appears(button(page, 'Previous'))).toBe(true);
    });
    it('shows the badges of primes on a phone', async () => {
      await page.setViewportSize(PHONE);
      await visit(page, '/primes?k=3&n=41');
      const badges = await page.locator('tbody .badge:visible').count();
      await page.setViewportSize(DESKTOP);
      expect(badges).toBeGreaterThan(0);
    });
    it('saves one file for a double click', async () => {
      await visit(page, '/primes/3/41');
      const saved: string[] = [];
      page.on('download', (file) => saved.push(file.suggestedFilename()));
      await page.getByRole('link', { name: 'Download the certificate' }).dblclick({ delay: 150 });
      await downloaded(page, 'Download the digits');
      await until('the digits', () => saved.some((name) => name.endsWith('.txt')));
      expect(saved.filter((name) => name.endsWith('.json'))).toHaveLength(1);
    });
    it('names the saved file in the command that checks it', async () =>
      expect(await textOf('/primes/3/41')).not.toContain('verify FILE'));
    it('offers a proof that verify takes', async () => {
      await grid.completed(
        (await grid.call('createSearchFromFile', { query: { proofs: true }, file: sievedFile(5947, 400) }))
          .id,
      );
      const { k } = await until('a composite with a proof', async () => {
        const results = await (await fetch(`${grid.url}/api/v1/searches/2/results`)).text();
        return /^(?<k>\d+)\S+ is not prime.*RES64/m.exec(results)?.groups;
      });
      const proof = await (await fetch(`${grid.url}/api/v1/numbers/${k}/5947/proof`)).arrayBuffer();
      expect((await command(['verify', fileOf(new Uint8Array(proof))])).said).toMatch(/^Valid/);
    });
    it('does not log a recheck that it refused', async () => {
      await expect(grid.call('orderRecheck', { body: { k: 9999, n: 5 } })).rejects.toThrow('409');
      expect(await actions()).not.toContain('recheck.ordered');
    });
    it('says why a search runs again during a recheck', async () => {
      await worker.stop();
      await grid.call('orderRecheck', { body: { search: 1 } });
      expect((await command(['search', 'show', '1'], grid)).stdout).toMatch(/recheck/i);
    });
  });

  describe('a form on a phone', () => {
    beforeAll(async () => {
      await begin(PHONE);
      await grid.call('createSearch', { body: { k: '3..7', n: '5000..6000', name: 'Mine' } });
    });
    const first = { params: { id: 1 } };
    async function choose(label: string, path: string, text: string): Promise<void> {
      writeFileSync(path, text);
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), field(page, label).click()]);
      await chooser.setFiles(path);
    }

    it('sends what it shows after Cullen and back', async () => {
      await visit(page, '/searches/new');
      await field(page, 'k').fill('11');
      await field(page, 'n').fill('7000..7100');
      await field(page, 'Stop each k at its first prime').check();
      await field(page, 'Cullen numbers').check();
      await field(page, 'Proth numbers').check();
      await button(page, 'Start the search').click({ timeout: PATIENCE_MS });
      await page.waitForURL(/searches\/\d+$/);
      expect((await grid.call('listSearches')).items[0]).toMatchObject({ k: '11', firstPrime: true });
    });
    it('makes one volunteer for a double click', async () => {
      await visit(page, '/access');
      await field(page, 'Name').fill('rack');
      await button(page, 'Enrol').evaluate((enrol: { click(): void }) => [enrol.click(), enrol.click()]);
      await page.getByText('is enrolled').waitFor();
      expect((await grid.call('listVolunteers')).items).toHaveLength(1);
    });
    it('empties a name', async () => {
      await visit(page, '/searches/1');
      await confirm(page, 'Settings', 'Save', { Name: '' });
      expect(await grid.call('getSearch', first)).not.toHaveProperty('name');
    });
    it('keeps the focus after an action', async () => {
      const { id } = await grid.call('createSearch', { body: { k: 13, n: '8000..9000' } });
      await visit(page, `/searches/${id}`);
      await confirm(page, 'Cancel', 'Cancel the search');
      await button(page, 'Cancel').waitFor({ state: 'detached' });
      await page.locator('h1', { hasText: 'Cancelled' }).waitFor();
      expect(await page.evaluate('document.activeElement.tagName')).not.toBe('BODY');
    });
    it('refuses to drop a k that is no longer there', async () => {
      await grid.call('dropKs', { ...first, body: { k: 5 } });
      await expect(grid.call('dropKs', { ...first, body: { k: 5 } })).rejects.toThrow('already');
    });
    it('undoes a drop', async () => {
      expect((await command(['search', 'restore', '1'], grid)).said).toContain('with every k');
    });
    it.each([
      ['Priority', '5000'],
      ['Name', 'x'.repeat(201)],
    ])('words an error in %s for a page', async (label, value) => {
      await visit(page, '/searches/1');
      await button(page, 'Settings').click();
      await field(page, label).evaluate((input: { removeAttribute(name: string): void }) =>
        ['max', 'maxlength'].forEach((name) => input.removeAttribute(name)),
      );
      await field(page, label).fill(value);
      await button(page, 'Save').click();
      expect(await page.getByRole('alert').innerText()).not.toMatch(/JSON|openapi|--/);
    });
    it('shows the error of a range on the screen, with no flag in it', async () => {
      await visit(page, '/searches/new');
      await field(page, 'k').fill('4');
      await field(page, 'n').fill('1..100');
      const alert = page.getByRole('alert');
      expect((await alert.boundingBox())!.y).toBeLessThan(PHONE.height);
      expect(await alert.innerText()).not.toContain('--');
    });
    it('takes a mended file of candidates', async () => {
      const path = fileOf('');
      await visit(page, '/searches/new');
      await field(page, 'A file').check();
      await choose('File of candidates', path, '1000:P:1:2:257\n9 663\n9 six\n');
      await page.getByRole('alert').waitFor();
      await choose('File of candidates', path, '1000:P:1:2:257\n9 663\n9 782\n');
      expect(await appears(page.locator('dt:text-is("Candidates")'))).toBe(true);
    });
    it('takes a mended file to import', async () => {
      const path = fileOf('');
      await visit(page, '/import');
      await choose('File to import', path, '11 | 3*2^4+1\n');
      await button(page, 'Import the file').click();
      await page.getByRole('alert').waitFor();
      await choose('File to import', path, '7 | 3*2^4+1\n');
      await button(page, 'Import the file').click();
      expect(await appears(page.locator('dt:text-is("Factors")'))).toBe(true);
    });
    it('says how to install a worker', async () =>
      expect(await textOf('/join')).toMatch(/npm install|Download/));
    it('warns of a line that a worker would refuse', async () => {
      await visit(page, '/join');
      await field(page, 'Threads').fill('0');
      await field(page, 'Hours of the day').fill('10pm-7am');
      expect(await appears(page.getByRole('alert'))).toBe(true);
    });
    it('signs every tab out at once', async () => {
      const other = await page.context().newPage();
      await visit(other, '/access');
      if (await field(other, 'Admin token').isVisible()) await signIn(other);
      await visit(other, '/access');
      await button(page, 'Menu').click();
      await button(page, 'Sign out').click();
      expect(await appears(field(other, 'Admin token'))).toBe(true);
    });
  });
});
