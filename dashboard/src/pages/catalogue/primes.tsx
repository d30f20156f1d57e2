import {
  caveatsOf,
  plainNumber,
  type Prime,
  PRIME_FORMATS,
  PRIME_SORTS,
  type PrimeFilter,
  primeFilter,
  type PrimeFormat,
  type PrimeSort,
  type PrimesPage as Matches,
} from '@prothgrid/shared/api';
import { plural } from '@prothgrid/shared/units';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { Check, Field, Select } from '../../forms/fields.js';
import { FilterForm } from '../../forms/form.js';
import type { Entries } from '../../forms/read.js';
import { formIn, formQuery, N_FILTER, rangeReaders } from '../../forms/readers.js';
import { choiceOf, type Fields, numberOf, switchOf, useFilters, withQuery } from '../../ui/address.js';
import { SpokenForm } from '../../ui/base.js';
import { Download } from '../../ui/download.js';
import { Card, Notes, Page } from '../../ui/layout.js';
import { Empty } from '../../ui/states.js';
import { type Column, Paged, Table } from '../../ui/table.js';
import { PRIME_COLUMNS } from './prime-columns.js';

const FORMAT_WORDS: Record<PrimeFormat, string> = {
  csv: 'CSV',
  jsonl: 'JSON Lines',
  bfile: 'OEIS b-file',
  classic: 'Table by k',
};
const SORT_WORDS: Record<PrimeSort, string> = {
  digits: 'Digits',
  k: 'k',
  n: 'n',
  date: 'Date',
  finder: 'Finder',
  cullen: 'Family',
};

const isEvery = (form: unknown): boolean => typeof form === 'string' && form.trim().toLowerCase() === 'all';

/** These exports hold one form, which is k·2^n + 1 unless another is chosen. */
const OF_ONE_FORM: readonly PrimeFormat[] = ['bfile', 'classic'];

/** With no order in the address, the largest primes come first. */
function filterOf(fields: Fields): PrimeFilter {
  const {
    k,
    n,
    digits,
    finder,
    since,
    until,
    search,
    form = search === undefined ? 'all' : undefined,
  } = fields;
  const sort = choiceOf(PRIME_SORTS, fields['sort']);
  return {
    // A search brings its own form.
    form: isEvery(form) ? 'all' : formQuery(form),
    k,
    n,
    digits,
    finder,
    since,
    until,
    search: numberOf(search),
    volunteer: numberOf(fields['volunteer']),
    cullen: switchOf(fields['cullen']),
    twin: switchOf(fields['twin']),
    divisor: switchOf(fields['divisor']),
    fermat: switchOf(fields['fermat']),
    sort: sort ?? 'digits',
    order: choiceOf(['asc', 'desc'], fields['order']) ?? (sort === undefined ? 'desc' : 'asc'),
  };
}

const FILTERS = {
  schema: primeFilter,
  readers: ({ form }: Entries) => ({
    ...rangeReaders(formIn(form)),
    n: N_FILTER,
    ...(isEvery(form) && { form: { read: () => 'all' } }),
  }),
};

function Filters({ fields, filter }: { fields: Fields; filter: PrimeFilter }): ReactNode {
  const tick = (name: string): string | undefined => switchOf(fields[name]) && 'true';
  const ticks = {
    cullen: tick('cullen'),
    twin: tick('twin'),
    fermat: tick('fermat'),
    divisor: tick('divisor'),
  };
  return (
    <FilterForm
      className="stack"
      aria-label="Filters"
      spec={FILTERS}
      filters={{
        ...fields,
        ...ticks,
        sort: filter.sort,
        order: filter.order,
      }}
    >
      <div className="fields narrow">
        <Field label="k" name="k" placeholder="3,5,27..99" />
        <Field label="n" name="n" placeholder="1..50k" />
        <Field label="Digits" name="digits" placeholder="1000..1M" />
        <Field label="Finder" name="finder" placeholder="Any part of a name" />
        <Field label="Found since (UTC)" name="since" placeholder="1 Jan 2024" />
        <Field label="Found until (UTC)" name="until" placeholder="2025" />
        <Select label="Sort by" name="sort" options={SORT_WORDS} />
        <Select label="Order" name="order" options={{ desc: 'Descending', asc: 'Ascending' }} />
        <Field
          label="Form"
          name="form"
          placeholder="All, or k*5^n-1"
          hint="Left empty, the b-file and the table by k hold k*2^n+1."
        />
      </div>
      <div className="row apart">
        <div className="row loose">
          <Check label="Cullen primes, and Woodall" name="cullen" />
          <Check label="Twins" name="twin" />
          <Check label="Fermat divisors" name="fermat" />
          <Check label="Divisors of Fermat numbers, generalised too" name="divisor" />
          {fields['search'] !== undefined && (
            <Check label={`In search ${fields['search']}`} name="search" value={fields['search']} />
          )}
          {fields['volunteer'] !== undefined && (
            <Check
              label={`By volunteer ${fields['volunteer']}`}
              name="volunteer"
              value={fields['volunteer']}
            />
          )}
        </div>
        <div className="row">
          {Object.keys(fields).length > 0 && (
            <Link href="/primes" className="button">
              Clear
            </Link>
          )}
          <button className="primary">Apply</button>
        </div>
      </div>
    </FilterForm>
  );
}

