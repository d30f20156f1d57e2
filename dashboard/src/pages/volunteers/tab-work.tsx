import { plainNumber } from '@prothgrid/shared/api';
import { parseAnyCandidate } from '@prothgrid/shared/notation';
import { candidateJson } from '@prothgrid/shared/numbers';
import { formatClaim, formatCount, formatCredit, formatShare, plural } from '@prothgrid/shared/units';
import type { JobStatus, Status } from '@prothgrid/worker/core';
import { describePace } from '@prothgrid/worker/wording';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useStore } from '../../store.js';
import { savedChoices } from '../../tab/control.js';
import { memo } from '../../tab/memo.js';
import type { Report } from '../../tab/messages.js';
import { sentenceCase } from '../../text/words.js';
import { Bar, Callout, Stat, Stats } from '../../ui/layout.js';
import { Formula, PrimeLink } from '../../ui/values.js';

/** What the grid has verified, as it last said. */
export function Earnings(): ReactNode {
  const { volunteer, standing, finds = [] } = useStore(memo);
  if (volunteer === undefined || standing === undefined) return null;
  return (
    <div className="stack tab-earnings">
      <Stats>
        <Stat label="Credit" value={formatCredit(standing.credit)} />
        <Stat label="Tests verified" value={formatCount(standing.tests)} />
        <Stat label="Factors found" value={formatCount(standing.factors)} />
        <Stat label="Primes found" value={formatCount(standing.primes)} />
      </Stats>
      <p className="row loose" role="group" aria-label="Your latest primes">
        {finds.length > 0 && <strong>Your latest primes</strong>}
        {finds.map((find) => (
          <PrimeLink key={find} prime={candidateJson(parseAnyCandidate(find))} />
        ))}
        <Link href={`/volunteers/${volunteer}`}>Your page</Link>
      </p>
    </div>
  );
}

function Meter({ fraction, children }: { fraction: number; children: ReactNode }): ReactNode {
  return (
    <li className="meter">
      <span>{children}</span>
      <Bar share={fraction} tone="plain" />
      <span>{formatShare(fraction)}</span>
    </li>
  );
}

function Job({ job }: { job: JobStatus }): ReactNode {
  return (
    <Meter fraction={job.fraction}>
      {sentenceCase(job.what)}{' '}
      <span className="note">{job.running ? describePace({ ...job, deadline: undefined }) : 'next'}</span>
    </Meter>
  );
}

/** It keeps room for two lanes on each thread, so that the page does not jump as tests come and go. */
function UnderTest({ jobs, threads }: Status): ReactNode {
  const numbers = jobs.flatMap((job) => job.numbers);
  return (
    <ul className="meters numbers" aria-label="Numbers under test" style={{ minHeight: `${2 * threads}lh` }}>
      {numbers.map(({ fraction, ...number }) => (
        <Meter key={plainNumber(number)} fraction={fraction}>
          <Formula {...number} />
        </Meter>
      ))}
      {numbers.length === 0 && (
        <li className="faint">{jobs.some(({ running }) => running) ? 'None just now.' : 'None.'}</li>
      )}
    </ul>
  );
}

function Jobs({ jobs, threads, online }: Status): ReactNode {
  return (
    <ul className="meters jobs" aria-label="Jobs in hand" style={{ minHeight: `${2 * (threads + 1)}lh` }}>
      {jobs.map((job) => (
        <Job key={job.id} job={job} />
      ))}
      {jobs.length === 0 && online && (
        <li className="faint">
          Waiting for a job of up to {plural(savedChoices().minutes, 'minute')}. If none comes, the grid’s{' '}
          <Link href="/searches">searches</Link> are done, or need longer jobs.
        </li>
      )}
    </ul>
  );
}

export function Work({ report: { status, lines } }: { report: Report }): ReactNode {
  const { online, trouble, unsent, claims } = status;
  return (
    <>
      {!online && trouble !== undefined && (
        <Callout tone="warning">
          No connection ({trouble}). The work in hand goes on
          {unsent > 0 && `, and this browser keeps ${plural(unsent, 'result')} until the grid is back`}.
        </Callout>
      )}
      {claims.map(({ digits, fraction, ...number }) => (
        <Callout key={plainNumber(number)} tone="prime">
          <span>
            <Formula {...number} /> ({plural(digits, 'digit')}): {formatClaim(fraction)}
          </span>
        </Callout>
      ))}
      <div className="columns tab-lists">
        <div className="stack tight">
          <h3>Numbers under test</h3>
          <UnderTest {...status} />
        </div>
        <div className="stack tight">
          <h3>Jobs in hand</h3>
          <Jobs {...status} />
        </div>
      </div>
      <ul className="tab-log" aria-label="Log" tabIndex={0}>
        {lines.map(({ serial, isWarning, text }) => (
          <li key={serial} className={isWarning ? 'warning' : undefined}>
            {text}
          </li>
        ))}
      </ul>
    </>
  );
}
