import { type Attention, formatMeasure, type Overview, plainNumber } from '@prothgrid/shared/api';
import { formatCount, formatDuration, plural } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useOverview } from '../../api/queries.js';
import { useIsOperator } from '../../api/session.js';
import { Callout, Card, Page, Stat, Stats } from '../../ui/layout.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { Formula } from '../../ui/values.js';
import { Claims } from '../catalogue/claims.js';
import { PRIME_COLUMNS } from '../catalogue/prime-columns.js';
import { NEW_SEARCH, NO_SEARCHES, SEARCH_COLUMNS } from '../searches/searches.js';
import { ActivityCard } from './activity.js';

const ROWS = { claims: 3, searches: 4, primes: 6 };

const REMEDIES: Partial<Record<Attention['kind'], { href: string; label: string; isPublic?: boolean }>> = {
  'failed-jobs': { href: '/jobs?state=failed', label: 'See the jobs' },
  disagreements: { href: '/rechecks', label: 'See them' },
  'no-workers': { href: '/join', label: 'Start a worker', isPublic: true },
  'out-of-work': { href: '/searches/new', label: 'Add a search' },
  'held-primes': { href: '/primes?sort=date&order=desc', label: 'See them' },
};

function AttentionList({ attention }: { attention: Attention[] }): ReactNode {
  const isOperator = useIsOperator();
  return (
    attention.length > 0 && (
      <section className="stack tight" aria-label="Needs attention">
        {attention.map(({ kind, severity, message }) => {
          const remedy = REMEDIES[kind];
          return (
            <Callout key={kind} tone={severity}>
              <span>{message}</span>
              {remedy && (isOperator || remedy.isPublic) && <Link href={remedy.href}>{remedy.label}</Link>}
            </Callout>
          );
        })}
      </section>
    )
  );
}

function Figures({ testsPerSecond, workers, jobs, backlog, primes }: Overview): ReactNode {
  return (
    <Stats>
      <Stat label="Primes" value={formatCount(primes)} note="each with its certificate" />
      <Stat label="Tests a second" value={formatMeasure(testsPerSecond)} note="of verified work" />
      <Stat
        label="Workers online"
        value={formatCount(workers.online)}
        note={plural(workers.threads, 'thread')}
      />
      <Stat label="Jobs queued" value={formatCount(jobs.queued)} note={`${formatCount(jobs.out)} out`} />
      <Stat
        label="Awaiting verification"
        value={formatCount(backlog.results)}
        note={backlog.results > 0 ? `the oldest for ${formatDuration(backlog.oldestSeconds)}` : 'no backlog'}
      />
    </Stats>
  );
}

export function OverviewPage(): ReactNode {
  const overview = useOverview();
  const isOperator = useIsOperator();
  const { number, digits, finder, found } = PRIME_COLUMNS;
  const { search, state, progress } = SEARCH_COLUMNS;
  return (
    <Page
      title="Overview"
      lead={
        <>
          A search for primes <Formula k={<var>k</var>} b={<var>b</var>} n={<var>n</var>} c="±" /> whose
          results anyone can check.
        </>
      }
      actions={
        isOperator ? (
          NEW_SEARCH
        ) : (
          <Link href="/join" className="button primary">
            Join the search
          </Link>
        )
      }
    >
      <Loaded query={overview}>
        {(data) => (
          <>
            <Claims claims={data.claims?.slice(0, ROWS.claims)} />
            <AttentionList attention={data.attention} />
            <Figures {...data} />
            <ActivityCard />
            <div className="columns">
              <Card title="Searches" actions={<Link href="/searches">All searches</Link>}>
                <Table
                  label="Searches"
                  items={data.searches.slice(0, ROWS.searches)}
                  columns={[search, state, progress]}
                  keyOf={({ id }) => id}
                  empty={NO_SEARCHES}
                />
              </Card>
              <Card
                title="Latest primes"
                actions={<Link href="/primes?sort=date&order=desc">All primes</Link>}
              >
                <Table
                  label="Latest primes"
                  items={data.latestPrimes.slice(0, ROWS.primes)}
                  columns={[number, digits, finder, found]}
                  keyOf={plainNumber}
                  empty={<Empty title="No prime yet">Each is announced here as soon as it is proved.</Empty>}
                />
              </Card>
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}
