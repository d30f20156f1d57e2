import { addressOf } from '@prothgrid/shared/api';
import type { Grid } from '../../core/context.js';
import { Prisma } from '../../generated/client.js';
import { FEED_ENTRIES } from '../../ledger/facts/tidings.js';
import { chosenForms, type FormChoice, isChosen } from '../../views/form-choice.js';
import { isVisible } from '../../views/holds.js';
import { type News, readNews } from '../../views/primes.js';
import { headlineOf } from './headline.js';

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** XML has no way to write a control character. */
function escape(text: string): string {
  return text.replace(/[&<>"\p{Cc}\p{Cs}\ufffe\uffff]/gu, (character) => ENTITIES[character] ?? '\ufffd');
}

function entryOf(news: News, base: string): string {
  const { id, title, text, path } = headlineOf(news);
  return `  <entry>
    <id>${id}</id>
    <title>${escape(title)}</title>
    <link href="${escape(base + path)}"/>
    <updated>${news.at.toISOString()}</updated>
    <author><name>${escape(news.prime.finder ?? 'prothgrid')}</name></author>
    <category term="${news.kind}"/>
    <summary>${escape(text)}</summary>
  </entry>
`;
}

/** The newest announcements, and those of the primes that came out of their hold last. */
function latestOf(forms: FormChoice): Prisma.Sql {
  const isShown = Prisma.sql`${isVisible('p', 'public')} AND ${isChosen(forms)}`;
  return Prisma.sql`
    (SELECT a.* FROM announcements a JOIN primes p ON p.id = a.prime_id WHERE ${isShown} ORDER BY a.id DESC LIMIT ${FEED_ENTRIES})
    UNION
    SELECT a.* FROM announcements a WHERE a.prime_id IN (
      SELECT id FROM primes p WHERE ${isShown} ORDER BY public_at DESC LIMIT ${FEED_ENTRIES})`;
}

/** An Atom document. `base` is the grid's address. */
export async function writeFeed(grid: Grid, base: string, form?: string): Promise<string> {
  const news = await readNews(grid, latestOf(chosenForms(form)), FEED_ENTRIES);
  const self = escape(base + addressOf('feed', { query: { form } }));
  return `<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>${self}</id>
  <title>New primes on prothgrid</title>
  <link rel="self" href="${self}"/>
  <link href="${escape(base)}/"/>
  <updated>${(news[0]?.at ?? new Date(0)).toISOString()}</updated>
${news.map((item) => entryOf(item, base)).join('')}</feed>
`;
}
