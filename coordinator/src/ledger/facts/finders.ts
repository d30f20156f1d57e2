import { NOTABLE_DIGITS } from '@prothgrid/shared/api';
import { type Candidate, formCode } from '@prothgrid/shared/numbers';
import type { Divisibility } from '@prothgrid/shared/units';
import type { Grid } from '../../core/context.js';
import { type Coded, decoded } from '../../core/forms.js';
import { array } from '../../core/sql.js';
import { Prisma } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';

/**
 * For each of these results, the volunteers who had a share in its tests. They see its claims of primes, and are
 * the finders of those that hold.
 */
export async function readFinders(tx: Tx, resultIds: readonly string[]): Promise<Map<string, number[]>> {
  if (resultIds.length === 0) return new Map();
  const rows = await tx.$queryRaw<{ id: string; finders: number[] }[]>`
    SELECT r.id::text, ARRAY(SELECT r.volunteer_id UNION SELECT v.id FROM milestones m JOIN volunteers v ON v.id = m.volunteer_id
      WHERE m.job_id = r.job_id AND m.number <= r.inherited AND v.state = 'active') AS finders
    FROM results r WHERE r.id = ANY(${array('uuid', resultIds)})`;
  return new Map(rows.map(({ id, finders }) => [id, finders]));
}

/** For rows of `primes p` and `finders f`: 1 if news of that prime is worth a letter to that finder, else 0. */
export const LETTERS_OWED = Prisma.sql`((p.digits >= ${NOTABLE_DIGITS} OR p.divides @> '[{"a": 2, "b": 1}]')
  AND EXISTS (SELECT FROM mailboxes m WHERE m.volunteer_id = f.volunteer_id))::int`;

/** A prime, for one of its finders. */
export interface Find extends Candidate {
  readonly digits: number;
  readonly cullen: number | null;
  readonly divides: Divisibility[];
  readonly twin: boolean;
  readonly publicAt: Date;
  readonly volunteerId: number;
}

/** The columns of a `Find`, from `primes p` and `finders f`. They are still to be `decoded`. */
export const FIND_COLUMNS = Prisma.sql`p.k, p.n, p.form AS "formCode", p.digits, p.cullen, p.divides, p.twin, p.public_at AS "publicAt",
  f.volunteer_id AS "volunteerId"`;

async function take(
  { db }: Grid,
  [owed, paid]: readonly [Prisma.Sql, Prisma.Sql],
  volunteerIds: readonly number[],
  most: number,
): Promise<Find[]> {
  const finds = await db.$queryRaw<(Find & Coded)[]>`
    UPDATE finders f SET ${paid} FROM primes p WHERE p.id = f.prime_id AND (f.prime_id, f.volunteer_id) IN (
      SELECT prime_id, volunteer_id FROM finders
      WHERE ${owed} AND volunteer_id IN (SELECT unnest(${array('int', volunteerIds)}))
      LIMIT ${most} FOR NO KEY UPDATE SKIP LOCKED
    ) RETURNING ${FIND_COLUMNS}`;
  return finds.map(decoded);
}

/**
 * Up to `most` primes of which these volunteers have not been told. From now on they count as told. Those in
 * `prothOnly` have no worker here that knows another form, so such primes wait.
 */
export function takeFinds(
  grid: Grid,
  volunteerIds: readonly number[],
  most: number,
  prothOnly: readonly number[] = [],
): Promise<Find[]> {
  const owed = Prisma.sql`NOT told AND (volunteer_id NOT IN (SELECT unnest(${array('int', prothOnly)}))
    OR (SELECT form FROM primes WHERE id = prime_id) = ${formCode({})})`;
  return take(grid, [owed, Prisma.sql`told = true`], volunteerIds, most);
}

/** The same for what their primes divide, which they hear only after they have heard of the prime. */
export function takeDivisors(grid: Grid, volunteerIds: readonly number[], most: number): Promise<Find[]> {
  const steps = [Prisma.sql`divisor_untold AND told`, Prisma.sql`divisor_untold = false`] as const;
  return take(grid, steps, volunteerIds, most);
}
