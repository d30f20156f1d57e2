import { plainNumber, type VolunteerDetail } from '@prothgrid/shared/api';
import { formatCount, formatCredit, formatDate } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { EVERY_FORM, useApi } from '../../api/queries.js';
import { useIsOperator } from '../../api/session.js';
import { TimeChart } from '../../charts/time-chart.js';
import { Card, Page, Stat, Stats } from '../../ui/layout.js';
import { Empty, LoadedPage } from '../../ui/states.js';
import { PagedTable, Table } from '../../ui/table.js';
import { Name, Time } from '../../ui/values.js';
import { PRIME_COLUMNS } from '../catalogue/prime-columns.js';
import { RecheckButton } from '../operator/rechecks.js';
import { HeldWork, TeamLink, WORK_COLUMNS } from './leaderboards.js';
import { StandingActions, StandingBadge } from './standing.js';
import { WORKER_COLUMNS } from './workers.js';

const DAY_MS = 86_400_000;
const FEWEST_DAYS = 30;

function History({ days }: Pick<VolunteerDetail, 'days'>): ReactNode {
  const [first, last] = [days[0], days.at(-1)];
  if (first === undefined || last === undefined)
    return <Empty title="No verified work yet">Credit comes once a result has been checked.</Empty>;
  const credits = new Map(days.map(({ day, credit }) => [Date.parse(day), credit]));
  // An empty day at each end leaves room for the outermost bars.
  const end = Date.parse(last.day) + DAY_MS;
  const count = Math.max(FEWEST_DAYS, (end - Date.parse(first.day)) / DAY_MS + 2);
  const points = Array.from({ length: count }, (_, day) => end - (count - 1 - day) * DAY_MS).map((at) => ({
    at: new Date(at).toISOString(),
    value: credits.get(at) ?? 0,
  }));
  return (
    <>
      <TimeChart label="Credit" kind="daily" points={points} />
      <details>
        <summary>The days as a table</summary>
        <Table
          label="Work of each day"
          items={days.toReversed()}
          keyOf={({ day }) => day}
          empty={null}
          columns={[{ label: 'Day', cell: ({ day }) => formatDate(day) }, ...WORK_COLUMNS]}
        />
      </details>
    </>
  );
}

export function VolunteerPage({ id }: { id: number }): ReactNode {
  const detail = useApi('getVolunteer', { params: { id } });
  const isOperator = useIsOperator();
  const { number, digits, notes, found } = PRIME_COLUMNS;
  return (
    <LoadedPage
      title={`Volunteer ${id}`}
      query={detail}
      help={<Link href="/volunteers">See all volunteers</Link>}
    >
      {(volunteer) => (
        <Page
          title={volunteer.name}
          parent={{ href: '/volunteers', label: 'Volunteers' }}
          heading={
            <>
              <Name>{volunteer.name}</Name> <StandingBadge {...volunteer} />
            </>
          }
          lead={
            <>
              Volunteer {id}
              {volunteer.team !== undefined && (
                <>
                  , of team <TeamLink name={volunteer.team} />
                </>
              )}
              . Joined <Time at={volunteer.createdAt} />.
            </>
          }
          actions={
            isOperator && (
              <>
                <Link className="button" href={`/audit?volunteer=${id}`}>
                  Records
                </Link>
                <RecheckButton volunteer={id} />
                <StandingActions {...volunteer} />
              </>
            )
          }
        >
          <HeldWork countedBefore={volunteer.countedBefore} />
          <Stats>
            <Stat label="Credit" value={formatCredit(volunteer.credit)} />
            <Stat label="Rank" value={formatCount(volunteer.rank)} />
            <Stat label="Primes" value={formatCount(volunteer.primes)} />
            <Stat label="Tests" value={formatCount(volunteer.tests)} />
            <Stat label="Factors" value={formatCount(volunteer.factors)} />
          </Stats>
          <Card title="Credit of each day">
            <History days={volunteer.days} />
          </Card>
          <Card title="Workers">
            <PagedTable
              route="listWorkers"
              request={{ query: { volunteer: id } }}
              size={10}
              cursorKey="workers"
              label="Workers"
              columns={WORKER_COLUMNS}
              stacks
              keyOf={(worker) => worker.id}
              empty={<Empty title="No worker has connected yet" />}
            />
          </Card>
          <Card
            title="Latest primes"
            actions={<Link href={`/primes?volunteer=${id}`}>Filter and export</Link>}
          >
            <PagedTable
              route="listPrimes"
              request={{ query: { volunteer: id, sort: 'date', order: 'desc', ...EVERY_FORM } }}
              size={10}
              label="Latest primes"
              columns={[number, digits, notes, found]}
              keyOf={plainNumber}
              empty={<Empty title="No prime yet" />}
            />
          </Card>
        </Page>
      )}
    </LoadedPage>
  );
}
