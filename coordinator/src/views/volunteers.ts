import type { Page, Team, Volunteer, VolunteerDetail } from '@prothgrid/shared/api';
import { present } from '@prothgrid/shared/errors';
import { z } from 'zod';
import type { Grid } from '../core/context.js';
import { NotFoundError } from '../core/errors.js';
import { groupBy, sumOf } from '../core/lists.js';
import { Prisma } from '../generated/client.js';
import { firstPlace } from './collections.js';
import { nameHolds, nameIs } from './conditions.js';
import { hiddenWorkFor, type Viewer } from './holds.js';
import { cursorInt, cursorText, cutPage, type PageQuery, readCursor } from './paging.js';
import { countVolunteersPrimes } from './prime-counts.js';

const { sql, join } = Prisma;

const HISTORY_DAYS = 366;

type Row = Omit<Volunteer, 'team' | 'primes' | 'createdAt'> & { team: string | null; createdAt: Date };

/** The volunteers, with their work before a day. Credit is rounded, since a difference of doubles would tell. */
function volunteersBefore(day: string | undefined): Prisma.Sql {
  const work =
    day === undefined
      ? sql`credit, tests, factors, jobs FROM volunteers`
      : sql`round((v.credit - recent.credit)::numeric, 3)::float8 AS credit, v.tests - recent.tests AS tests,
          v.factors - recent.factors AS factors, 0 AS jobs
        FROM volunteers v, LATERAL (
          SELECT coalesce(sum(credit), 0) AS credit, coalesce(sum(tests), 0) AS tests, coalesce(sum(factors), 0) AS factors
          FROM volunteer_days WHERE volunteer_id = v.id AND day >= ${day}::date) AS recent`;
  return sql`(SELECT id, name, team, trusted, state::text, created_at AS "createdAt", ${work}) AS shown`;
}

/** By credit. Those who are tied share a rank, which is among all volunteers whatever the condition. */
async function readRanked(
  grid: Grid,
  condition: Prisma.Sql,
  limit: number,
  viewer: Viewer,
): Promise<Volunteer[]> {
  const { fromDay } = await hiddenWorkFor(grid, viewer);
  const rows = await grid.db.$queryRaw<Row[]>`
    SELECT * FROM (SELECT *, (rank() OVER (ORDER BY credit DESC))::int AS rank FROM ${volunteersBefore(fromDay)}) AS ranked
    WHERE ${condition} ORDER BY credit DESC, id DESC LIMIT ${limit}`;
  const primes = await countVolunteersPrimes(
    grid,
    rows.map(({ id }) => id),
    viewer,
  );
  return rows.map((row) => ({
    ...row,
    team: row.team ?? undefined,
    primes: primes.get(row.id) ?? 0,
    countedBefore: fromDay,
    createdAt: row.createdAt.toISOString(),
  }));
}

export async function listVolunteers(
  grid: Grid,
  { team, name, limit, cursor }: PageQuery & { team?: string; name?: string },
  viewer: Viewer,
): Promise<Page<Volunteer>> {
  const after = readCursor(cursor, z.tuple([z.number(), cursorInt]));
  const parts = [sql`TRUE`];
  if (team !== undefined) parts.push(nameIs('team', team));
  if (name !== undefined) parts.push(nameHolds('name', name));
  if (after !== undefined) parts.push(sql`(credit, id) < (${`${after[0]}`}::text::float8, ${after[1]}::int)`);
  const volunteers = await readRanked(grid, join(parts, ' AND '), limit + 1, viewer);
  return cutPage(volunteers, limit, ({ credit, id }) => [credit, id]);
}

export async function describeVolunteer(grid: Grid, id: number, viewer: Viewer): Promise<VolunteerDetail> {
  const [volunteer] = await readRanked(grid, sql`id = ${id}`, 1, viewer);
  if (volunteer === undefined)
    throw new NotFoundError(`There is no volunteer ${id}. "prothgrid admin volunteers" shows them all.`);
  const { countedBefore } = volunteer;
  const rows = await grid.db.volunteerDay.findMany({
    where: {
      volunteerId: id,
      day: { lt: countedBefore === undefined ? undefined : new Date(countedBefore) },
    },
    orderBy: { day: 'desc' },
    take: HISTORY_DAYS,
  });
  const days = rows.toReversed().map(({ day, credit, tests, factors }) => ({
    day: day.toISOString().slice(0, 10),
    credit,
    tests,
    factors,
  }));
  return { ...volunteer, days };
}

type Spelling = Omit<Team, 'rank'>;

/** Names that differ only in case are one team, which is spelt as its oldest member spells it. */
function teamOf(spellings: readonly Spelling[]): Spelling {
  const total = (figure: 'members' | 'credit' | 'tests' | 'factors'): number =>
    sumOf(spellings, (each) => each[figure]);
  const { name } = present(spellings[0]);
  return {
    name,
    members: total('members'),
    credit: total('credit') / 1000,
    tests: total('tests'),
    factors: total('factors'),
  };
}

export async function listTeams(grid: Grid, query: PageQuery, viewer: Viewer): Promise<Page<Team>> {
  const [credit, name] = readCursor(query.cursor, z.tuple([z.number(), cursorText])) ?? [Infinity, ''];
  const { fromDay } = await hiddenWorkFor(grid, viewer);
  // In whole thousandths: a sum of doubles depends on their order, and a cursor must find its team's credit again.
  const spellings = await grid.db.$queryRaw<Spelling[]>`
    SELECT team AS name, count(*)::int AS members, sum(round(credit * 1000)) AS credit, sum(tests) AS tests,
      sum(factors) AS factors
    FROM ${volunteersBefore(fromDay)} WHERE team IS NOT NULL GROUP BY team ORDER BY min(id)`;
  const teams = [...groupBy(spellings, (each) => each.name.toLowerCase()).values()]
    .map(teamOf)
    .toSorted((a, b) => b.credit - a.credit || (a.name < b.name ? -1 : 1));
  const start = firstPlace(
    teams,
    (team) => team.credit < credit || (team.credit === credit && team.name > name),
  );
  const ranked = teams.slice(start, start + query.limit + 1).map((team) => ({
    ...team,
    rank: 1 + firstPlace(teams, (other) => other.credit <= team.credit),
    countedBefore: fromDay,
  }));
  return cutPage(ranked, query.limit, (team) => [team.credit, team.name]);
}
