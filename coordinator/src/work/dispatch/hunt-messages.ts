import { present } from '@prothgrid/shared/errors';
import type { DivisorsJob, PairsJob } from '@prothgrid/shared/protocol';
import type { Grid } from '../../core/context.js';
import { collectEarly } from '../../core/memory.js';
import type { OpenJob } from '../../ledger/jobs/offers.js';
import { lineOfList } from '../../ledger/rows/stretch.js';

/** What a job's message takes from its stretch. */
export type StretchContent =
  | Pick<DivisorsJob, 'kind' | 'area' | 'blockCells' | 'depth' | 'bases'>
  | Pick<PairsJob, 'kind' | 'line' | 'survivors'>;

/** By the id of the stretch. One that has moved on is left out, as its jobs are gone. */
export async function readStretchContents(
  { db }: Grid,
  jobs: readonly OpenJob[],
): Promise<Map<number, StretchContent>> {
  const ids = jobs.flatMap(({ kind, stretchId }) =>
    kind === 'divisors' || kind === 'pairs' ? [present(stretchId)] : [],
  );
  const where = { id: { in: ids }, stage: { in: ['sieving' as const, 'out' as const] } };
  const rows =
    ids.length === 0
      ? []
      : await db.stretch.findMany({ where, include: { search: { select: { hunt: true, bases: true } } } });
  return new Map(
    rows.map(({ search, ...row }): [number, StretchContent] => {
      const { id, kFrom, kTo, nFrom, nTo, depth, list } = row;
      const { hunt, bases } = search;
      if (hunt === 'divisors') {
        const area = { kFrom: `${kFrom}`, kTo: `${kTo}`, nFrom, nTo };
        return [
          id,
          { kind: 'divisors', area, blockCells: present(row.blockCells), depth: `${depth}`, bases },
        ];
      }
      collectEarly();
      const { n, firstK, cells } = lineOfList(search, row);
      const line = { hunt: present(hunt), n, firstK: `${firstK}`, cells };
      return [id, { kind: 'pairs', line, survivors: Buffer.from(present(list)).toString('base64') }];
    }),
  );
}
