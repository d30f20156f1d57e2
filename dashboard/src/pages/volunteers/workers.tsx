import { formatMeasure, type Worker } from '@prothgrid/shared/api';
import { formatBytes, formatCount, formatShare, formatSpan, plural } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { switchOf, useFilters } from '../../ui/address.js';
import { Badge, Card, Page, Tabs } from '../../ui/layout.js';
import { Empty } from '../../ui/states.js';
import { type Column, PagedTable } from '../../ui/table.js';
import { Name, Time, VolunteerLink } from '../../ui/values.js';
import { StandingBadge } from './standing.js';

/** Sound hardware errs far less than this. */
const WORRYING_ERROR_RATE = 0.01;

function CurrentJob({ online, seenAt, current, leases }: Worker): ReactNode {
  if (!online)
    return (
      <span className="faint">
        Offline
        <span className="note">
          seen <Time at={seenAt} />
        </span>
      </span>
    );
  if (current === undefined) return 'Idle';
  const { kind, hunt, searchId, nFrom, nTo, progress } = current;
  return (
    <>
      {kind === 'sieve' ? 'Sieving' : hunt === 'divisors' ? 'Hunting' : 'Testing'} n ={' '}
      {formatSpan({ from: nFrom, to: nTo })}
      <span className="note">
        {formatShare(progress)}, for{' '}
        {searchId === undefined ? 'a recheck' : <Link href={`/searches/${searchId}`}>search {searchId}</Link>}
        {leases > 1 && `; holds ${leases} jobs`}
      </span>
    </>
  );
}

export const WORKER_COLUMNS: Column<Worker>[] = [
  {
    label: 'Worker',
    look: 'wraps',
    cell: ({ id, volunteer, version }) => (
      <>
        <VolunteerLink {...volunteer} /> <StandingBadge {...volunteer} />
        <span className="note">
          No. {id}, version {version}
        </span>
      </>
    ),
  },
  {
    label: 'Processor',
    look: 'wraps',
    cell: ({ processor, threads, memory }) => (
      <>
        <Name>{processor}</Name>
        <span className="note">
          {plural(threads, 'thread')}, {formatBytes(memory)}
        </span>
      </>
    ),
  },
  { label: 'Kernel', cell: ({ kernel }) => <Badge>{kernel}</Badge> },
  { label: 'Speed', look: 'figure', cell: ({ speed }) => `${formatMeasure(speed)}×` },
  { label: 'Current job', cell: (worker) => <CurrentJob {...worker} /> },
  {
    label: 'Jobs',
    look: 'figure',
    cell: ({ jobs, countsHidden }) =>
      countsHidden ? <span className="faint">Held back</span> : formatCount(jobs),
  },
  {
    label: 'Error rate',
    look: 'figure',
    cell: ({ errorRate, failures, errors }) => (
      <>
        {errorRate >= WORRYING_ERROR_RATE ? (
          <Badge tone="error">{formatShare(errorRate)}</Badge>
        ) : (
          formatShare(errorRate)
        )}
        {failures + errors > 0 && (
          <span className="note">
            {formatCount(failures)} failed, {formatCount(errors)} mended
          </span>
        )}
      </>
    ),
  },
];

export function WorkersPage(): ReactNode {
  const online = switchOf(useFilters()['online']);
  const tabs = [
    { label: 'All', href: '/workers', isCurrent: !online },
    { label: 'Online', href: '/workers?online=true', isCurrent: online === true },
  ];
  return (
    <Page
      title="Workers"
      lead="The machines of the grid, newest first. Speed is that of one thread, against a fixed standard."
    >
      <Tabs label="Which workers" tabs={tabs} />
      <Card>
        <PagedTable
          route="listWorkers"
          request={{ query: { online } }}
          label="Workers"
          columns={WORKER_COLUMNS}
          stacks
          keyOf={({ id }) => id}
          empty={
            <Empty title={online ? 'No worker is online' : 'No worker yet'}>
              It takes one command to <Link href="/join">join</Link>.
            </Empty>
          }
        />
      </Card>
    </Page>
  );
}
