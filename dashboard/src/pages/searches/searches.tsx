import { formatTimeLeft, type Search, searchState } from '@prothgrid/shared/api';
import { formatCount } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { EVERY_FORM } from '../../api/queries.js';
import { choiceOf, useFilters, withQuery } from '../../ui/address.js';
import { Card, Page, Tabs } from '../../ui/layout.js';
import { Empty } from '../../ui/states.js';
import { type Column, PagedTable } from '../../ui/table.js';
import { Name, NONE, Progress, Time } from '../../ui/values.js';
import { rangeOf, StateBadge, STATES, titleOf } from './describe.js';

export const NEW_SEARCH = (
  <Link href="/searches/new" className="button primary">
    New search
  </Link>
);
export const NO_SEARCHES = (
  <Empty title="No search yet">
    The operator can <Link href="/searches/new">start one</Link> from a range or a sieve file.
  </Empty>
);

export const SEARCH_COLUMNS = {
  search: {
    label: 'Search',
    look: 'grow',
    cell: (search) => (
      <>
        <Link href={`/searches/${search.id}`}>
          <Name>{titleOf(search)}</Name>
        </Link>
        <span className="note">{rangeOf(search)}</span>
      </>
    ),
  },
  state: { label: 'State', cell: (search) => <StateBadge search={search} /> },
  progress: {
    label: 'Work done',
    cell: ({ timeProgress, progressHidden }) =>
      progressHidden ? <span className="faint">Held back</span> : <Progress share={timeProgress} />,
  },
  left: {
    label: 'Time left',
    look: 'figure minor',
    cell: ({ state, waitsFor, secondsLeft }) =>
      state === 'running' && waitsFor === undefined ? formatTimeLeft(secondsLeft) : NONE,
  },
  candidates: {
    label: 'Candidates',
    look: 'figure minor',
    cell: ({ candidates }) => formatCount(candidates),
  },
  primes: { label: 'Primes', look: 'figure minor', cell: ({ primes }) => formatCount(primes) },
  started: { label: 'Started', look: 'figure minor', cell: ({ createdAt }) => <Time at={createdAt} /> },
} satisfies Record<string, Column<Search>>;

export function SearchesPage(): ReactNode {
  const state = choiceOf(searchState.options, useFilters()['state']);
  const tabs = [undefined, ...searchState.options].map((each) => ({
    label: each === undefined ? 'All' : STATES[each].word,
    href: withQuery('/searches', { state: each }),
    isCurrent: each === state,
  }));
  return (
    <Page
      title="Searches"
      lead="A search is complete when every candidate in it has a checked verdict."
      actions={NEW_SEARCH}
    >
      <Tabs label="State" tabs={tabs} />
      <Card>
        <PagedTable
          route="listSearches"
          request={{ query: { state, ...EVERY_FORM } }}
          label="Searches"
          columns={Object.values(SEARCH_COLUMNS)}
          keyOf={({ id }) => id}
          empty={state === undefined ? NO_SEARCHES : <Empty title={`No search is ${state}`} />}
        />
      </Card>
    </Page>
  );
}
