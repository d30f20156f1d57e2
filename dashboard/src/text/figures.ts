import { SECONDS_IN } from '@prothgrid/shared/units';

/** Nothing for a time that is still to come, or a day old. */
export function formatAge(seconds: number): string | undefined {
  const { minute, hour, day } = SECONDS_IN;
  if (seconds < 0 || seconds >= day) return undefined;
  if (seconds < minute) return 'just now';
  return seconds < hour ? `${Math.floor(seconds / minute)} min ago` : `${Math.floor(seconds / hour)} h ago`;
}
