import { formatEstimate, type Job, remarkOnJob } from '@prothgrid/shared/api';
import { formatDuration, formatShare, formatSpan, plural } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { call } from '../../api/client.js';
import { EVERY_FORM } from '../../api/queries.js';
import { ActionButton, DialogButton } from '../../ui/actions.js';
import { choiceOf, numberOf, useFilters, withQuery } from '../../ui/address.js';
import { Badge, Card, Page, Tabs } from '../../ui/layout.js';
import { Empty } from '../../ui/states.js';
import { type Column, PagedTable } from '../../ui/table.js';
import { NONE, VolunteerLink } from '../../ui/values.js';

const STATE_NAMES = ['failed', 'out', 'queued'] as const;
const STATES = {
  failed: { word: 'Failed', tone: 'error' },
  out: { word: 'Out', tone: 'info' },
  queued: { word: 'Queued', tone: 'plain' },
} as const;

function Holders(job: Job): ReactNode {
  const { leases, lastError, attempts, reservationId, searchId } = job;
  const remark = remarkOnJob(job);
  if (reservationId !== undefined)
    return <Link href={`/reservations?search=${searchId}`}>Reserved in block {reservationId}</Link>;
  if (leases.length === 0 && (lastError ?? remark) === undefined) return NONE;
  return (
    <>
      {leases.map(({ workerId, volunteerId, name, state, progress, heldSeconds, silentSeconds }) => (
        <div key={workerId}>
          <VolunteerLink id={volunteerId} name={name} />{' '}
          <span className="faint">
            {
              {
                active: `${formatShare(progress)} after ${formatDuration(heldSeconds)}`,
                silent: `silent for ${formatDuration(silentSeconds)}`,
                ended: 'no longer holds it',
                submitted: 'sent its result',
              }[state]
            }
          </span>
        </div>
      ))}
      {remark !== undefined && <span className="note">{remark}</span>}
      {lastError !== undefined && (
        <span className="note">
          After {plural(attempts, 'attempt')}: {lastError}
        </span>
      )}
    </>
  );
}

function JobAction({ id, state, leases }: Job): ReactNode {
  const params = { id };
  if (state === 'failed')
    return (
      <ActionButton
        label="Retry"
        act={() => call('retryJob', { params }).then(() => 'The job is queued again.')}
      />
    );
  return (
    leases.some((lease) => lease.state === 'active' || lease.state === 'silent') && (
      <DialogButton
        label="Take back"
        title="Take this job back?"
        confirm="Take the job back"
        isDestructive
        act={() => call('takeBackJob', { params }).then(() => 'The job is taken back.')}
      >
        <p>
          Its workers drop it, with what they have done since its last milestone, and it is queued for others.
        </p>
      </DialogButton>
    )
  );
}

const COLUMNS: Column<Job>[] = [
  {
    label: 'Job',
    cell: ({ kind, hunt, nFrom, nTo, count, seconds }) => (
      <>
        {kind === 'sieve' ? 'Sieve' : hunt === 'divisors' ? 'Hunt' : 'Test'} n ={' '}
        {formatSpan({ from: nFrom, to: nTo })}
        <span className="note">
          {kind === 'test' && `${plural(count, hunt === 'divisors' ? 'block' : 'candidate')}, `}
          {formatEstimate(seconds)}
        </span>
      </>
    ),
  },
  {
    label: 'For',
    look: 'minor',
    cell: ({ searchId }) =>
      searchId === undefined ? (
        <Link href="/rechecks">A recheck</Link>
      ) : (
        <Link href={`/searches/${searchId}`}>Search {searchId}</Link>
      ),
  },
  { label: 'State', cell: ({ state }) => <Badge tone={STATES[state].tone}>{STATES[state].word}</Badge> },
  { label: 'History', look: 'grow', cell: (job) => <Holders {...job} /> },
  { label: 'Action', look: 'figure', cell: (job) => <JobAction {...job} /> },
];

export function JobsPage(): ReactNode {
  const filters = useFilters();
  const { search } = filters;
  const state = choiceOf(STATE_NAMES, filters['state']);
  const tabs = [undefined, ...STATE_NAMES].map((each) => ({
    label: each === undefined ? 'All' : STATES[each].word,
    href: withQuery('/jobs', { search, state: each }),
    isCurrent: each === state,
  }));
  return (
    <Page
      title={search === undefined ? 'Jobs' : `Jobs of search ${search}`}
      lead="Unfinished work. A job that keeps failing is set aside until you retry it."
    >
      <Tabs label="State" tabs={tabs} />
      <Card>
        <PagedTable
          route="listJobs"
          request={{ query: { state, search: numberOf(search), ...EVERY_FORM } }}
          label="Jobs"
          columns={COLUMNS}
          stacks
          keyOf={({ id }) => id}
          empty={
            state === 'failed' ? (
              <Empty title="No job has failed" />
            ) : (
              <Empty title="No job is here">
                Jobs are cut from the running <Link href="/searches">searches</Link> as workers need them.
              </Empty>
            )
          }
        />
      </Card>
    </Page>
  );
}
