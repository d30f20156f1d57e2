import {
  formatEstimate,
  formatMeasure,
  formatTimeLeft,
  remarksOn,
  type SearchDetail,
} from '@prothgrid/shared/api';
import {
  formatCount,
  formatDate,
  formatDuration,
  formatKList,
  formatShare,
  formatShort,
  plural,
  SECONDS_IN,
} from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useApi } from '../../api/queries.js';
import { useIsOperator } from '../../api/session.js';
import { StageMap } from '../../charts/stage-map.js';
import { sentenceCase } from '../../text/words.js';
import { useFilters, withQuery } from '../../ui/address.js';
import { SpokenForm } from '../../ui/base.js';
import { Callout, Card, Facts, Notes, Page, Stat, Stats, Tabs } from '../../ui/layout.js';
import { Loaded, LoadedPage } from '../../ui/states.js';
import { Name, NONE, Time } from '../../ui/values.js';
import { HuntedCard } from '../catalogue/hunted.js';
import { ActivityCard } from '../overview/activity.js';
import { rangeOf, StateBadge, titleOf } from './describe.js';
import { AccountCard, DownloadsCard } from './evidence.js';
import { ExpectationCard, LargestPrimesCard, StopsCard } from './finds.js';
import { ScheduleCard, SieveCard } from './sieve.js';
import { Steering } from './steering.js';

const MOST_RUNS_OF_K = 200;

const WAITS = {
  recheck: 'it waits for a recheck',
  study: 'its primes are being studied',
  operator: 'it is sieved',
};

function TimeLeft({
  state,
  waitsFor,
  secondsLeft,
  processorSecondsLeft,
  completedAt,
}: SearchDetail): ReactNode {
  if (completedAt !== undefined)
    return (
      <Stat label="Completed" value={<Time at={completedAt} />} note={formatDate(completedAt, 'minute')} />
    );
  if (state === 'complete') return <Stat label="Time left" value={NONE} note="it is complete" />;
  if (state === 'cancelled') return <Stat label="Time left" value={NONE} note="it was cancelled" />;
  if (waitsFor !== undefined) return <Stat label="Time left" value={NONE} note={WAITS[waitsFor]} />;
  return (
    <Stat
      label="Time left"
      value={state === 'running' ? sentenceCase(formatTimeLeft(secondsLeft)) : NONE}
      note={`${formatEstimate(processorSecondsLeft)} on one thread`}
    />
  );
}

function Figures(search: SearchDetail): ReactNode {
  const {
    progress,
    progressHidden,
    timeProgress,
    primes,
    expectedPrimesSoFar,
    sieveDepth,
    testsPerSecond,
    jobs,
  } = search;
  return (
    <Stats>
      <Stat
        label="Work done"
        value={progressHidden ? NONE : formatShare(timeProgress)}
        note={progressHidden ? 'held back' : `${formatShare(progress)} of candidates`}
      />
      <TimeLeft {...search} />
      <Stat
        label={search.hunt === undefined ? 'Primes' : 'Hits'}
        value={formatCount(primes)}
        note={
          search.provisional ? 'published so far' : `${formatMeasure(expectedPrimesSoFar)} expected so far`
        }
      />
      <Stat
        label="Sieve depth"
        value={sieveDepth === '0' ? NONE : formatShort(Number(sieveDepth))}
        note={sieveDepth === '0' ? 'nothing is sieved' : `p ≤ ${formatCount(BigInt(sieveDepth))}`}
      />
      <Stat
        label="Tests a second"
        value={
          search.state === 'running' && !progressHidden && search.hunt !== 'divisors'
            ? formatMeasure(testsPerSecond)
            : NONE
        }
        note={`${plural(jobs.out, 'job')} out, ${formatCount(jobs.queued)} queued`}
      />
    </Stats>
  );
}

