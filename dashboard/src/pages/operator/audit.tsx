import type { AuditEntry } from '@prothgrid/shared/api';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { numberOf, useFilters } from '../../ui/address.js';
import { Badge, Card, Page } from '../../ui/layout.js';
import { Empty } from '../../ui/states.js';
import { type Column, PagedTable } from '../../ui/table.js';
import { Time } from '../../ui/values.js';

const COLUMNS: Column<AuditEntry>[] = [
  {
    label: 'When',
    cell: ({ at, actor }) => (
      <>
        <Time at={at} isExact />
        <span className="note">by the {actor}</span>
      </>
    ),
  },
  {
    label: 'Action',
    look: 'minor',
    cell: ({ action }) => (
      <Badge tone={/refused|banned|revoked|failed|miscounted/.test(action) ? 'error' : 'plain'}>
        {action}
      </Badge>
    ),
  },
  { label: 'Detail', look: 'grow', cell: ({ detail }) => detail },
  {
    label: 'About',
    look: 'minor',
    cell: ({ searchId, volunteerId }) => (
      <>
        {searchId !== undefined && (
          <div>
            <Link href={`/searches/${searchId}`}>Search {searchId}</Link>
          </div>
        )}
        {volunteerId !== undefined && (
          <div>
            <Link href={`/volunteers/${volunteerId}`}>Volunteer {volunteerId}</Link>
          </div>
        )}
      </>
    ),
  },
];

export function AuditPage(): ReactNode {
  const { search, volunteer } = useFilters();
  const subjects = [search && `search ${search}`, volunteer && `volunteer ${volunteer}`].filter(Boolean);
  return (
    <Page
      title={subjects.length > 0 ? `Audit log of ${subjects.join(' and ')}` : 'Audit log'}
      lead="What the operator did, and what the grid refused, newest first."
      actions={
        subjects.length > 0 && (
          <Link className="button" href="/audit">
            Show all
          </Link>
        )
      }
    >
      <Card>
        <PagedTable
          route="audit"
          request={{ query: { search: numberOf(search), volunteer: numberOf(volunteer) } }}
          label="Audit log"
          columns={COLUMNS}
          keyOf={({ id }) => id}
          empty={<Empty title="Nothing is on record yet" />}
        />
      </Card>
    </Page>
  );
}
