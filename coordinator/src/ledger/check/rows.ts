import { stepOfN } from '../../core/forms.js';
import { Prisma } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import { IS_OUT } from '../rows/job.js';

const EXAMPLES = 5;
const NUMBER = Prisma.sql`k || '*' || abs(form) || '^' || n || CASE WHEN form < 0 THEN '-1' ELSE '+1' END`;

/** What no single row can refuse. Each query names the rows that break its rule, from one snapshot. */
const RULES: readonly (readonly [fault: string, rows: Prisma.Sql])[] = [
  [
    'A job is out with no worker and no result, or has one and is not out',
    Prisma.sql`SELECT id::text AS name FROM jobs j WHERE (state = 'out') <> ${IS_OUT}`,
  ],
  [
    "A job's milestones are not those that it counts, or one has no bytes",
    Prisma.sql`SELECT id::text AS name FROM jobs j WHERE reached <> (
      SELECT count(*) FROM milestones JOIN bundles ON key = bundle_key WHERE job_id = j.id AND number <= j.reached)
      OR EXISTS (SELECT FROM milestones WHERE job_id = j.id AND number > j.reached)`,
  ],
  [
    'A result builds on milestones that have not passed their check',
    Prisma.sql`SELECT r.id::text AS name FROM results r JOIN jobs j ON j.id = job_id WHERE r.inherited > j.checked`,
  ],
  [
    'A block is held by a volunteer who is shut out, or has a job of another search or more than it was given',
    Prisma.sql`SELECT b.id::text AS name FROM reservations b JOIN volunteers v ON v.id = b.volunteer_id
      WHERE (b.state = 'open' AND v.state <> 'active')
        OR EXISTS (SELECT FROM jobs WHERE reservation_id = b.id AND search_id <> b.search_id)
        OR b.imported + (SELECT count(*) FROM jobs WHERE reservation_id = b.id) > b.tests`,
  ],
  [
    "A region has results of a block's holder to test again, and does not grade them as imported",
    Prisma.sql`SELECT region_id::text AS name FROM doubts d WHERE region_id IS NOT NULL GROUP BY region_id
      HAVING count(*) > coalesce((SELECT imported FROM regions WHERE id = d.region_id), 0)`,
  ],
  [
    'A job is not of the form of its region',
    Prisma.sql`SELECT j.id::text AS name FROM jobs j JOIN regions r ON r.id = j.region_id
      WHERE CASE kind WHEN 'sieve' THEN j.form <> r.form ELSE r.form % j.form <> 0 OR sign(j.form) <> sign(r.form) END`,
  ],
  [
    'A job belongs to a search or a region that has ended',
    Prisma.sql`SELECT j.id::text AS name FROM jobs j JOIN regions r ON r.id = j.region_id JOIN searches s ON s.id = r.search_id
      WHERE s.id <> j.search_id OR s.state IN ('complete', 'cancelled') OR r.stage NOT IN ('sieving', 'testing')`,
  ],
  [
    'A stretch is out and is not one job, or has a job of another kind than its stage calls for',
    Prisma.sql`SELECT h.id::text AS name FROM stretches h, LATERAL (
        SELECT count(*) FILTER (WHERE kind = 'pairs') AS sieves, count(*) FILTER (WHERE kind <> 'pairs') AS others
        FROM jobs WHERE stretch_id = h.id) AS its
      WHERE others <> (h.stage = 'out')::int OR (sieves > 0 AND h.stage <> 'sieving')`,
  ],
  [
    'A stretch rests on the word or the sample of a volunteer who is shut out',
    Prisma.sql`SELECT h.id::text AS name FROM stretches h JOIN volunteers v ON v.id = h.volunteer_id
      WHERE (h.ground = 'sampled' AND v.state <> 'active') OR (h.ground = 'trusted' AND NOT v.trusted)`,
  ],
  [
    'A result waits that its volunteer or its version may not give',
    Prisma.sql`SELECT r.id::text AS name FROM results r JOIN volunteers v ON v.id = r.volunteer_id JOIN builds b ON b.id = r.build_id
      WHERE v.state <> 'active' OR b.refused`,
  ],
  [
    'A prime lacks its fact, or a fact that says prime lacks its certificate',
    Prisma.sql`SELECT ${NUMBER} AS name
      FROM primes p FULL JOIN (SELECT k, n, form, true AS stated FROM facts WHERE evidence = 'certificate') f USING (k, n, form)
      WHERE p.id IS NULL OR f.stated IS NULL`,
  ],
  [
    'A prime lacks the volunteer who found it among its finders, or has finders though a file named it',
    Prisma.sql`SELECT ${NUMBER} AS name FROM primes p WHERE CASE
      WHEN volunteer_id IS NULL THEN EXISTS (SELECT FROM finders WHERE prime_id = p.id)
      ELSE NOT EXISTS (SELECT FROM finders f WHERE f.prime_id = p.id AND f.volunteer_id = p.volunteer_id) END`,
  ],
  [
    'A result calls a number prime and is not marked as a claim, or the reverse',
    Prisma.sql`SELECT id::text AS name FROM results WHERE claims_prime <> (body @> '{"outcomes": [{"kind": "prime"}]}')`,
  ],
  // The second test would do alone, but reads all the search's primes for each stop. The first takes an index.
  [
    'A search has stopped a k at a number that is not among its primes',
    Prisma.sql`SELECT ${NUMBER} || ' in search ' || search_id AS name FROM stops s JOIN searches ON id = search_id
      WHERE n IS NOT NULL AND NOT EXISTS (
        SELECT FROM primes p JOIN search_primes link ON link.prime_id = p.id
        WHERE p.k = s.k AND p.n = s.n AND p.form = searches.form AND link.search_id = s.search_id
      ) AND NOT EXISTS (
        SELECT FROM primes p JOIN search_primes link ON link.prime_id = p.id, LATERAL ${stepOfN(Prisma.sql`s.search_id`, 'p.form')} AS step(n)
        WHERE link.search_id = s.search_id AND p.n / step.n = s.n AND p.k * abs(p.form)::numeric ^ (p.n % step.n) = s.k)`,
  ],
  [
    'A fact rests on the word of a volunteer who is no longer trusted, and is not being checked again',
    Prisma.sql`SELECT ${NUMBER} AS name FROM facts f
      WHERE evidence = 'trusted' AND NOT EXISTS (SELECT FROM rechecks WHERE scan_k IS NOT NULL)
        AND worker_id IN (SELECT w.id FROM workers w JOIN volunteers v ON v.id = w.volunteer_id WHERE NOT v.trusted)
        AND NOT EXISTS (SELECT FROM doubts WHERE k = f.k AND n = f.n AND form = f.form)`,
  ],
];

export async function checkRows(tx: Tx): Promise<string[]> {
  const faults: string[] = [];
  for (const [fault, rows] of RULES) {
    const found = await tx.$queryRaw<{ name: string }[]>`${rows} LIMIT ${EXAMPLES}`;
    if (found.length > 0) faults.push(`${fault}: ${found.map(({ name }) => name).join(', ')}.`);
  }
  return faults;
}
