/** Volunteering from /join in real browsers, on plain HTTP at a name that is no secure context. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AxeBuilder } from '@axe-core/playwright';
import type { Status } from '@prothgrid/worker/core';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { button, confirm, fact, field, hasChromium, openTab, PHONE, sees, visit } from './support/browser.js';
import { cleanUp, prothgrid, scratchFolder, until } from './support/cli.js';
import { hasFirefox } from './support/firefox.js';
import { Front } from './support/front.js';
import { startGrid, type TestGrid } from './support/grid.js';
import { INSECURE_HOST, launchInsecureChromium, launchInsecureFirefox } from './support/insecure.js';
import { publishedPrimes } from './support/published.js';
import { type Line, Relay } from './support/relay.js';

const BROWSERS = [
  { name: 'Chromium', isHere: hasChromium, launch: launchInsecureChromium },
  { name: 'Firefox', isHere: hasFirefox, launch: launchInsecureFirefox },
];

/** Its test takes a tab a minute or more, and is never let finish. */
const LONG_N = 382_449;
const ENV = { PROTHGRID_JOB_SECONDS: '0.02', PROTHGRID_HEARTBEAT_SECONDS: '3' };
/** From OEIS A002235, A002234 and A006552. */
const OTHER_FORMS = [
  { body: { k: 3, n: '1..5200', c: -1 }, count: 29, largest: 5134 },
  { body: { cullen: true, n: '1..1000', c: -1 }, count: 15, largest: 822 },
  { body: { cullen: true, n: '1..2000', b: 3 }, count: 8, largest: 1850 },
] as const;

afterEach(cleanUp);

/** A search of the prime 3·2^n+1, from a file that leaves nothing to sieve. */
function searchOne(grid: TestGrid, n: number): Promise<unknown> {
  return grid.call('createSearchFromFile', { file: `1000000000000000:P:1:2:257\n3 ${n}\n` });
}

/** The first status that any tab of the page's browser reports after `cause`. */
async function statusAfter(page: Page, cause: () => Promise<unknown> = async () => {}): Promise<Status> {
  await page.evaluate(`void (window.heard = new Promise((resolve) => {
    window.channel = new BroadcastChannel('prothgrid-worker-1');
    channel.onmessage = ({ data }) => data.report && resolve(data.report.status);
  }))`);
  await cause();
  return page.evaluate('heard');
}

/** The first line of the checkpoint, which holds its hash. */
function savedCheckpoint(page: Page): Promise<string | undefined> {
  return page.evaluate(`new Promise((resolve) => {
    indexedDB.open('prothgrid-worker').onsuccess = ({ target: { result: database } }) => {
      const store = database.transaction('files').objectStore('files');
      store.getAllKeys().onsuccess = ({ target: { result: paths } }) => {
        store.get(paths.find((path) => path.endsWith('/latest')) ?? '').onsuccess = ({ target: { result } }) =>
          resolve(result && new TextDecoder().decode(result.subarray(0, 90)));
        database.close();
      };
    };
  })`);
}

