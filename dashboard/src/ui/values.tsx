import { formOfJson, primePath } from '@prothgrid/shared/api';
import { candidateJson, type CandidateJson, candidateOf } from '@prothgrid/shared/numbers';
import { formatDate, formatShare } from '@prothgrid/shared/units';
import { Fragment, type ReactNode } from 'react';
import { Link } from 'wouter';
import { Store, useStore } from '../store.js';
import { formatAge } from '../text/figures.js';
import { useRestated } from './base.js';
import { Bar } from './layout.js';

/** The unseen caret keeps the number right when it is copied or read aloud. */
export function Power({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <span className="unseen">^</span>
      <sup>{children}</sup>
    </>
  );
}

/** k·b^n + c. */
export function Formula({
  k,
  b = 2,
  n,
  c = 1,
}: {
  k: ReactNode;
  b?: ReactNode;
  n: ReactNode;
  c?: 1 | -1 | '±' | undefined;
}): ReactNode {
  return (
    <span className="number">
      {k}
      <span className="operator">·</span>
      {b}
      <Power>{n}</Power>
      <span className="operator">{c === 1 ? '+' : c === -1 ? '−' : c}</span>1
    </span>
  );
}

export function PrimeLink({ prime }: { prime: CandidateJson }): ReactNode {
  const own = candidateJson(candidateOf(BigInt(prime.k), prime.n, formOfJson(prime)));
  return (
    <Link href={primePath(own)}>
      <Formula {...useRestated(own)} />
    </Link>
  );
}

/** A name that someone chose. It keeps its spaces, and its direction does not spill into the line. */
export function Name({ children }: { children: string }): ReactNode {
  return <bdi className="name">{children}</bdi>;
}

export function VolunteerLink({ id, name }: { id: number | undefined; name: string }): ReactNode {
  return id === undefined ? (
    <Name>{name}</Name>
  ) : (
    <Link href={`/volunteers/${id}`}>
      <Name>{name}</Name>
    </Link>
  );
}

/** `Ada and Bo`. */
export function VolunteerLinks({
  volunteers,
}: {
  volunteers: readonly { volunteerId: number; name: string }[];
}): ReactNode {
  return volunteers.map(({ volunteerId, name }, at) => (
    <Fragment key={volunteerId}>
      {at > 0 && (at === volunteers.length - 1 ? ' and ' : ', ')}
      <VolunteerLink id={volunteerId} name={name} />
    </Fragment>
  ));
}

export function SearchLinks({ ids }: { ids: readonly number[] }): ReactNode {
  return (
    <span className="row">
      {ids.map((id) => (
        <Link key={id} href={`/searches/${id}`}>
          Search {id}
        </Link>
      ))}
    </span>
  );
}

const TICK_MS = 30_000;
const ticks = new Store(0);
setInterval(() => ticks.set(ticks.get() + 1), TICK_MS);

/** Its age within a day, else its date; or, if `isExact`, its date and time. Always in UTC, as filters are. */
export function Time({ at, isExact }: { at: string; isExact?: boolean }): ReactNode {
  useStore(ticks);
  return (
    <time dateTime={at} title={formatDate(at, 'second')}>
      {isExact
        ? formatDate(at, 'minute')
        : (formatAge((Date.now() - Date.parse(at)) / 1000) ?? formatDate(at))}
    </time>
  );
}

export function Progress({ share }: { share: number }): ReactNode {
  return (
    <span className="progress">
      <Bar share={share} />
      <span>{formatShare(share)}</span>
    </span>
  );
}

export const NONE = <span className="faint">–</span>;
