import { type Team, volunteersQuery } from '@prothgrid/shared/api';
import { formatCount, formatCredit, formatDate } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Field } from '../../forms/fields.js';
import { FilterForm } from '../../forms/form.js';
import { useFilters, withQuery } from '../../ui/address.js';
import { Callout, Card, Page } from '../../ui/layout.js';
import { Empty } from '../../ui/states.js';
import { type Column, Paged, Table } from '../../ui/table.js';
import { Name, NONE, VolunteerLink } from '../../ui/values.js';
import { StandingBadge } from './standing.js';

const CREDIT = 'Credit follows verified work: one point for each second of a thread of speed 1.';

export const WORK_COLUMNS: Column<Pick<Team, 'credit' | 'tests' | 'factors'>>[] = [
  { label: 'Tests', look: 'figure minor', cell: ({ tests }) => formatCount(tests) },
  { label: 'Factors', look: 'figure minor', cell: ({ factors }) => formatCount(factors) },
  { label: 'Credit', look: 'figure', cell: ({ credit }) => <strong>{formatCredit(credit)}</strong> },
];

const RANK: Column<Pick<Team, 'rank'>> = {
  label: 'Rank',
  look: 'figure faint',
  cell: ({ rank }) => formatCount(rank),
};

export function HeldWork({ countedBefore }: { countedBefore: string | undefined }): ReactNode {
  return (
    countedBefore !== undefined && (
      <Callout tone="info">
        Work from {formatDate(countedBefore)} on is not shown yet, since its amount would give away a prime
        that is held back.
      </Callout>
    )
  );
}

export function TeamLink({ name }: { name: string }): ReactNode {
  return (
    <Link href={withQuery('/volunteers', { team: name })}>
      <Name>{name}</Name>
    </Link>
  );
}

export function VolunteersPage(): ReactNode {
  const { team, name } = useFilters();
  return (
    <Page
      title={team === undefined ? 'Volunteers' : `Team ${team}`}
      heading={
        team !== undefined ? (
          <>
            Team <Name>{team}</Name>
          </>
        ) : undefined
      }
      parent={team === undefined ? undefined : { href: '/teams', label: 'Teams' }}
      lead={CREDIT}
      actions={
        <FilterForm
          className="inline-form"
          spec={{ schema: volunteersQuery.pick({ name: true, team: true }) }}
          filters={{ name, team }}
        >
          <Field label="Find by name" name="name" />
          <button>Find</button>
        </FilterForm>
      }
    >
      <Card>
        <Paged route="listVolunteers" request={{ query: { team, name } }}>
          {(items) => (
            <>
              <HeldWork countedBefore={items[0]?.countedBefore} />
              <Table
                label="Volunteers"
                items={items}
                keyOf={({ id }) => id}
                columns={[
                  RANK,
                  {
                    label: 'Volunteer',
                    look: 'grow',
                    cell: (volunteer) => (
                      <>
                        <VolunteerLink {...volunteer} /> <StandingBadge {...volunteer} />
                      </>
                    ),
                  },
                  {
                    label: 'Team',
                    look: 'minor roomy',
                    cell: (volunteer) =>
                      volunteer.team === undefined ? NONE : <TeamLink name={volunteer.team} />,
                  },
                  { label: 'Primes', look: 'figure', cell: ({ primes }) => formatCount(primes) },
                  ...WORK_COLUMNS,
                ]}
                empty={
                  <Empty title={(name ?? team) === undefined ? 'No volunteer yet' : 'No volunteer matches'}>
                    It takes one command to <Link href="/join">join</Link>.
                  </Empty>
                }
              />
            </>
          )}
        </Paged>
      </Card>
    </Page>
  );
}

export function TeamsPage(): ReactNode {
  return (
    <Page title="Teams" lead={CREDIT}>
      <Card>
        <Paged route="listTeams">
          {(items) => (
            <>
              <HeldWork countedBefore={items[0]?.countedBefore} />
              <Table
                label="Teams"
                items={items}
                keyOf={({ name }) => name}
                columns={[
                  RANK,
                  { label: 'Team', look: 'grow', cell: ({ name }) => <TeamLink name={name} /> },
                  { label: 'Members', look: 'figure', cell: ({ members }) => formatCount(members) },
                  ...WORK_COLUMNS,
                ]}
                empty={
                  <Empty title="No team yet">
                    A team starts when someone names it as they <Link href="/join">join</Link>.
                  </Empty>
                }
              />
            </>
          )}
        </Paged>
      </Card>
    </Page>
  );
}
