/** A worker's figures in words. A page can load this without the worker. */
import { formatDate, formatDuration, formatShort } from '@prothgrid/shared/units';
import type { JobStatus } from '../core/status.js';

/** "1.2 ms a squaring, 3 h 5 min left, due 2030-01-31 12:00Z". */
export function describePace({
  squaringMicroseconds: each,
  threads,
  secondsLeft,
  deadline,
}: JobStatus): string {
  const squaring =
    each !== undefined && (each < 1000 ? `${formatShort(each)} µs` : `${formatShort(each / 1000)} ms`);
  return [
    squaring && `${squaring} a squaring${threads > 1 ? ` on ${threads} threads` : ''}`,
    `${formatDuration(secondsLeft)} left`,
    deadline !== undefined && `due ${formatDate(deadline, 'minute', 'iso')}`,
  ]
    .filter(Boolean)
    .join(', ');
}
