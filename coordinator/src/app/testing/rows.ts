import { randomUUID } from 'node:crypto';
import { parseRange, type RangeText } from '@prothgrid/shared/notation';
import { cullenIndexOf, digitsOf } from '@prothgrid/shared/numbers';
import type { Grid } from '../../core/context.js';
import type { Prisma } from '../../generated/client.js';
import { waitingRegion } from '../../ledger/rows/region.js';
import { createSearch } from '../../ledger/searches/create.js';
import type { SearchOrder } from '../../ledger/searches/order.js';

/** Names that have broken other programs' pages, queries and exports. */
export const ODD_NAMES = [
  `O'Brien "Bob"`,
  'two words',
  '<b>bold</b> &amp;',
  '=1+1',
  'Żółć 素数',
  `x'); DROP TABLE primes;--`,
];

export type RegionRow = RangeText & Partial<Omit<Prisma.RegionCreateManyInput, 'searchId'>>;

/** A search that has come as far as its regions say. A region with no stage is done. */
export async function addSearch(
  grid: Grid,
  range: RangeText,
  regions?: readonly RegionRow[],
  options: Partial<SearchOrder> = {},
): Promise<number> {
  const { id } = await createSearch(grid, {
    selection: { source: 'range', range: parseRange(range) },
    ...options,
  });
  if (regions === undefined) return id;
  await grid.db.region.deleteMany({ where: { searchId: id } });
  for (const { k = range.k, n = range.n, cullen = range.cullen, stage = 'done', ...columns } of regions) {
    const row = waitingRegion(id, parseRange({ k, n, cullen }));
    const isOver = ['done', 'covered', 'skipped'].includes(stage);
    const depths = { sieveCut: columns.depth, sieveTarget: columns.depth };
    await grid.db.region.create({
      data: { ...row, stage, ...(isOver && { doneThrough: row.nTo }), ...depths, ...columns },
    });
  }
  return id;
}

export type PrimeRow = Partial<Prisma.PrimeCreateManyInput> & { readonly searchId?: number };

/** The catalogue takes a row on trust, so the number need not be prime. */
export async function addPrime(
  { db }: Grid,
  oddK: number,
  n: number,
  { searchId, ...columns }: PrimeRow = {},
): Promise<number> {
  const k = BigInt(oddK);
  const foundAt = columns.foundAt ?? new Date();
  const { id } = await db.prime.create({
    data: {
      k,
      n,
      digits: digitsOf({ k, n }),
      cullen: cullenIndexOf({ k, n }),
      certificate: { of: `${k} ${n}` },
      foundAt,
      publicAt: foundAt,
      ...columns,
    },
  });
  await db.fact.create({ data: { k, n, evidence: 'certificate' } });
  await db.announcement.create({ data: { primeId: id, kind: 'prime', at: foundAt } });
  const { volunteerId } = columns;
  if (typeof volunteerId === 'number') await db.finder.create({ data: { primeId: id, volunteerId } });
  if (searchId !== undefined) await db.searchPrime.create({ data: { searchId, primeId: id } });
  return id;
}

/** A volunteer with one worker online; the two have the same id. */
export async function addVolunteer(
  { db, clock }: Grid,
  name: string,
  columns: Partial<Prisma.VolunteerCreateManyInput> = {},
): Promise<number> {
  const { id } = await db.volunteer.create({ data: { name, tokenHash: randomUUID(), ...columns } });
  const build = await db.build.upsert({
    where: { version: '0.1.0' },
    create: { version: '0.1.0' },
    update: {},
  });
  const machine = { processor: 'Some CPU', kernel: 'avx2', threads: 4, memory: 1e9, speed: 0.5 };
  await db.worker.create({
    data: {
      ...machine,
      volunteerId: id,
      key: randomUUID(),
      buildId: build.id,
      onlineTick: clock.now() + 1e6,
    },
  });
  return id;
}

export async function addJob({ db }: Grid, columns: Partial<Prisma.JobCreateManyInput>): Promise<string> {
  const { count = 1, state = 'queued' } = columns;
  const sizes = { sizeClass: 0, seconds: 1, memory: 1, nFrom: 1, nTo: 1, count, createdTick: 0 };
  const content = {
    kind: 'test',
    candidates: new Uint8Array(12 * count),
    offered: state === 'queued',
  } as const;
  return (await db.job.create({ data: { id: randomUUID(), ...content, ...sizes, ...columns } })).id;
}
