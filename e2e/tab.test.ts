/** tab.long.test.ts has the faults, and Firefox. */
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { button, fact, field, hasChromium, openTab, sees, visit } from './support/browser.js';
import { cleanUp } from './support/cli.js';
import { startGrid } from './support/grid.js';
import { INSECURE_HOST, launchInsecureChromium } from './support/insecure.js';
import { publishedPrimes } from './support/published.js';

afterAll(cleanUp);

it.skipIf(!hasChromium)('one click on plain HTTP finishes a search, with proofs', async () => {
  const [grid, browser] = await Promise.all([startGrid(), launchInsecureChromium()]);
  onTestFinished(() => browser.close());
  const { id } = await grid.call('createSearch', { body: { k: '5', n: '5900..6000' } });
  const { page, faults } = await openTab(browser, grid.url.replace('127.0.0.1', INSECURE_HOST));
  await visit(page, '/join');
  expect([await page.evaluate('isSecureContext'), page.workers()]).toEqual([false, []]);
  await field(page, 'Name').fill('Ada');
  await button(page, 'Start searching').click();
  const { tested } = await grid.completed(id);
  expect(await grid.primesOf(id)).toEqual(publishedPrimes(5, 5, 5900, 6000));
  await page.locator('.tab-earnings a[href="/primes/5/5947"]').waitFor();
  await expect.poll(() => fact(page, 'Tests verified')).toBe(`${tested}`);
  expect(faults).toEqual([]);
});

it.skipIf(!hasChromium)(
  'the page starts each thread, reports one that breaks, and ends them all',
  async () => {
    const [grid, browser] = await Promise.all([startGrid(), launchInsecureChromium()]);
    onTestFinished(() => browser.close());
    const { page } = await openTab(browser, grid.url);
    // Firefox can hang on a worker that another worker starts, and such a one would be missing here.
    await page.addInitScript(`window.started = [];
    window.Worker = class extends Worker {
      constructor(url, options) { super(url, options); started.push(options.name); }
    }`);
    const threadScript = /\/thread-[^/]*\.js$/;
    const broken = { contentType: 'text/javascript', body: 'throw new Error("a broken thread")' };
    await page.route(threadScript, (route) => route.fulfill(broken));
    await visit(page, '/join');
    await page.getByText('More choices', { exact: true }).click();
    await field(page, 'Threads to use').selectOption('1');
    await button(page, 'Start searching').click();
    await sees(page, 'a broken thread');

    await page.unroute(threadScript);
    await page.route(threadScript, (route) => route.abort(), { times: 1 });
    await page.evaluate('started.length = 0');
    await button(page, 'Start searching').click();
    await sees(page, 'Searching as');
    expect(await page.evaluate('started')).toEqual(['steward', 'thread', 'thread']);
    await button(page, 'Stop').click();
    await expect.poll(() => page.workers()).toEqual([]);
  },
);
