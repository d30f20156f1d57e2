import {
  describeLeast,
  formatMeasure,
  formOfJson,
  plainNumber,
  type SearchDetail,
  type Stop,
} from '@prothgrid/shared/api';
import { describeForm } from '@prothgrid/shared/numbers';
import { formatCount } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useApi } from '../../api/queries.js';
import { sentenceCase } from '../../text/words.js';
import { withQuery } from '../../ui/address.js';
import { Badge, Bar, Card } from '../../ui/layout.js';
import { Empty } from '../../ui/states.js';
import { PagedTable } from '../../ui/table.js';
import { PrimeLink } from '../../ui/values.js';
import { describeCovering } from '../catalogue/coverage.js';
import { PRIME_COLUMNS } from '../catalogue/prime-columns.js';

export function ExpectationCard({ search }: { search: SearchDetail }): ReactNode {
  const { primes, expectedPrimes, expectedPrimesSoFar } = search;
  const most = Math.max(primes, expectedPrimes, 1);
  const rows = [
    [search.provisional ? 'Published' : 'Found', primes, 'prime'],
    ['Expected so far', expectedPrimesSoFar, 'good'],
    ['Expected in all', expectedPrimes, 'plain'],
  ] as const;
  return (
    <Card title={`${search.hunt === undefined ? 'Primes' : 'Hits'} found and expected`}>
      <dl className="comparison">
        {rows.map(([label, value, tone]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{formatMeasure(value)}</dd>
            <dd>
              <Bar share={value / most} tone={tone} />
            </dd>
          </div>
        ))}
      </dl>
      <p className="note">
        The expectation follows from the sizes of the candidates and from how many survive a sieve.
        {expectedPrimesSoFar >= 4 &&
          !search.firstPrime &&
          !search.provisional &&
          ` By chance alone the count strays from it by about ${formatCount(Math.sqrt(expectedPrimesSoFar))}.`}
      </p>
    </Card>
  );
}

export function LargestPrimesCard({
  search: { id, b, c, provisional, hunt },
}: {
  search: SearchDetail;
}): ReactNode {
  const title = hunt === undefined ? 'Largest primes' : 'Largest hits';
  const form = b === undefined ? undefined : describeForm(formOfJson({ b, c }));
  const { number, digits, notes, finder, found } = PRIME_COLUMNS;
  return (
    <Card
      title={title}
      actions={<Link href={withQuery('/primes', { search: `${id}`, form })}>Filter and export</Link>}
    >
      <PagedTable
        route="listPrimes"
        request={{ query: { search: id, sort: 'digits', order: 'desc' } }}
        size={10}
        label={title}
        columns={hunt === 'divisors' ? [number, notes, finder] : [number, digits, finder, found]}
        keyOf={plainNumber}
        empty={
          provisional ? (
            <Empty title="No prime is published yet">
              Any that were found are held back for their finders.
            </Empty>
          ) : (
            <Empty title={`No ${hunt === undefined ? 'prime' : 'hit'} has been found in this search`} />
          )
        }
      />
    </Card>
  );
}

function StopReason({ stop, search: { b, c } }: { stop: Stop; search: SearchDetail }): ReactNode {
  const { k, n, least, covering } = stop;
  if (covering !== undefined) return describeCovering(covering);
  return (
    n !== undefined && (
      <span className="row">
        <PrimeLink prime={{ k, b, n, c }} />
        <Badge tone={least ? 'good' : 'warning'}>{sentenceCase(describeLeast(stop))}</Badge>
      </span>
    )
  );
}

/** Shown only if some k has stopped, or may. */
export function StopsCard({ search }: { search: SearchDetail }): ReactNode {
  const { id, firstPrime, provisional } = search;
  const [params, size] = [{ id }, 20];
  const hasStops = Boolean(useApi('searchStops', { params, query: { limit: size } }).data?.items.length);
  return (
    (firstPrime || hasStops) && (
      <Card title={firstPrime ? 'First primes and covering sets' : 'Covering sets'}>
        <PagedTable
          route="searchStops"
          request={{ params }}
          size={size}
          cursorKey="stops"
          label="Where each k stopped"
          keyOf={({ k }) => k}
          columns={[
            { label: 'k', cell: ({ k }) => k },
            {
              label: 'Why it stops',
              look: 'grow',
              cell: (stop) => <StopReason stop={stop} search={search} />,
            },
          ]}
          empty={
            <Empty title={provisional ? 'No first prime is published yet' : 'No k has stopped yet'}>
              Each k stops at its first prime.
            </Empty>
          }
        />
      </Card>
    )
  );
}
