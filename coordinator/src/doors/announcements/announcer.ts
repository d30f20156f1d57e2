import { formedOfJson, haveSameForm, rootForm } from '@prothgrid/shared/numbers';
import { formatDuration } from '@prothgrid/shared/units';
import type { Grid } from '../../core/context.js';
import { startLoop, type Stoppable, stopTogether } from '../../core/loop.js';
import { Prisma } from '../../generated/client.js';
import {
  claimAnnouncement,
  markDelivered,
  passOverOldNews,
  putOffAnnouncement,
} from '../../ledger/facts/announcements.js';
import { chosenForms } from '../../views/form-choice.js';
import { isVisible } from '../../views/holds.js';
import { readNews } from '../../views/primes.js';
import { headlineOf } from './headline.js';
import { deliver, DELIVERY_MS, type Webhook } from './webhook.js';

/** No other coordinator takes an announcement for this long, which is well past the end of a delivery. */
const CLAIM_MS = 6 * DELIVERY_MS;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 3_600_000;

/** Returns whether it dealt with one. That of a form which the webhook has not asked for is passed over. */
async function announceNext(grid: Grid, webhook: Webhook, signal: AbortSignal): Promise<boolean> {
  const { log, settings } = grid;
  const claimed = await claimAnnouncement(grid, isVisible('p', 'public'), CLAIM_MS);
  if (claimed === undefined) return false;
  const { id, attempts } = claimed;
  const [news] = await readNews(grid, Prisma.sql`SELECT * FROM announcements WHERE id = ${id}`, 1);
  if (news === undefined) return false;
  const forms = chosenForms(settings.webhookForm);
  if (forms !== 'all' && !haveSameForm({ form: rootForm({ form: forms }) }, formedOfJson(news.prime))) {
    await markDelivered(grid, id);
    return true;
  }
  const { path, ...headline } = headlineOf(news);
  const url = settings.publicUrl === undefined ? undefined : settings.publicUrl + path;
  const fault = await deliver(webhook, { ...headline, kind: news.kind, url, prime: news.prime }, signal);
  if (fault === undefined) {
    await markDelivered(grid, id);
    return true;
  }
  const wait = Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** (attempts - 1));
  await putOffAnnouncement(grid, id, wait);
  if (!signal.aborted)
    log.warn(
      `The webhook did not take "${headline.title}" (${fault}). Trying again in ${formatDuration(wait / 1000)}.`,
    );
  return false;
}

/** Posts each public announcement to the operator's webhook, if there is one, until it is taken. */
export function startAnnouncer(grid: Grid): Stoppable {
  const { webhookUrl: url, webhookSecret: secret } = grid.settings;
  if (url === undefined || secret === undefined) return stopTogether([]);
  let hasBegun = false;
  return startLoop(grid, { name: 'Announcing', everyMs: 1000 }, async (signal) => {
    if (!hasBegun) await passOverOldNews(grid);
    hasBegun = true;
    return announceNext(grid, { url, secret }, signal);
  });
}

/** Announcements that the webhook has refused so far. */
export function countUndelivered({ db, settings }: Grid): Promise<number> {
  if (settings.webhookUrl === undefined) return Promise.resolve(0);
  return db.announcement.count({ where: { deliveredAt: null, attempts: { gt: 1 } } });
}