function SettingsCard({ search }: { search: SearchDetail }): ReactNode {
  const {
    id,
    k,
    dropped,
    priority,
    proofs,
    firstPrime,
    holdHours,
    leaseSeconds,
    deadlineSeconds,
    createdAt,
  } = search;
  const isOperator = useIsOperator();
  return (
    <Card title="Details">
      <Facts
        facts={{
          Started: <Time at={createdAt} isExact />,
          'All k':
            k !== undefined && formatKList(k) !== formatKList(k, Infinity) && formatKList(k, MOST_RUNS_OF_K),
          'Dropped k': dropped ? formatKList(dropped, MOST_RUNS_OF_K) : undefined,
          Priority: priority,
          'Each k runs':
            search.family === 'proth' &&
            search.hunt === undefined &&
            (firstPrime ? 'To its first prime' : 'To the end of the range'),
          Proofs: proofs ? 'Kept for each composite' : 'Not kept',
          'New primes':
            holdHours > 0 ? `Held back for ${formatDuration(holdHours * SECONDS_IN.hour)}` : 'Public at once',
          Reservations: search.reserveSeconds !== undefined && (
            <Link href={`/reservations?search=${id}`}>
              Blocks for up to {formatDuration(search.reserveSeconds)}
            </Link>
          ),
          'Silence allowed': leaseSeconds && formatDuration(leaseSeconds),
          'Deadline of a job': deadlineSeconds && formatDuration(deadlineSeconds),
          Records: isOperator && (
            <span className="row">
              <Link href={`/jobs?search=${id}`}>Its jobs</Link>
              <Link href={`/audit?search=${id}`}>Its audit log</Link>
            </span>
          ),
        }}
      />
    </Card>
  );
}

export function SearchPage({ id }: { id: number }): ReactNode {
  const detail = useApi('getSearch', { params: { id } });
  const map = useApi('searchMap', { params: { id } });
  const isOperator = useIsOperator();
  const filters = useFilters();
  const isLogarithmic = filters['scale'] === 'log';
  const scales = [
    {
      label: 'Linear',
      href: withQuery(`/searches/${id}`, { ...filters, scale: undefined }),
      isCurrent: !isLogarithmic,
    },
    {
      label: 'Logarithmic',
      href: withQuery(`/searches/${id}`, { ...filters, scale: 'log' }),
      isCurrent: isLogarithmic,
    },
  ];
  return (
    <LoadedPage title={`Search ${id}`} query={detail} help={<Link href="/searches">See all searches</Link>}>
      {(search) => (
        <Page
          title={titleOf(search)}
          parent={{ href: '/searches', label: 'Searches' }}
          heading={
            <>
              <Name>{titleOf(search)}</Name> <StateBadge search={search} />
            </>
          }
          lead={rangeOf(search)}
          actions={isOperator && <Steering search={search} />}
        >
          {search.jobs.failed > 0 && (
            <Callout tone="error">
              <span>
                Set aside after failing: {plural(search.jobs.failed, 'job')}. The search cannot complete until
                the operator retries.
              </span>
              <Link href={`/jobs?state=failed&search=${id}`}>See the jobs</Link>
            </Callout>
          )}
          <Notes notes={remarksOn(search)} />
          <Figures {...search} />
          <SpokenForm value={search}>
            <Card title="Map" actions={<Tabs label="Scale of n" tabs={scales} />}>
              <Loaded query={map}>{(data) => <StageMap map={data} isLogarithmic={isLogarithmic} />}</Loaded>
            </Card>
            <StopsCard search={search} />
            <div className="columns">
              <div className="stack">
                <ScheduleCard search={search} />
                <SieveCard search={search} />
                <ExpectationCard search={search} />
                <LargestPrimesCard search={search} />
              </div>
              <div className="stack">
                <AccountCard search={search} />
                {search.hunt === undefined ? (
                  <DownloadsCard search={search} />
                ) : (
                  <HuntedCard search={search} />
                )}
                <SettingsCard search={search} />
              </div>
            </div>
          </SpokenForm>
          {search.state === 'running' && search.hunt !== 'divisors' && <ActivityCard search={id} />}
        </Page>
      )}
    </LoadedPage>
  );
}
