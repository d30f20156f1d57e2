import type { Hunted, Search } from '@prothgrid/shared/api';
import { describeQuarry } from '@prothgrid/shared/hunts';
import { formatCount, formatSpan } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Download } from '../../ui/download.js';
import { Badge, Card } from '../../ui/layout.js';
import { Empty } from '../../ui/states.js';
import { type Column, PagedTable } from '../../ui/table.js';
import { isOpen } from '../searches/describe.js';

const QUARRY: Column<Hunted> = {
  label: 'Hunted for',
  cell: (hunted) => <Link href={`/searches/${hunted.searchId}`}>{describeQuarry(hunted)}</Link>,
};

const GROUND: Column<Hunted>[] = [
  { label: 'n', cell: ({ nFrom, nTo }) => formatSpan({ from: nFrom, to: nTo }) },
  {
    label: 'k',
    look: 'grow',
    cell: ({ kFrom, kTo }) => `${formatCount(BigInt(kFrom))} to ${formatCount(BigInt(kTo))}`,
  },
  {
    label: 'Grade',
    cell: ({ grade, provisional }) => (
      <span className="row">
        {grade === 'sampled' ? <Badge tone="warning">Sampled</Badge> : <Badge tone="good">Verified</Badge>}
        {provisional && <Badge tone="plain">Hits held back</Badge>}
      </span>
    ),
  },
];

/** Of one hunt, or of all. */
export function HuntedTable({ search }: { search?: number }): ReactNode {
  return (
    <>
      <PagedTable
        route="listHunted"
        request={{ query: { search } }}
        size={search === undefined ? 50 : 10}
        cursorKey="hunted"
        label="What has been hunted"
        columns={search === undefined ? [QUARRY, ...GROUND] : GROUND}
        keyOf={({ searchId, nFrom, kFrom }) => `${searchId} ${nFrom} ${kFrom}`}
        empty={<Empty title="Nothing has been hunted yet" />}
      />
      <p className="note">
        These ranges hold other primes, which a hunt does not look for. Where the grade is sampled, a stranger
        did the work, and only a secret sample of it was done again.
      </p>
    </>
  );
}

export function HuntedCard({ search }: { search: Search }): ReactNode {
  const { id, hunt } = search;
  const hasPairs = hunt !== 'divisors' && isOpen(search);
  return (
    <Card
      title="Hunted so far"
      actions={
        hasPairs && (
          <Download route="searchSurvivors" request={{ params: { id } }}>
            Pairs still to test
          </Download>
        )
      }
    >
      <HuntedTable search={id} />
    </Card>
  );
}