describe.each(BROWSERS)('in $name', ({ name, isHere, launch }) => {
  let browser: Browser;
  beforeAll(async () => {
    if (isHere) browser = await launch();
  });
  afterAll(() => browser?.close());

  async function scene(options?: Parameters<typeof openTab>[2]) {
    const grid = await startGrid({ env: ENV });
    const relay = await Relay.start(async () => grid);
    const front = await Front.start(grid.url, relay.url);
    const { page, faults } = await openTab(browser, `http://${INSECURE_HOST}:${front.port}`, options);
    const context = page.context();
    onTestFinished(async () => {
      await context.close();
      front.stop();
      relay.stop();
    });
    await visit(page, '/join');
    const anotherTab = async (): Promise<Page> => {
      const other = await context.newPage();
      await visit(other, '/join');
      return other;
    };
    const waiting = (): Promise<Line<TestGrid>> => until('a result', () => relay.waiting()[0]);
    return { grid, relay, front, page, faults, anotherTab, waiting };
  }

  it.skipIf(!isHere)('tabs alone finish a search, through a reload and lost connections', async () => {
    const { grid, relay, front, page, faults, anotherTab, waiting } = await scene();
    const { id } = await grid.call('createSearch', { body: { k: '3..9', n: '1..8000' } });
    const lacks = '[isSecureContext, crypto.subtle, navigator.locks, window.SharedArrayBuffer].some(Boolean)';
    expect(await page.evaluate(lacks)).toBe(false);

    await field(page, 'Name').fill('<b>Ada</b>');
    expect(front.served.filter(({ path }) => /steward|thread|wasm/.test(path))).toEqual([]);
    await button(page, 'Start searching').click();
    await sees(page, 'Searching as <b>Ada</b>.');

    /** A result is on its way as `fault` comes. It is sent again as it was, and accepted. */
    const outlive = async (fault: () => Promise<unknown>): Promise<void> => {
      const line = await waiting();
      const lost = line.held!;
      await fault();
      const again = await until('the result to come again', () => {
        const others = relay.waiting().filter((other) => other !== line);
        for (const other of others) if (other.held?.job !== lost.job) other.pass();
        return others.find(({ held }) => held !== undefined);
      });
      expect(again.held!.data.toString()).toBe(lost.data.toString());
      again.pass();
      await again.at(['ack'], () => {});
    };

    await outlive(() => page.reload());
    await outlive(async () => {
      front.down();
      await sees(page, /this browser keeps \d+ results? until the grid is back/);
      front.up();
    });
    await outlive(async () => {
      front.mute();
      await sees(page, /no answer for 30 s/);
    });
    const second = await anotherTab();
    await sees(second, 'Another tab of this browser is searching.');
    await outlive(async () => {
      await button(second, 'Work in this tab').click();
      await sees(page, 'Another tab of this browser is searching.');
    });
    await outlive(async () => {
      await second.close();
      await button(page, 'Go on searching').click();
    });
    expect(await grid.call('getSearch', { params: { id } })).toMatchObject({ state: 'running' });

    relay.release();
    const { tested } = await grid.completed(id, 600);
    const primes = publishedPrimes(3, 9, 1, 8000);
    expect(await grid.primesOf(id)).toEqual(primes);
    const path = join(scratchFolder(), 'range.cert');
    const certificate = await fetch(`${grid.url}/api/v1/searches/${id}/certificate`);
    writeFileSync(path, new Uint8Array(await certificate.arrayBuffer()));
    expect(await prothgrid(['verify', path, '--json'])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('"valid":true'),
    });
    await grid.expectSound();
    expect((await grid.call('listVolunteers')).items).toMatchObject([
      { name: '<b>Ada</b>', trusted: false, tests: tested },
    ]);
    expect((await grid.call('listWorkers')).items).toMatchObject([
      { kernel: 'wasm', processor: expect.stringMatching(/^(Chrome|Firefox) tab/) },
    ]);
    expect(relay.acks['refused']).toBeUndefined();
    await expect.poll(() => fact(page, 'Tests verified')).toBe(tested.toLocaleString('en-US'));
    await expect.poll(() => fact(page, 'Primes found')).toBe(`${primes.length}`);
    expect(await field(page, 'Your latest primes').locator('.number').count()).toBe(10);
    // Firefox tells of each connection that was cut as an error of the page.
    expect(faults.filter((fault) => !/connection to .*ws:/.test(fault))).toEqual([]);
  });

  it.skipIf(!isHere)('a tab searches the other forms', async () => {
    const { grid, relay, page, faults } = await scene();
    relay.release();
    await button(page, 'Start searching').click();
    for (const { body, count, largest } of OTHER_FORMS) {
      const { id } = await grid.call('createSearch', { body: { ...body, proofs: true } });
      expect(await grid.completed(id, 600)).toMatchObject({ grade: 'verified', primes: count });
      const { items } = await grid.call('listPrimes', {
        query: { search: id, sort: 'digits', order: 'desc' },
      });
      expect(items[0]!.cullen ?? items[0]!.n).toBe(largest);
    }
    await grid.expectSound();
    expect((await grid.call('listWorkers')).items).toMatchObject([{ kernel: 'wasm', failures: 0 }]);
    expect(faults).toEqual([]);
  });

  it.skipIf(!isHere)('a tab hunts divisors, and sieves for twins', async () => {
    const { grid, relay, page, faults } = await scene();
    relay.release();
    await button(page, 'Start searching').click();
    // The operator's own sieve ends at 2^30, and leaves the rest to the tab.
    for (const [body, k] of [
      [{ hunt: 'divisors', k: '1527888800000001..1527888804000001', n: 120 }, '1527888802614951'],
      [{ hunt: 'twins', k: '1..4200', n: 100, sieveTo: '1.1e9' }, '4107'],
    ] as const) {
      const { id } = await grid.call('createSearch', { body });
      await grid.completed(id, 600);
      expect((await grid.call('listPrimes', { query: { search: id } })).items).toMatchObject([{ k }]);
    }
    await grid.expectSound();
    expect((await grid.call('listWorkers')).items).toMatchObject([{ kernel: 'wasm', failures: 0 }]);
    expect(faults).toEqual([]);
  });

  it.skipIf(!isHere)('a long test outlives its tab, and the page fits a phone', async () => {
    const { grid, relay, front, page, anotherTab } = await scene({ viewport: PHONE });
    relay.release();
    await searchOne(grid, LONG_N);
    // A slow or busy machine must be given the job too.
    await page.getByText('More choices', { exact: true }).click();
    await field(page, 'Longest job').selectOption('8 hours');
    await button(page, 'Start searching').click();
    await field(page, 'Numbers under test').getByText(`${LONG_N}`).waitFor();
    const fractionOf = ({ jobs }: Status): number => jobs.find(({ what }) => /testing/.test(what))!.fraction;
    const reached = await until('some progress', async () => fractionOf(await statusAfter(page)));
    // The next checkpoint may hold a state from before that, and the one after it does not.
    for (let saves = 0; saves < 2; saves++) {
      const before = await savedCheckpoint(page);
      await until('a checkpoint', async () => (await savedCheckpoint(page)) !== before);
    }
    expect(await page.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
    if (name === 'Chromium') expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);

    const next = await anotherTab();
    await page.close();
    await button(next, 'Go on searching').waitFor();
    const resumed = await statusAfter(next, () => button(next, 'Go on searching').click());
    expect(fractionOf(resumed)).toBeGreaterThanOrEqual(reached);

    front.down();
    await sees(next, 'The work in hand goes on');
    const offline = fractionOf(await statusAfter(next));
    await until('progress offline', async () => fractionOf(await statusAfter(next)) > offline);
    front.up();

    await button(next, 'Stop').click();
    await sees(next, 'Stopped. Your work is saved');
    await next.reload();
    await button(next, 'Go on searching').waitFor();
    expect(await next.getByRole('link', { name: 'Working' }).count()).toBe(0);
  });

  it.skipIf(!isHere)(
    'a volunteer changes threads, takes a token along, and is forgotten or shut out',
    async () => {
      const { grid, page } = await scene();
      const workers = async () => (await grid.call('listWorkers')).items;
      await field(page, 'Name').fill('Ada');
      await button(page, 'Start searching').dblclick();
      await sees(page, 'Waiting for a job of up to 15 min');
      const cores: number = await page.evaluate('navigator.hardwareConcurrency');
      await field(page, 'Threads to use').selectOption(`${cores}`);
      await expect.poll(workers).toMatchObject([{ threads: cores, online: true }]);

      await page.getByRole('link', { name: 'Primes', exact: true }).click();
      await page.getByRole('link', { name: 'Working' }).click();
      await page.getByText('Keep your credit').click();
      await button(page, 'Show my token').click();
      const token = await field(page, 'Your token').locator('code').innerText();
      await expect.poll(() => page.evaluate(`localStorage['prothgrid.volunteer']`)).toBe(token);
      await confirm(page, 'Forget me', 'Forget me here');
      await button(page, 'Start searching').click();
      await sees(page, 'Searching as anonymous.');
      await button(page, 'Stop').click();

      await page.getByText('More choices', { exact: true }).click();
      await field(page, 'With the token').fill('no token of this grid');
      await button(page, 'Go on searching').click();
      await sees(page, 'This grid does not know the token.');
      await page.getByText('More choices', { exact: true }).click();
      await field(page, 'With the token').fill(token);
      await button(page, 'Go on searching').click();
      await sees(page, 'Searching as Ada.');
      await grid.call('ban', { params: { id: 1 } });
      await sees(page, 'This volunteer has been shut out');
    },
  );

  it.skipIf(!isHere)(
    'a job that is too long for a visit, or too large for the browser, is not given',
    async () => {
      const { grid, relay, page } = await scene();
      relay.release();
      // The one needs a product of 1.4 million bits, and the other takes hours.
      await searchOne(grid, name === 'Firefox' ? 709_968 : 7_033_641);
      await page.getByText('More choices', { exact: true }).click();
      await field(page, 'Longest job').selectOption(name === 'Firefox' ? '8 hours' : '2 minutes');
      await button(page, 'Start searching').click();
      await sees(page, 'Searching as');
      const jobs = async () => (await grid.call('listJobs', { query: { search: 1 } })).items;
      await expect.poll(jobs).toHaveLength(1);
      await grid.completed((await grid.call('createSearch', { body: { k: '3', n: '1..100' } })).id);
      expect(await jobs()).toMatchObject([{ kind: 'test', state: 'queued', leases: [] }]);
    },
  );
});
