import { present } from '@prothgrid/shared/errors';
import type { KSet } from '@prothgrid/shared/regions';
import { array } from '../core/sql.js';
import { Prisma } from '../generated/client.js';

const { sql, raw } = Prisma;

/** That a k is in one of these runs, which are not none. */
export function kAmong(k: Prisma.Sql, ks: KSet): Prisma.Sql {
  if (ks.every(({ from, to }) => from === to))
    return sql`${k} = ANY(${array(
      'bigint',
      ks.map(({ from }) => from),
    )})`;
  const within = sql`${k} BETWEEN ${present(ks[0]).from} AND ${present(ks.at(-1)).to}`;
  if (ks.length === 1) return within;
  const edges = ks.flatMap(({ from, to }) => [from, to + 1n]).slice(0, -1);
  return sql`${within} AND width_bucket(${k}, ${array('bigint', edges)}) % 2 <> 0`;
}

/** A pattern for the text in any case. The database's own folding depends on its locale, and may know only ASCII. */
function inAnyCase(text: string): string {
  return text.replace(/./gsu, (character) => {
    const forms = new Set([character, character.toLowerCase(), character.toUpperCase()]);
    if (forms.size > 1) return `(?:${[...forms].join('|')})`;
    return /[!-/:-@[-`{-~]/.test(character) ? `\\${character}` : character;
  });
}

/** That a column of names holds this text anywhere, in any case. */
export function nameHolds(column: 'name' | 'p.finder', text: string): Prisma.Sql {
  return sql`${raw(column)} ~ ${inAnyCase(text)}`;
}

export function nameIs(column: 'team', text: string): Prisma.Sql {
  return sql`${raw(column)} ~ ${`^${inAnyCase(text)}$`}`;
}