function describeMatches({ matches, moreMatches }: Matches, isFiltered: boolean): string {
  const count = `${moreMatches ? 'Over ' : ''}${plural(matches, 'prime')}`;
  return isFiltered
    ? `${count} ${matches === 1 ? 'matches' : 'match'}. The exports hold these alone.`
    : `${count}.`;
}

export function PrimesPage(): ReactNode {
  const { after: _cursor, ...fields } = useFilters();
  const filter = filterOf(fields);
  const isFiltered = Object.keys(fields).some((key) => key !== 'sort' && key !== 'order');

  // Only a phone folds them away.
  const [areFiltersOpen, setAreFiltersOpen] = useState(isFiltered);

  function sortable(column: Column<Prime>, sort: PrimeSort): Column<Prime> {
    const isSorted = filter.sort === sort;
    const isAscending = isSorted && filter.order === 'asc';
    return {
      ...column,
      sorted: isSorted ? (isAscending ? 'ascending' : 'descending') : undefined,
      heading: (
        <Link href={withQuery('/primes', { ...fields, sort, order: isAscending ? 'desc' : 'asc' })}>
          {column.label}
        </Link>
      ),
    };
  }

  const { number, k, n, digits, notes, finder, found } = PRIME_COLUMNS;
  return (
    <Page
      title="Primes"
      lead="Every prime here is proved, and has a certificate."
      actions={PRIME_FORMATS.map((format) => (
        <Download
          key={format}
          route="exportPrimes"
          request={{
            query: {
              ...filter,
              format,
              form: filter.form === 'all' && OF_ONE_FORM.includes(format) ? undefined : filter.form,
            },
          }}
          isStreamed
        >
          {FORMAT_WORDS[format]}
        </Download>
      ))}
    >
      <button
        type="button"
        className="filters-switch"
        aria-expanded={areFiltersOpen}
        onClick={() => setAreFiltersOpen(!areFiltersOpen)}
      >
        Filter and sort
      </button>
      <div className="filters">
        <Card>
          <Filters fields={fields} filter={filter} />
        </Card>
      </div>
      <Card>
        <SpokenForm value={formIn(filter.form) ?? {}}>
          <Paged route="listPrimes" request={{ query: filter }}>
            {(items, page) => (
              <>
                {items.length > 0 && (
                  <p className="note" role="status">
                    {describeMatches(page, isFiltered)}
                  </p>
                )}
                <Notes notes={caveatsOf(page)} />
                <Table
                  items={items}
                  label="Primes"
                  keyOf={plainNumber}
                  columns={[
                    number,
                    sortable(k, 'k'),
                    sortable(n, 'n'),
                    sortable(digits, 'digits'),
                    notes,
                    sortable(finder, 'finder'),
                    sortable(found, 'date'),
                  ]}
                  empty={
                    isFiltered ? (
                      <Empty title="No prime matches">
                        That need not mean that there is none:{' '}
                        <Link
                          href={withQuery('/coverage', {
                            form: formIn(fields['form']) && fields['form'],
                            k: filter.k,
                          })}
                        >
                          coverage
                        </Link>{' '}
                        shows what has been searched.
                      </Empty>
                    ) : (
                      <Empty title={page.provisional ? 'No prime is published yet' : 'No prime yet'}>
                        Primes appear here as <Link href="/searches">searches</Link> find them.
                      </Empty>
                    )
                  }
                />
              </>
            )}
          </Paged>
        </SpokenForm>
      </Card>
    </Page>
  );
}
