import { type Coverage, type CoverageGrade, coverageQuery, describeCoveringSet } from '@prothgrid/shared/api';
import { describeForm, type Form, nameOfIndices, PROTH } from '@prothgrid/shared/numbers';
import { formatCount, formatSpan } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Field } from '../../forms/fields.js';
import { FilterForm } from '../../forms/form.js';
import type { Entries } from '../../forms/read.js';
import { formIn, formQuery, rangeReaders } from '../../forms/readers.js';
import { setFilters, switchOf, useFilters, withQuery } from '../../ui/address.js';
import { Card, Page, Tabs } from '../../ui/layout.js';
import { Empty } from '../../ui/states.js';
import { Paged, Table } from '../../ui/table.js';
import { NONE } from '../../ui/values.js';
import { HuntedTable } from './hunted.js';

const GROUNDS: Record<CoverageGrade | 'gap', string> = {
  verified: 'Verified',
  imported: 'Given imported results',
  'sieve-file': 'Given a sieve file',
  gap: 'Gap',
};

export function describeCovering(covering: NonNullable<Coverage['covering']>): string {
  const { period, primes, algebraic } = covering;
  if (algebraic !== undefined) return `Never prime: ${describeCoveringSet(covering)}.`;
  if (period === 1) return `Never prime: ${primes.join(', ')} divides each term.`;
  return `Never prime: one of ${primes.join(', ')} divides each term, with period ${period}.`;
}

function Intervals({
  coverage: { intervals, gaps, covering },
  end,
}: {
  coverage: Coverage;
  end: number;
}): ReactNode {
  const spans = [
    ...intervals,
    ...gaps.map((gap) => ({ ...gap, grade: 'gap' as const, provisional: false })),
  ].toSorted((a, b) => a.from - b.from);
  return (
    <>
      <span className="strip" aria-hidden>
        {spans.map(({ from, to, grade }) => (
          <span
            key={from}
            className={`ground-${grade}`}
            style={{ left: `${(100 * (from - 1)) / end}%`, width: `${(100 * (to - from + 1)) / end}%` }}
          />
        ))}
      </span>
      <span className="note row">
        {spans.map((span) => (
          <span key={span.from} className={span.grade === 'gap' ? 'gap' : undefined}>
            {GROUNDS[span.grade]} {formatSpan(span)}
            {span.provisional && ' (new primes are held back)'}
          </span>
        ))}
        {spans.length === 0 && 'Nothing is complete yet.'}
        {covering && <span>{describeCovering(covering)}</span>}
      </span>
    </>
  );
}

function CoverageTable({ rows, form }: { rows: Coverage[]; form: Form }): ReactNode {
  const end = Math.max(1, ...rows.map(({ intervals }) => intervals.at(-1)?.to ?? 0));
  return (
    <Table
      label="Coverage"
      items={rows}
      keyOf={({ k }) => k ?? 'cullen'}
      columns={[
        {
          label: 'k',
          cell: ({ k }) => (
            <Link
              href={withQuery('/primes', {
                form: describeForm(form),
                k,
                cullen: k === undefined ? 'true' : undefined,
              })}
            >
              {k ?? nameOfIndices(form)}
            </Link>
          ),
        },
        {
          label: `n from 1 to ${formatCount(end)}`,
          look: 'grow',
          cell: (coverage) => <Intervals coverage={coverage} end={end} />,
        },
        {
          label: 'No gap up to',
          look: 'figure',
          cell: ({ verifiedThrough }) => (verifiedThrough > 0 ? formatCount(verifiedThrough) : NONE),
        },
      ]}
      empty={
        <Empty title="Nothing is covered here yet">
          An interval appears once a <Link href="/searches">search</Link> has a checked verdict on every
          candidate in it.
        </Empty>
      }
    />
  );
}

const FAMILIES = [
  { label: 'Proth numbers', c: 1, isIndexed: false },
  { label: 'Riesel numbers', c: -1, isIndexed: false },
  { label: 'Cullen numbers', c: 1, isIndexed: true },
  { label: 'Woodall numbers', c: -1, isIndexed: true },
] as const;

const FILTERS = {
  schema: coverageQuery.pick({ form: true, k: true }),
  readers: ({ form }: Entries) => rangeReaders(form ? formIn(form) : PROTH),
};

export function CoveragePage(): ReactNode {
  const filters = useFilters();
  const cullen = switchOf(filters['cullen']);
  const k = cullen ? undefined : filters['k'];
  const form = formIn(filters['form']) ?? PROTH;
  const isHunts = switchOf(filters['hunts']) === true;
  const families = FAMILIES.map(({ label, c, isIndexed }) => ({
    label,
    href: withQuery('/coverage', {
      cullen: isIndexed ? 'true' : undefined,
      form: form.b === 2 && c === 1 ? undefined : describeForm({ b: form.b, c }),
    }),
    isCurrent: !isHunts && c === form.c && isIndexed === (cullen === true),
  }));
  const tabs = [
    ...families,
    { label: 'Hunts', href: withQuery('/coverage', { hunts: 'true' }), isCurrent: isHunts },
  ];
  if (isHunts) {
    return (
      <Page
        title="Coverage"
        lead="The k and n that have been hunted for Fermat divisors, twins or Sophie Germain primes."
      >
        <Tabs label="Family" tabs={tabs} />
        <Card>
          <HuntedTable />
        </Card>
      </Page>
    );
  }
  return (
    <Page
      title="Coverage"
      lead="For each k, the intervals of n in which no prime can have been missed, and the gaps between them."
    >
      <Tabs label="Family" tabs={tabs} />
      <Card>
        <div className="row apart end">
          <FilterForm
            className="inline-form"
            spec={FILTERS}
            filters={{ ...filters, k }}
            apply={(fields) => setFilters({ cullen: cullen && 'true', ...fields })}
          >
            <Field label="Form" name="form" placeholder="k*2^n+1" />
            {!cullen && <Field label="k" name="k" placeholder="3,5,27..99" />}
            <button>Apply</button>
          </FilterForm>
          <ul className="legend">
            {Object.entries(GROUNDS).map(([ground, word]) => (
              <li key={ground}>
                <span className={`swatch ground-${ground}`} />
                {word}
              </li>
            ))}
          </ul>
        </div>
        <Paged route="coverage" request={{ query: { form: formQuery(filters['form']), k, cullen } }}>
          {(rows) => <CoverageTable rows={rows} form={form} />}
        </Paged>
      </Card>
    </Page>
  );
}
