import { type Overview, plainNumber } from '@prothgrid/shared/api';
import { plural } from '@prothgrid/shared/units';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { connection } from '../api/live.js';
import { useOverview } from '../api/queries.js';
import { useStore } from '../store.js';
import { dismiss, notices, notify, type Topic } from '../ui/notices.js';
import { Name, PrimeLink, Time } from '../ui/values.js';

const NOTICE_MS: Record<Topic, number> = { action: 8000, prime: 30_000 };
const STATE_WORDS = { connecting: 'Connecting', live: 'Live', lost: 'Offline' };

export function ConnectionLight(): ReactNode {
  const { state } = useStore(connection);
  return <span className={`light ${state}`}>{STATE_WORDS[state]}</span>;
}

export function ConnectionNotice(): ReactNode {
  const current = useStore(connection);
  return (
    current.state === 'lost' && (
      <p className="callout warning lost-notice" role="alert">
        <span>
          <strong>The connection to the grid is lost.</strong> What you see dates from{' '}
          <Time at={current.since.toISOString()} isExact />. This page keeps trying, and will catch up by
          itself.
        </span>
      </p>
    )
  );
}

function announcePrimes(before: Overview, now: Overview): void {
  const known = new Set(before.latestPrimes.map(plainNumber));
  const [largest] = now.latestPrimes
    .filter((prime) => !known.has(plainNumber(prime)))
    .toSorted((a, b) => b.digits - a.digits);
  const count = now.primes - before.primes;
  if (largest === undefined || count < 1) return;
  notify(
    <>
      <strong>{count === 1 ? 'New prime:' : `${plural(count, 'new prime')}, among them`}</strong>{' '}
      <PrimeLink prime={largest} />
      <span className="note">
        {plural(largest.digits, 'digit')}
        {largest.finder !== undefined && (
          <>
            , found by <Name>{largest.finder}</Name>
          </>
        )}
      </span>
    </>,
    'prime',
  );
}

function Notice({ topic, notice }: { topic: Topic; notice: { content: ReactNode } }): ReactNode {
  const [isHeld, setIsHeld] = useState(false);
  useEffect(() => {
    const timer = isHeld ? undefined : setTimeout(() => dismiss(topic), NOTICE_MS[topic]);
    return () => clearTimeout(timer);
  }, [topic, notice, isHeld]);
  const [hold, release] = [() => setIsHeld(true), () => setIsHeld(false)];
  return (
    <div
      className={`notice about-${topic}`}
      onPointerEnter={hold}
      onPointerLeave={release}
      onFocus={hold}
      onBlur={release}
    >
      <p>{notice.content}</p>
      <button type="button" aria-label="Dismiss" onClick={() => dismiss(topic)}>
        ×
      </button>
    </div>
  );
}

/** The news of actions, and of each prime that is found while the page is open. */
export function Notices(): ReactNode {
  const overview = useOverview().data;
  const last = useRef(overview);
  useEffect(() => {
    // The overview is forgotten on signing in or out, and a held prime's notice goes with it.
    if (overview === undefined) dismiss('prime');
    else if (last.current !== undefined) announcePrimes(last.current, overview);
    last.current = overview;
  }, [overview]);
  const { action, prime } = useStore(notices);
  return (
    <section className="notices" aria-label="Notices" aria-live="polite">
      {prime && <Notice topic="prime" notice={prime} />}
      {action && <Notice topic="action" notice={action} />}
    </section>
  );
}
